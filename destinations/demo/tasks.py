from celery import shared_task

from destinations.demo import ambulances, bus_crash, simulation
from edstatus.core.models import Installation


@shared_task
def simulate() -> None:
    if Installation.objects.filter(demo=True).exists():
        simulation.move_scores()
        simulation.move_statuses()
        ambulances.move_units()
        bus_crash.move_on()
