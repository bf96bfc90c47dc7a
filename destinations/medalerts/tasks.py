from celery import shared_task
from django.db.models import QuerySet

from destinations.medalerts.models import Incident
from destinations.medalerts.services import identity, incidents, planning, polls, registration
from edstatus.core.prepared import whether


@whether
def _any_not_closed() -> QuerySet[Incident]:
    return Incident.objects.exclude(state=Incident.State.CLOSED)


@shared_task
def sweep() -> None:
    if _any_not_closed():
        polls.chase()
        registration.remind()
        incidents.remind_to_close()
        planning.replan()
    identity.erase_expired()
