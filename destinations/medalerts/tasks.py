from celery import shared_task

from destinations.medalerts.services import identity, incidents, planning, polls, registration


@shared_task
def sweep() -> None:
    polls.chase()
    registration.remind()
    incidents.remind_to_close()
    identity.erase_expired()
    planning.replan()
