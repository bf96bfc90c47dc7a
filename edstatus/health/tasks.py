from celery import shared_task

from edstatus.health import services


@shared_task
def pulse(queue: str) -> None:
    """Beat sends one down each queue, so it proves the broker and that queue's worker together."""
    services.beat(queue)


@shared_task
def sweep() -> None:
    services.call_outside()
    services.forget_old_processes()
