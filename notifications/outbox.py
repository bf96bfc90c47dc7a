"""Claim a delivery, send it, mark it. A crash between the last two repeats a page, which beats losing one."""

import logging
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from notifications.channels import CHANNELS
from notifications.channels.base import PassingFailure, PermanentFailure
from notifications.models import Delivery

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=60)
RETRY_SECONDS = (5, 15, 30, 60, 120, 300, 600, 900, 1800)


def _unclaimed() -> QuerySet[Delivery]:
    free = Q(leased_until=None) | Q(leased_until__lte=timezone.now())
    return Delivery.objects.filter(free, state=Delivery.State.PENDING)


def _same_series() -> QuerySet[Delivery]:
    return Delivery.objects.filter(
        channel=OuterRef("channel"), address=OuterRef("address"), message__series=OuterRef("message__series")
    ).exclude(message__series="")


def ready() -> QuerySet[Delivery]:
    """Deliveries that are due, and not behind an earlier one of their series."""
    earlier = _same_series().filter(pk__lt=OuterRef("pk"), state=Delivery.State.PENDING)
    return _unclaimed().filter(~Exists(earlier), due_at__lte=timezone.now())


def supersede(series: str) -> None:
    """Drop what a newer message restates. An urgent message gives way only to another urgent one."""
    if series:
        newer = _same_series().filter(pk__gt=OuterRef("pk"), message__urgent__gte=OuterRef("message__urgent"))
        stale = _unclaimed().filter(Exists(newer), message__series=series)
        # Filtered again, so that a row claimed while this statement waits for it is left alone.
        _unclaimed().filter(pk__in=stale.values("pk")).update(
            state=Delivery.State.SUPERSEDED, finished_at=timezone.now()
        )


def claim(*, urgent_only: bool = False) -> Delivery | None:
    waiting = ready().filter(message__urgent=True) if urgent_only else ready()
    waiting = waiting.select_related("message").order_by("-message__urgent", "pk")
    with transaction.atomic():
        delivery = waiting.select_for_update(skip_locked=True, of=["self"]).first()
        if delivery:
            delivery.attempts += 1
            delivery.leased_until = timezone.now() + LEASE
            delivery.save(update_fields=["attempts", "leased_until"])
    return delivery


def attempt(delivery: Delivery) -> None:
    try:
        CHANNELS[delivery.channel](delivery.address, delivery.message)
    except PermanentFailure as failure:
        _fail(delivery, str(failure), retry=False)
    except PassingFailure as failure:
        _fail(delivery, str(failure), retry=True)
    except Exception as error:
        logger.exception("Delivery %s met a fault in its channel", delivery.pk)
        _fail(delivery, type(error).__name__, retry=True)
    else:
        _mark(delivery, state=Delivery.State.SENT, error="", finished_at=timezone.now())


def drain(*, urgent_only: bool = False) -> None:
    while delivery := claim(urgent_only=urgent_only):
        attempt(delivery)


def _fail(delivery: Delivery, error: str, *, retry: bool) -> None:
    now, error = timezone.now(), error[:300]
    if retry and delivery.attempts <= len(RETRY_SECONDS):
        _mark(delivery, error=error, due_at=now + timedelta(seconds=RETRY_SECONDS[delivery.attempts - 1]))
        supersede(delivery.message.series)
    else:
        logger.error("Delivery %s failed for good: %s", delivery.pk, error)
        _mark(delivery, state=Delivery.State.FAILED, error=error, finished_at=now)


def _mark(delivery: Delivery, **fields: object) -> None:
    # If the lease ran out and another worker took the row, its attempt count has moved on and it has the say.
    Delivery.objects.filter(pk=delivery.pk, attempts=delivery.attempts).update(leased_until=None, **fields)
