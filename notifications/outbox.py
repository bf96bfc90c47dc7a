"""Claim a delivery, send it, mark it. A crash between the last two repeats a page, which beats losing one."""

import logging
import re
import threading
import time
from collections import deque
from collections.abc import Collection
from datetime import timedelta

from django.db import transaction
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from notifications import envelopes, outcomes
from notifications.channels import channel
from notifications.channels.base import AddressGone, OptedOut, PassingFailure, PermanentFailure
from notifications.models import Attempt, Delivery, Message
from notifications.signals import delivery_attempted

logger = logging.getLogger(__name__)

State = Delivery.State

# Short, so that a crash costs little. A sender renews it for as long as it lives.
LEASE = timedelta(seconds=15)
RETRY_SECONDS = (5, 10, 15, 30, 60, 120, 300, 600, 1800)
URGENT_RETRY_SECONDS = 60
# A page whose retries come sooner than this list has them is still tried for as long.
TRIED_FOR = timedelta(seconds=sum(RETRY_SECONDS))
# An urgent page does not wait an hour for its next channel: only this many tries, or one that hangs for this long.
URGENT_PATIENCE, HUNG_AFTER = 3, timedelta(seconds=25)


class NotNeeded(Exception):
    """A call for a page that was acknowledged while the call waited."""


def _unclaimed() -> QuerySet[Delivery]:
    free = Q(leased_until=None) | Q(leased_until__lte=timezone.now())
    return Delivery.objects.filter(free, state=State.PENDING)


def _same_series() -> QuerySet[Delivery]:
    same = {name: OuterRef(name) for name in ("lane", "address", "message__series")}
    return Delivery.objects.filter(**same).exclude(message__series="")


def _first(others: QuerySet[Delivery]) -> Subquery:
    """Null if there is none. Unlike `Exists`, it is always an index look-up for each row.

    The outbox is nearly always empty, so the planner expects one row, and would join 500 by comparing every pair.
    """
    return Subquery(others.values("pk")[:1])


def ready() -> QuerySet[Delivery]:
    """Deliveries that are due, and not behind an earlier one of their series."""
    earlier = _same_series().filter(message__lt=OuterRef("message"), state=State.PENDING)
    return _unclaimed().alias(ahead=_first(earlier)).filter(ahead=None, due_at__lte=timezone.now())


def is_empty() -> bool:
    """As it nearly always is. This is several times cheaper to ask than what is `ready`."""
    return not Delivery.objects.filter(state=State.PENDING).exists()


def being_drained() -> set[str]:
    """Each lane on which several routine pages were taken up within the last second."""
    just_now = timezone.now() - timedelta(seconds=1)
    taken = Delivery.objects.filter(state=State.PENDING, message__urgent=False, log__at__gt=just_now)
    return {lane for lane, count in taken.values_list("lane").annotate(Count("pk")) if count >= 4}


def newer_in_series() -> QuerySet[Delivery]:
    """For `Exists`: deliveries to the same address of a later message that restates this one."""
    return _same_series().filter(message__gt=OuterRef("message"))


def supersede(series: str) -> None:
    """Drop what a newer message restates. An urgent message gives way only to another urgent one."""
    if series:
        newer = newer_in_series().filter(message__urgent__gte=OuterRef("message__urgent"))
        stale = _unclaimed().alias(newer=_first(newer)).filter(newer__isnull=False, message__series=series)
        if found := list(stale.values_list("pk", flat=True)):
            # Filtered again, so that a row claimed in the meantime is left alone.
            _unclaimed().filter(pk__in=found).update(state=State.SUPERSEDED, finished_at=timezone.now())


class Line:
    """One lane's pages of one urgency, oldest first. Its senders share a reading of what is ready."""

    READ_AHEAD, GOOD_FOR_SECONDS = 100, 2

    def __init__(self, lane: str, *, urgent: bool) -> None:
        self.lane, self.urgent = lane, urgent
        self._guard, self._read_at = threading.Lock(), 0.0
        self._ready: deque[Delivery] = deque()

    def claim(self) -> Attempt | None:
        # One at a time, so that nothing is read as ready while it is being claimed here.
        with self._guard:
            while delivery := self._next():
                if attempt := _take(delivery):
                    return attempt
            return None

    def _next(self) -> Delivery | None:
        if not self._ready or time.monotonic() - self._read_at > self.GOOD_FOR_SECONDS:
            waiting = ready().filter(lane=self.lane, message__urgent=self.urgent).order_by("pk")
            self._ready = deque(waiting.select_related("message", "target__gateway")[: self.READ_AHEAD])
            self._read_at = time.monotonic()
        return self._ready.popleft() if self._ready else None


