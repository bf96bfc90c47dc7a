from celery import shared_task

from edstatus.readiness import backing_up


@shared_task
def sweep() -> None:
    backing_up.sweep()
