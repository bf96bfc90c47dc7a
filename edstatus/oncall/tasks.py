from celery import shared_task

from edstatus.oncall import services


@shared_task
def sweep() -> None:
    services.sweep()
