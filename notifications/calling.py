"""A text does not wake a sleeper. When an urgent one goes unacknowledged, the phone is rung."""

from datetime import timedelta

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from notifications.models import Address, Delivery, Page

State = Delivery.State

RING_AFTER = timedelta(minutes=1)
# An alarm that has sounded for longer than this has been escalated by other means.
RING_WITHIN = timedelta(minutes=30)
# A phone takes one call at a time, however many alarms are sounding.
BETWEEN_CALLS = timedelta(seconds=90)


def ring_the_unanswered() -> None:
    """A minute after the text, or at once if it was not delivered. Safe to run twice at once."""
    now = timezone.now()
    sounding = Page.objects.sounding().filter(message__urgent=True, message__created_at__gt=now - RING_WITHIN)
    # News about something goes to hundreds, and their calls would queue in front of the one that matters.
    sounding = sounding.filter(message__about="")
    if not sounding.exists():  # as is usual, and the query below is slow to build
        return
    calls = Delivery.objects.filter(
        channel="voice", address=OuterRef("address"), message__created_at__gt=now - 2 * RING_WITHIN
    )
    unanswered = Delivery.objects.filter(
        Q(message__created_at__lte=now - RING_AFTER) | Q(state=State.FAILED),
        Exists(sounding.filter(message=OuterRef("message"), user=OuterRef("user"))),
        ~Exists(
            calls.filter(
                Q(message=OuterRef("message")) | Q(state=State.PENDING) | Q(finished_at__gt=now - BETWEEN_CALLS)
            )
        ),
        message__in=sounding.values("message"),
        channel="twilio",
        target__in=Address.objects.usable().filter(calls=True),
    )
    newest = {text.address: text for text in unanswered.order_by("pk")}
    Delivery.objects.bulk_create(
        [
            Delivery(
                message_id=text.message_id,
                user_id=text.user_id,
                target_id=text.target_id,
                channel="voice",
                lane=f"{text.lane} calls",
                address=text.address,
                queued_at=now,
            )
            for text in newest.values()
        ],
        ignore_conflicts=True,
    )
