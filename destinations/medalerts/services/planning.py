"""Keeps each active incident's plan in step with its patients, the poll, closures and other incidents."""

from hashlib import sha256

from celery import shared_task
from django.db import transaction
from django.utils import timezone

from destinations.medalerts import selectors, sharing
from destinations.medalerts.allocation import ACUITIES, Problem, allocate
from destinations.medalerts.models import Incident, Patient, Plan
from edstatus.county.selectors import current_county
from edstatus.hospitals.selectors import hospitals
from edstatus.live.bus import announce
from edstatus.live.listeners import SCREENS


def problem_of(incident: Incident, *, moving: frozenset[int] = frozenset()) -> Problem:
    """Patients who have left stay put, but for those numbered in `moving`."""
    county = current_county()
    listed = {each.pk: each for each in hospitals() if each.slug in incident.minutes}
    places = {each.hospital_id: each.places for each in selectors.latest_answers(incident)}
    others = sharing.claims_around(incident)
    labels = {each.key: each.label for each in county.categories}
    everyone = Patient.objects.filter(incident=incident, acuity__in=ACUITIES)
    patients = [each for each in everyone if not each.left or each.gone_to in listed]
    numbers = {each.number for each in patients}
    return Problem.model_validate(
        {
            "reach_minutes": county.med_alerts.reach_minutes,
            "patients": [
                {
                    "id": each.number,
                    "acuity": each.acuity,
                    "trauma": each.trauma,
                    "parents": [number for number in each.parents if number in numbers],
                    "lists": sorted({labels[key] for key in each.categories if key in labels}),
                    "at": listed[each.gone_to].slug if each.gone_to and each.number not in moving else None,
                }
                for each in patients
            ],
            "hospitals": {
                each.slug: {
                    "name": each.name,
                    "minutes": incident.minutes[each.slug],
                    "capacity": places.get(pk),
                    "elsewhere": sharing.taken(others[pk]),
                    "presumed": next((claim.offered for claim in reversed(others[pk]) if claim.offered), None),
                    "closed": each.closed,
                    "trauma_center": each.slug in county.trauma_centers,
                    "lists": [category.label for category in county.categories if each.slug in category.hospitals],
                }
                for pk, each in listed.items()
            },
        }
    )


def digest(problem: Problem) -> str:
    return sha256(problem.model_dump_json().encode()).hexdigest()


def is_current(incident: Incident) -> bool:
    return Plan.objects.filter(incident=incident, made_from=digest(problem_of(incident))).exists()


@shared_task
def replan() -> None:
    for incident in Incident.objects.filter(state=Incident.State.ACTIVE, overload=False):
        started, problem = timezone.now(), problem_of(incident)
        if Plan.objects.filter(incident=incident, made_from=digest(problem)).exists():
            continue
        plan = allocate(problem)
        fields = {
            "made_from": digest(problem),
            "made_at": started,
            "assignments": plan.assignments,
            "unmet": plan.unmet,
        }
        with transaction.atomic():
            _, first = Plan.objects.get_or_create(incident=incident, defaults=fields)
            # A slower worker must not put back a plan for an earlier state of things.
            if first or Plan.objects.filter(incident=incident, made_at__lte=started).update(**fields):
                announce("med-alert", SCREENS)
