from celery import shared_task

from notifications import answers, calling, senders


@shared_task
def deliver() -> None:
    """After a commit, and from beat for retries, expired leases and lost nudges."""
    senders.dispatch()


@shared_task
def sweep() -> None:
    calling.ring_the_unanswered()
    answers.forget_old_replies()
