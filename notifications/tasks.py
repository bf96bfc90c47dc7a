from threading import BoundedSemaphore

from celery import shared_task

from notifications import outbox
from notifications.nudging import ORDINARY, URGENT, nudge

# Fewer than a worker has threads, so that a slow gateway cannot hold up its other tasks.
SENDERS = 2

_senders = {urgent: BoundedSemaphore(SENDERS) for urgent in (True, False)}


@shared_task
def deliver(*, urgent: bool) -> None:
    if _senders[urgent].acquire(timeout=0.05):
        try:
            outbox.drain(urgent_only=urgent)
        finally:
            _senders[urgent].release()


@shared_task
def sweep() -> None:
    """Retries, expired leases and lost nudges."""
    for urgent in (True, False):
        wake(urgent=urgent, waiting=outbox.ready().filter(message__urgent=urgent).count())


def wake(*, urgent: bool, waiting: int) -> None:
    for _ in range(min(waiting, SENDERS)):
        nudge(deliver, URGENT if urgent else ORDINARY, urgent=urgent)
