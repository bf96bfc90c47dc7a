from celery import shared_task
from django.db.models import QuerySet

from destinations.transports.models import Transport
from destinations.transports.services import delays, inbound, positions, rerouting, routing, trips
from edstatus.core.prepared import whether


@whether
def _any_under_way() -> QuerySet[Transport]:
    return Transport.objects.filter(state__in=[Transport.State.EN_ROUTE, Transport.State.WAITING])


@shared_task
def reroute() -> None:
    rerouting.reroute_from_closed_hospitals()


@shared_task
def sweep() -> None:
    if _any_under_way():
        rerouting.reroute_from_closed_hospitals()
        delays.page_about_delays()
        trips.chase_missing_arrivals()
        inbound.tell_crews_of_silence()
    routing.end_if_due()
    positions.forget_off_shift()