@transaction.atomic
def _take(delivery: Delivery) -> Attempt | None:
    """None if it has been taken, tried or superseded since it was read."""
    untouched = _unclaimed().filter(pk=delivery.pk, attempts=delivery.attempts)
    delivery.attempts += 1
    taken = untouched.update(attempts=delivery.attempts, leased_until=timezone.now() + LEASE)
    return Attempt.objects.create(delivery=delivery) if taken else None


def renew(delivery_ids: Collection[int]) -> None:
    leased = Delivery.objects.filter(pk__in=delivery_ids, leased_until__isnull=False)
    leased.update(leased_until=timezone.now() + LEASE)


def send(attempt: Attempt) -> str | Exception:
    """The gateway's answer, or how it failed."""
    delivery, target, gateway = attempt.delivery, attempt.delivery.target, attempt.delivery.way_out
    if (target and not target.active) or (gateway and not gateway.active):
        return AddressGone("This address has been removed")
    if target and target.fault:
        return PermanentFailure(f"This number cannot be dialled. {target.fault}")
    # A test goes even so. If Twilio takes it, the phone has texted START without the portal hearing.
    if target and target.stopped_at and delivery.message.kind != Message.TEST:
        return OptedOut("This phone has texted STOP")
    if delivery.is_call and not outcomes.awaits_answer(delivery):
        return NotNeeded("Not rung, since the page had been dealt with")
    try:
        return channel(delivery.channel)(envelopes.for_attempt(delivery))
    except (PassingFailure, PermanentFailure) as failure:
        # A gateway may quote what it refuses, so of its answer to a secret only the start is kept.
        return type(failure)(_up_to_its_code(str(failure))) if delivery.secret else failure
    except Exception as error:
        # Only its kind is logged: a library's own words may hold the gateway's URL.
        logger.error("Delivery %s met a fault in its channel: %s", delivery.pk, type(error).__name__)
        return PassingFailure(f"A fault in the portal: {type(error).__name__}")


def _up_to_its_code(answer: str) -> str:
    return re.sub(r"(?s)(?<=\b[0-9]{3})\b.*", "", answer)


@transaction.atomic
def mark(attempt: Attempt, outcome: str | Exception) -> bool:
    """True if this showed that the gateway is back, and so let other pages go."""
    delivery, now, released = attempt.delivery, timezone.now(), False
    # If the lease ran out and another sender took the row, its count has moved on and it has the say.
    # So has a receipt that came before the gateway's answer.
    mine = Delivery.objects.filter(pk=delivery.pk, attempts=delivery.attempts, state=State.PENDING)
    finished = {"leased_until": None, "finished_at": now, "secret": ""}
    attempt.accepted = isinstance(outcome, str)
    attempt.answer = "".join(each for each in str(outcome) if each.isprintable())[:300]
    if attempt.accepted:
        released = bool(mine.update(state=State.SENT, **finished)) and outcomes.got_through(delivery)
    elif isinstance(outcome, NotNeeded):
        mine.update(state=State.SUPERSEDED, **finished)
    elif isinstance(outcome, PassingFailure) and (pause := _pause(delivery)):
        if mine.update(leased_until=None, due_at=now + pause):
            _wait_for_gateway(attempt)
    elif mine.update(state=State.FAILED, **finished):
        outcomes.failed(delivery, outcome, attempt.answer)
    attempt.save(update_fields=["accepted", "answer"])
    if not isinstance(outcome, NotNeeded):
        delivery_attempted.send(Delivery, delivery=delivery)
    return released


def _pause(delivery: Delivery) -> timedelta | None:
    """Before the next try. None if there is to be none."""
    tries = delivery.attempts - delivery.resent_after
    if tries > len(RETRY_SECONDS) and timezone.now() - delivery.waiting_since >= TRIED_FOR:
        return None
    seconds = RETRY_SECONDS[min(tries, len(RETRY_SECONDS)) - 1]
    return timedelta(seconds=min(seconds, URGENT_RETRY_SECONDS) if delivery.message.urgent else seconds)


def _wait_for_gateway(attempt: Attempt) -> None:
    delivery = attempt.delivery
    outcomes.note_trouble(delivery, passing=True)
    supersede(delivery.message.series)
    out_of_patience = delivery.attempts - delivery.resent_after >= URGENT_PATIENCE
    if delivery.message.urgent and (out_of_patience or timezone.now() - attempt.at >= HUNG_AFTER):
        outcomes.fall_back(delivery)
