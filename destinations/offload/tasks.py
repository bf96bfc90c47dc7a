from celery import shared_task

from destinations.offload.services import imports


@shared_task
def sweep() -> None:
    imports.tidy()
