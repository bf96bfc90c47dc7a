"""Keeps each active incident's plan in step with its patients, the poll, closures and other incidents."""

from hashlib import sha256

from celery import shared_task
from django.db import transaction
from django.utils import timezone

from destinations.medalerts import sharing
from destinations.medalerts.allocation import ACUITIES, Problem, allocate
from destinations.medalerts.facts import Facts
from destinations.medalerts.models import Incident, Plan
from edstatus.county.selectors import current_county
from edstatus.live.bus import cue

# The cue for a new plan, which changes nothing else.
PLANNED = "med-alert plan"


def problem_of(incident: Incident, *, moving: frozenset[int] = frozenset()) -> Problem:
    """Patients who have left stay put, but for those numbered in `moving`."""
    return _problem(Facts(incident), moving)


def _problem(facts: Facts, moving: frozenset[int] = frozenset()) -> Problem:
    county, incident, others = current_county(), facts.incident, facts.claims
    departments = incident.minutes.keys() - county.special_purpose
    listed = {each.pk: each for each in facts.hospitals if each.active and each.slug in departments}
    places = {pk: each.places for pk, each in facts.answers.items()}
    labels = {each.key: each.label for each in county.categories}
    everyone = (each for each in facts.patients if each.acuity in ACUITIES)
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
    return follows(Facts(incident))


def follows(facts: Facts) -> bool:
    """Whether the plan was made from these."""
    return facts.plan is not None and facts.plan.made_from == digest(_problem(facts))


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
                cue([PLANNED])
