from celery import shared_task

from destinations.demo import ambulances, simulation
from edstatus.core.models import Installation


@shared_task
def simulate() -> None:
    if Installation.objects.filter(demo=True).exists():
        simulation.move_scores()
        ambulances.move_units()
