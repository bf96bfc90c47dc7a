"""What follows when a page gets through or fails, whether the gateway says so at once or in a receipt."""

from datetime import timedelta
from typing import TypeVar

from django.db.models import Q, QuerySet
from django.utils import timezone

from notifications import addressing
from notifications.channels.base import AddressGone, OptedOut, PassingFailure
from notifications.models import Address, Delivery, Page, Trouble
from notifications.signals import address_lost, delivery_failed

Row = TypeVar("Row", Delivery, Trouble)

# However many others get through, a page that keeps failing is tried no more often than this.
SHORTEST_PAUSE = timedelta(seconds=5)


def got_through(delivery: Delivery) -> bool:
    """True if the gateway had been failing. Whatever waits for it then waits no longer."""
    if delivery.target and delivery.target.stopped_at:
        Address.objects.filter(pk=delivery.target.pk).update(stopped_at=None)
    over = Trouble.objects.filter(Q(passing=True) | Q(address=delivery.address), lane=delivery.lane)
    if not _unlocked(over).delete()[0]:
        return False
    now = timezone.now()
    waiting = Delivery.objects.filter(lane=delivery.lane, state=Delivery.State.PENDING, leased_until=None)
    _unlocked(waiting.filter(due_at__gt=now + SHORTEST_PAUSE)).update(due_at=now + SHORTEST_PAUSE)
    _unlocked(waiting.filter(due_at__gt=now).exclude(log__at__gt=now - SHORTEST_PAUSE)).update(due_at=now)
    return True


def _unlocked(rows: QuerySet[Row]) -> QuerySet[Row]:
    """Several senders learn together that a gateway is back. None waits for a row that another has in hand."""
    free = list(rows.select_for_update(skip_locked=True).values_list("pk", flat=True))
    return rows.model._default_manager.filter(pk__in=free) if free else rows.none()


def note_trouble(delivery: Delivery, *, passing: bool) -> None:
    trouble = Trouble(lane=delivery.lane, address=delivery.address, passing=passing)
    Trouble.objects.bulk_create(
        [trouble], update_conflicts=True, unique_fields=["lane", "address"], update_fields=["passing"]
    )


def failed(delivery: Delivery, failure: object, answer: str) -> None:
    """For good. `failure` is what its channel raised."""
    fall_back(delivery)
    target = Address.objects.filter(pk=delivery.target_id or 0, active=True)
    if isinstance(failure, AddressGone):
        lost = target.update(active=False)
    elif isinstance(failure, OptedOut):
        lost = target.filter(stopped_at=None).update(stopped_at=timezone.now())
    else:
        note_trouble(delivery, passing=isinstance(failure, PassingFailure))
        delivery_failed.send(Delivery, delivery=delivery, answer=answer)
        return
    if lost:
        address_lost.send(Address, address=Address.objects.get(pk=delivery.target_id or 0))


def fall_back(delivery: Delivery) -> None:
    """Try the person's next channel, once for each delivery that fails."""
    if delivery.user is None or not Delivery.objects.filter(pk=delivery.pk, fell_back=False).update(fell_back=True):
        return
    message = delivery.message
    # Where a later message of its series has gone, this one would arrive out of order.
    later = Q(message__series=message.series, message__gt=message) if message.series else Q(pk__in=[])
    for way in addressing.every_way(message, delivery.user):
        if not Delivery.objects.filter(Q(message=message) | later, lane=way.lane, address=way.address).exists():
            way.queued_at = timezone.now()
            Delivery.objects.bulk_create([way], ignore_conflicts=True)
            return


def awaits_answer(delivery: Delivery) -> bool:
    """Whether its alarm still sounds for its reader, or that of a message that repeats it."""
    tellings = delivery.message.with_repeats()
    return Page.objects.sounding().filter(user=delivery.user_id or 0, message__in=tellings).exists()
