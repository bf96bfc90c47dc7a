"""What a crew asks, and how it joins the board to make a scenario."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils import timezone
from pydantic import StrictBool
from pydantic import ValidationError as PydanticError

from destinations.rules import HospitalState, Recommendation, Request, Scenario, decide
from destinations.rules.inputs import Patient
from destinations.transports.models import Decision
from edstatus.core.errors import by_field
from edstatus.county.geography import Point
from edstatus.county.schema import County
from edstatus.hospitals.board import Status


class Question(Patient):
    """The patient and the scene. `in_metro` corrects what the county's boundary says of the location."""

    location: Point
    in_metro: StrictBool | None = None


def read_question(values: Mapping[str, Any], county: County) -> Question:
    try:
        return Question.model_validate(values, context=county)
    except PydanticError as error:
        raise by_field(error) from None


def scenario_for(
    question: Question,
    county: County,
    statuses: Iterable[Status],
    minutes: Mapping[str, float],
    queue: tuple[str, ...] | None,
) -> Scenario:
    now = timezone.now()
    in_metro = question.location.within(county.metro.boundary) if question.in_metro is None else question.in_metro
    hospitals = {
        each.slug: HospitalState(
            minutes=minutes[each.slug],
            score=each.score,
            score_age_minutes=max(0, round((now - (each.updated_at or now)).total_seconds() / 60, 1)),
            closed=each.closed,
        )
        for each in statuses
        if each.slug in minutes
    }
    request = Request(**question.model_dump(exclude={"location", "in_metro"}), in_metro=in_metro)
    return Scenario(request=request, hospitals=hospitals, rotation_queue=queue)


def decide_afresh(
    decision: Decision, statuses: Iterable[Status], queue: tuple[str, ...] | None
) -> tuple[Scenario, Recommendation]:
    """The same patient and travel times against the board as it is now. Nothing is stored."""
    minutes = {slug: state.minutes for slug, state in decision.scenario.hospitals.items()}
    scenario = scenario_for(Question.model_validate(decision.question), decision.county, statuses, minutes, queue)
    return scenario, decide(decision.county, scenario)
