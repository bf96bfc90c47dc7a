from celery import shared_task

from destinations.transports.services import delays, inbound, positions, rerouting, routing, trips


@shared_task
def reroute() -> None:
    rerouting.reroute_from_closed_hospitals()


@shared_task
def sweep() -> None:
    rerouting.reroute_from_closed_hospitals()
    routing.end_if_due()
    delays.page_about_delays()
    trips.chase_missing_arrivals()
    inbound.tell_crews_of_silence()
    positions.forget_off_shift()
