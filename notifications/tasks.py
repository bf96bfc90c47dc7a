import logging
from concurrent.futures import ThreadPoolExecutor
from threading import BoundedSemaphore

from celery import shared_task

from notifications import outbox

logger = logging.getLogger(__name__)

# Fewer than a worker has threads, so that a slow gateway cannot hold up its other tasks.
SENDERS = 2

_senders = {urgent: BoundedSemaphore(SENDERS) for urgent in (True, False)}
_nudger = ThreadPoolExecutor(1, thread_name_prefix="nudge")
_queued_nudges = BoundedSemaphore(4)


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
    ready = outbox.ready()
    for urgent in (True, False):
        if waiting := ready.filter(message__urgent=urgent).count():
            nudge(urgent=urgent, waiting=waiting)


def nudge(*, urgent: bool, waiting: int) -> None:
    """Wake a worker without making the caller wait on the broker. The sweep makes up for a nudge that is lost."""
    if _queued_nudges.acquire(blocking=False):
        _nudger.submit(_enqueue, urgent, min(waiting, SENDERS))


def _enqueue(urgent: bool, senders: int) -> None:
    try:
        for _ in range(senders):
            deliver.apply_async(kwargs={"urgent": urgent}, queue="urgent" if urgent else "ordinary", expires=60)
    except Exception as error:
        logger.warning("The broker did not take a nudge: %s", type(error).__name__)
    finally:
        _queued_nudges.release()
