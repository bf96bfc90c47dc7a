"""What comes back from a phone: receipts, the ends of calls, and codes. Any may come twice, late or out of order."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from notifications import outcomes
from notifications.channels.base import PermanentFailure
from notifications.models import Address, Attempt, Delivery, Message, Reply, Trouble
from notifications.signals import delivery_reported

State = Delivery.State

CODES_LAST = timedelta(hours=24)
# Many phones let a second call through "Do Not Disturb" if it comes within three minutes.
RINGS, RING_AGAIN_AFTER = 2, timedelta(seconds=30)
DELIVERED = "Delivered to the phone"


def by_reference(reference: str) -> Delivery | None:
    deliveries = Delivery.objects.select_related("message", "user", "target__gateway", "gateway")
    found = (
        deliveries.filter(pk=int(reference[10:])).first()
        if reference.isdecimal() and 10 < len(reference) < 28
        else None
    )
    return found if found and found.reference == reference else None


def by_code(addresses: QuerySet[Address], code: str) -> Delivery | None:
    """The latest page to any of these that asked to be answered with this code."""
    recent = Delivery.objects.filter(target__in=addresses, message__created_at__gt=timezone.now() - CODES_LAST)
    asking = recent.filter(message__kind=Message.TEST) | recent.filter(message__urgent=True).exclude(message__alarm="")
    texts = asking.exclude(channel="voice").select_related("message", "user", "target").order_by("-pk")
    return next((each for each in texts if each.code == code), None)


@transaction.atomic
def delivered(delivery: Delivery, number: int, receipt: str = DELIVERED) -> None:
    """Attempt `number` reached the phone. Nothing that is reported later undoes that."""
    row, now = _locked(delivery), timezone.now()
    attempt = _attempt(delivery, number)
    # That it was answered says more than that it arrived.
    (attempt.exclude(receipt__startswith="Answered") if receipt == DELIVERED else attempt).update(receipt=receipt)
    if number > row.resent_after and not row.delivered_at:
        arrived = {"state": State.SENT, "delivered_at": now, "finished_at": row.finished_at or now}
        Delivery.objects.filter(pk=row.pk).update(leased_until=None, secret="", **arrived)
        Trouble.objects.filter(lane=row.lane, address=row.address).delete()
        delivery_reported.send(Delivery, delivery=delivery)


@transaction.atomic
def undelivered(delivery: Delivery, number: int, failure: PermanentFailure) -> None:
    """The page moves on to the person's next address, unless a later attempt has the say."""
    if _is_news(delivery, number, f"Not delivered. {failure}"):
        given_up = {"state": State.FAILED, "finished_at": timezone.now(), "leased_until": None, "secret": ""}
        Delivery.objects.filter(pk=delivery.pk).update(**given_up)
        outcomes.failed(delivery, failure, str(failure))
        delivery_reported.send(Delivery, delivery=delivery)


@transaction.atomic
def call_ended(delivery: Delivery, number: int, how: str) -> None:
    """With no key pressed, it is rung once more, and the page goes to the person's next address."""
    if not _is_news(delivery, number, how):
        return
    now, row = timezone.now(), Delivery.objects.filter(pk=delivery.pk)
    unanswered = outcomes.awaits_answer(delivery)
    if unanswered and delivery.log.exclude(receipt="").count() < RINGS:
        again = now + RING_AGAIN_AFTER
        row.update(state=State.PENDING, leased_until=None, finished_at=None, due_at=again, queued_at=again)
    else:
        row.update(state=State.SENT, leased_until=None, finished_at=now)
    if unanswered:
        outcomes.fall_back(delivery)
    delivery_reported.send(Delivery, delivery=delivery)


@transaction.atomic
def answered(delivery: Delivery, receipt: str, number: int | None = None) -> Message:
    """Someone read it at its address, which proves the address. Gives the latest telling of it that they were sent."""
    delivered(delivery, number or delivery.attempts, receipt)
    Address.objects.filter(pk=delivery.target_id or 0).update(proved_at=timezone.now())
    delivery_reported.send(Delivery, delivery=delivery)
    return delivery.message.with_repeats().filter(pages__user=delivery.user_id or 0).last() or delivery.message


def forget_old_replies() -> None:
    if old := Reply.objects.filter(at__lt=timezone.now() - timedelta(days=7)):
        old.delete()


def _is_news(delivery: Delivery, number: int, receipt: str) -> bool:
    """Notes an attempt's first receipt. It is news only of the latest attempt, at a page not known to have arrived."""
    row = _locked(delivery)
    noted = _attempt(delivery, number).filter(receipt="").update(receipt=receipt[:120])
    overtaken = number != row.attempts or number <= row.resent_after or row.state in (State.FAILED, State.SUPERSEDED)
    return bool(noted) and not overtaken and not row.delivered_at


def _locked(delivery: Delivery) -> Delivery:
    return Delivery.objects.select_for_update(no_key=True).get(pk=delivery.pk)


def _attempt(delivery: Delivery, number: int) -> QuerySet[Attempt]:
    attempts = list(delivery.log.values_list("pk", flat=True))
    return Attempt.objects.filter(pk__in=attempts[max(number, 1) - 1 : number])
