"""Recent decisions, made again under a county file that is not yet in force."""

from datetime import timedelta
from statistics import median_low
from typing import Any

from django.utils import timezone
from pydantic import ValidationError

from destinations.rules import decide
from destinations.rules.inputs import Scenario
from destinations.rules.travel import estimate_minutes
from destinations.transports.models import Decision
from destinations.transports.roads import Travel
from edstatus.county.models import CountyVersion
from edstatus.county.replaying import Replay
from edstatus.county.schema import County

Json = dict[str, Any]
NOT_READ_BY_THE_RULES = {"fallback_name", "fallback_phone", "business_hours", "dispatch", "offload", "places"}


def replay(found: Replay, current: CountyVersion, new: County) -> None:
    """Against the version in force under today's rules, so that only the new version's own effect is counted."""
    recent = Decision.objects.filter(made_at__gt=timezone.now() - timedelta(days=found.days))
    found.decisions, old = recent.count(), current.county
    if all(getattr(old, key) == getattr(new, key) for key in set(County.model_fields) - NOT_READ_BY_THE_RULES):
        return
    for version in CountyVersion.objects.filter(pk__in=recent.values("county_version")):
        as_new, as_old = _Under(new, version.county), _Under(old, version.county)
        for decision in recent.filter(county_version=version).only("question", "inputs", "travel").iterator():
            try:
                before, after = as_old.destination(decision), as_new.destination(decision)
            except ValidationError:
                found.unreplayable += 1
                continue
            if before != after:
                found.moved[_name(old, before), _name(new, after)] += 1


def _name(county: County, slug: str | None) -> str:
    return county.destinations[slug].name if slug else "No hospital"


class _Under:
    """One county file, for the decisions that were made under another."""

    def __init__(self, county: County, then: County) -> None:
        self.county, self.categories = county, {each.key for each in county.categories}
        self.roads_differ = (county.roads, county.travel) != (then.roads, then.travel)
        was = {slug: each.pair for slug, each in then.destinations.items()}
        self.moved = {slug for slug, each in county.destinations.items() if was.get(slug) != each.pair}

    def destination(self, decision: Decision) -> str | None:
        county, inputs = self.county, decision.inputs
        request = self._patient(inputs["request"])
        if decision.question.get("in_metro") is None:
            request["in_metro"] = county.in_metro(decision.location)
        queue = inputs.get("rotation_queue")
        scenario = {
            "request": request,
            "hospitals": self._hospitals(decision),
            "rotation_queue": queue
            and [each for each in dict.fromkeys([*queue, *county.rotation]) if each in county.rotation],
            "aboard": [self._patient(each) for each in inputs.get("aboard", ())],
        }
        return decide(county, Scenario.model_validate(scenario, context=county)).destination

    def _patient(self, answers: Json) -> Json:
        return answers | {
            "findings": [each for each in answers["findings"] if each in self.county.extremis.findings],
            "categories": [each for each in answers["categories"] if each in self.categories],
            "requested": answers["requested"] if answers["requested"] in self.county.destinations else None,
        }

    def _hospitals(self, decision: Decision) -> Json:
        """The board as it stood. A hospital that was not yet on it is taken as open, with the middle score."""
        county, board = self.county, decision.inputs["hospitals"]
        scores = [each["score"] for each in board.values() if each["score"] is not None]
        newcomer = {"score": median_low(scores) if scores else None}
        hospitals: Json = {}
        for slug in county.destinations:
            state: Json = board.get(slug) or (newcomer if slug in county.by_slug else {})
            statuses = [each for each in state.get("statuses", ()) if each in county.status_kinds]
            hospitals[slug] = state | {"statuses": statuses}
        by_street_map = Travel(decision.travel).kind == Travel.ROAD
        retimed = set(hospitals) if self.roads_differ and not by_street_map else self.moved | (hospitals.keys() - board)
        if retimed:
            minutes = estimate_minutes(county, decision.location, air=decision.inputs["request"]["air"])
            for slug in retimed:
                hospitals[slug]["minutes"] = minutes[slug]
        return hospitals
