from celery import shared_task

from edstatus.oncall import escalation, roster, rotations, services


@shared_task
def sweep() -> None:
    services.sweep()
    escalation.sweep()
    rotations.sweep()
    roster.warn_of_gap()
