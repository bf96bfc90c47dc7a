"""What a crew asks, and how it joins the board to make a scenario."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from pydantic import StrictBool
from pydantic import ValidationError as PydanticError

from destinations.rules import HospitalState, Request, Scenario
from destinations.rules.inputs import Patient
from destinations.rules.travel import estimate_minutes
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


def scenario_for(question: Question, county: County, statuses: Iterable[Status], now: datetime) -> Scenario:
    in_metro = question.location.within(county.metro.boundary) if question.in_metro is None else question.in_metro
    minutes = estimate_minutes(county, question.location, air=question.air)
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
    return Scenario(request=request, hospitals=hospitals)
