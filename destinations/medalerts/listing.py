"""The list of Med-Alerts."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from django.db.models import Case, When

from destinations.medalerts.models import Incident, Patient, stage_of
from destinations.medalerts.overview import load_of
from edstatus.web.views import paged


class Listed(NamedTuple):
    incident: Incident
    at_scene: tuple[tuple[str, int], ...]
    stages: dict[str, int]
    patients: int


def page_of(number: str) -> dict[str, Any]:
    """Active ones first, then the latest."""
    active_first = Case(When(state=Incident.State.ACTIVE, then=0), default=1)
    page = paged(Incident.objects.order_by(active_first, "-pk"), number)
    incidents = list(page)
    stages, waiting = defaultdict[int, Counter[str]](Counter), defaultdict[int, Counter[str]](Counter)
    patients = Patient.objects.filter(incident__in=incidents).order_by()
    for pk, acuity, left, arrived_at in patients.values_list("incident", "acuity", "left", "arrived_at"):  # type: ignore[misc]
        stage = stage_of(acuity, left=left, arrived=bool(arrived_at))
        stages[pk][stage] += 1
        waiting[pk][acuity] += stage == "at_scene"
    listed = [
        Listed(each, load_of(waiting[each.pk]), dict(stages[each.pk]), stages[each.pk].total()) for each in incidents
    ]
    return {"rows": page, "listed": listed}
