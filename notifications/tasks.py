from celery import shared_task

from notifications import senders


@shared_task
def deliver() -> None:
    """After a commit, and from beat for retries, expired leases and lost nudges."""
    senders.dispatch()
