"""Sending a message is only writing rows, so it commits or fails with the change that it reports."""

from collections.abc import Iterable
from uuid import uuid4

from django.db import transaction
from django.db.models import Exists, F
from django.utils import timezone

from notifications import addressing, outbox, tasks
from notifications.addressing import Recipient
from notifications.models import Delivery, Message, Page
from notifications.nudging import ORDINARY, URGENT, nudge
from notifications.signals import inboxes_changed, message_changed


@transaction.atomic(savepoint=False)
def send(
    *,
    to: Iterable[Recipient],
    kind: str,
    text: str,
    key: str = "",
    link: str = "",
    urgent: bool = False,
    series: str = "",
    alarm: str = "",
    shared: bool = False,
    topic: str = "",
    about: str = "",
    audience: str = "",
    inbox_only: bool = False,
    insist: bool = False,
    repeats: Message | None = None,
) -> Message:
    """Page people. `Message` explains most options. A new alarm replaces any of the same name.

    `inbox_only` keeps it off pagers. `insist` sends it to those who are off duty too.
    With an `audience`, `to` is only for those of it who have a pager or the like.
    An answer to the message that this one `repeats` counts for this one too.
    """
    if key and (earlier := Message.objects.filter(key=key).first()):
        return earlier
    if alarm:
        settle(alarm)
    message = Message.objects.create(
        key=key or uuid4().hex,
        kind=kind,
        text=text,
        link=link,
        urgent=urgent,
        series=series,
        alarm=alarm,
        shared=shared,
        topic=topic,
        about=about,
        audience=audience,
        first_id=(repeats.first_id or repeats.pk) if repeats else None,
    )
    people = {person.pk: person for person in to}
    told = [] if audience else list(people)
    Page.objects.bulk_create(Page(message=message, user_id=pk) for pk in told)
    if not inbox_only:
        post(message, addressing.deliveries_for(message, list(people.values()), insist=insist))
    inboxes_changed.send(Message, user_ids=told, audience=audience)
    message_changed.send(Message, message=message)
    return message


def post(message: Message, deliveries: list[Delivery]) -> None:
    if deliveries:
        Delivery.objects.bulk_create(deliveries)
        outbox.supersede(message.series)
        nudge(tasks.deliver, URGENT if message.urgent else ORDINARY)


def resend(delivery: Delivery) -> bool:
    """False if it is still being tried, a newer page of its series has made it untrue, or its secret is erased."""
    finished = Delivery.objects.filter(pk=delivery.pk).exclude(state=Delivery.State.PENDING)
    finished = finished.exclude(message__kind=Message.DIRECT)
    again = {
        "state": Delivery.State.PENDING,
        "due_at": timezone.now(),
        "queued_at": timezone.now(),
        "finished_at": None,
        "delivered_at": None,
        "resent_after": F("attempts"),
    }
    nudge(tasks.deliver, URGENT)
    return bool(finished.filter(~Exists(outbox.newer_in_series())).update(**again))


def settle(*alarms: str) -> None:
    """The matter is dealt with: stop its alarm on every screen."""
    messages = list(Message.objects.filter(alarm__in=alarms, settled_at=None).values_list("pk", flat=True))
    if messages:
        Message.objects.filter(pk__in=messages).update(settled_at=timezone.now())
        told = Page.objects.filter(message__in=messages).values_list("user_id", flat=True)
        inboxes_changed.send(Message, user_ids=list(told))


@transaction.atomic(savepoint=False)
def acknowledge(page: Page) -> bool:
    """Whether this was the first acknowledgement of the page."""
    now, message = timezone.now(), page.message
    if not Page.objects.filter(pk=page.pk, acknowledged_at=None).update(acknowledged_at=now):
        return False
    page.acknowledged_at = now
    told = [page.user_id]
    if message.shared and Message.objects.filter(pk=message.pk, settled_at=None).update(settled_at=now):
        told = list(message.pages.values_list("user_id", flat=True))
    inboxes_changed.send(Message, user_ids=told)
    message_changed.send(Message, message=message)
    return True
