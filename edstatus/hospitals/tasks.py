from celery import shared_task

from edstatus.hospitals.services import advisories, closures, reminders, statuses


@shared_task
def sweep() -> None:
    reminders.sweep()
    advisories.sweep()
    closures.sweep()
    statuses.sweep()
