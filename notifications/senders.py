"""Threads that drain the outbox. Each lane has its own, and its own again for urgent pages.

So a dead or slow gateway holds up only its own pages, and a flood of routine ones never holds up an urgent one.
"""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable
from functools import cache

from django.db import Error, connection
from django.db.models import Count

from notifications import outbox
from notifications.models import Attempt

logger = logging.getLogger(__name__)

# For each lane and urgency, in each process. A second process leaves routine pages to the first, unless it is slow.
MOST_AT_ONCE = 8

Lane = tuple[str, bool]

_guard = threading.Lock()
_running: Counter[Lane] = Counter()
_in_flight: set[int] = set()
_keeper: threading.Thread | None = None


def dispatch() -> list[threading.Thread]:
    """Start senders for whatever is ready, and return without waiting for them."""
    global _keeper
    if outbox.is_empty():
        return []
    lanes = list(
        outbox.ready().values_list("lane", "message__urgent").annotate(Count("pk")).order_by("-message__urgent")
    )
    started, taken = [], outbox.being_drained() if lanes else set()
    with _guard:
        for name, urgent, count in lanes:
            if name in taken and not urgent and not _running[name, urgent]:
                continue
            for _ in range(min(count, MOST_AT_ONCE - _running[name, urgent])):
                _running[name, urgent] += 1
                # Not a daemon: on an orderly stop, a page in flight is finished and marked.
                started.append(threading.Thread(target=_drain, args=[(name, urgent)], name="sender", daemon=False))
                started[-1].start()
        if started and _keeper is None:
            _keeper = threading.Thread(target=_keep_leases, name="leases", daemon=True)
            _keeper.start()
    return started


@cache
def _line(lane: Lane) -> outbox.Line:
    return outbox.Line(lane[0], urgent=lane[1])


def _drain(lane: Lane) -> None:
    follow_up = False
    try:
        while threading.main_thread().is_alive() and (attempt := _line(lane).claim()):
            _deliver(attempt)
            follow_up = True
    except Error as error:
        logger.warning("A sender lost the database (%s); the next sweep goes on", type(error).__name__)
        follow_up = False
    finally:
        with _guard:
            _running[lane] -= 1
    # What it finished may have let through a page of the other urgency, or fallen back to another lane.
    if follow_up and threading.main_thread().is_alive():
        _quietly(dispatch)
    connection.close()


def _deliver(attempt: Attempt) -> None:
    _in_flight.add(attempt.delivery_id)
    try:
        _let_go()
        outcome = outbox.send(attempt)
        # It has gone. If the database is restarting, waiting for it saves a duplicate.
        give_up = time.monotonic() + 120
        while not _quietly(lambda: _mark(attempt, outcome)) and time.monotonic() < give_up:
            time.sleep(0.25)
    finally:
        _in_flight.discard(attempt.delivery_id)


def _mark(attempt: Attempt, outcome: str | Exception) -> None:
    if outbox.mark(attempt, outcome) and threading.main_thread().is_alive():
        _quietly(dispatch)  # urgent pages that waited for this gateway go before this sender's next


def _keep_leases() -> None:
    while True:
        time.sleep(outbox.LEASE.total_seconds() / 4)
        if held := list(_in_flight):
            _quietly(lambda: outbox.renew(held))
            connection.close()


def _let_go() -> None:
    """A pooled connection goes back while a gateway is waited on."""
    if connection.vendor == "postgresql":
        connection.close()


def _quietly(work: Callable[[], object]) -> bool:
    try:
        work()
    except Error:
        connection.close()
        return False
    return True
