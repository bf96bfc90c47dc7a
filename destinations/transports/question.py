"""What a crew asks, and how it joins the board to make a scenario."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from django.utils import timezone
from pydantic import AwareDatetime, StrictBool
from pydantic import ValidationError as PydanticError

from destinations.rules import HospitalState, Recommendation, Request, Scenario, decide
from destinations.rules.inputs import Passenger, Patient
from destinations.transports.models import Decision, Transport
from destinations.transports.roads import Travel
from edstatus.core.errors import by_field
from edstatus.county.geography import Point
from edstatus.county.schema import County
from edstatus.hospitals.board import Status


class Question(Patient):
    """The patient and the scene. `in_metro` corrects what the county's boundary says of the location."""

    location: Point
    in_metro: StrictBool | None = None
    # When a phone took the location. A stale one is refused.
    located_at: AwareDatetime | None = None


def read_question(values: Mapping[str, Any], county: County) -> Question:
    try:
        return Question.model_validate(values, context=county)
    except PydanticError as error:
        raise by_field(error) from None


def read_point(latitude: float, longitude: float) -> Point:
    try:
        return Point(latitude=latitude, longitude=longitude)
    except PydanticError as error:
        raise by_field(error) from None


def scenario_for(
    question: Question,
    county: County,
    statuses: Iterable[Status],
    minutes: Mapping[str, float],
    queue: tuple[str, ...] | None,
    aboard: Iterable[Passenger] = (),
) -> Scenario:
    now = timezone.now()
    in_metro = county.in_metro(question.location) if question.in_metro is None else question.in_metro
    hospitals = {
        each.slug: HospitalState(
            minutes=minutes[each.slug],
            score=each.score,
            score_age_minutes=max(0, round((now - (each.updated_at or now)).total_seconds() / 60, 1)),
            closed=each.closed,
            statuses=each.statuses,
        )
        for each in statuses
        if each.slug in minutes
    }
    hospitals |= {
        each.slug: HospitalState(minutes=minutes[each.slug]) for each in county.neighbours if each.slug in minutes
    }
    request = Request(**question.model_dump(include=set(Patient.model_fields)), in_metro=in_metro)
    return Scenario(request=request, hospitals=hospitals, rotation_queue=queue, aboard=tuple(aboard))


def passenger(trip: Transport, county: County) -> Passenger:
    """A patient already aboard. One sent from a Med-Alert counts as bound for the hospital that it gave."""
    if trip.decision:
        with suppress(PydanticError):  # its answers name something that has since left the county file
            answers = trip.decision.scenario.request.model_dump(include=set(Patient.model_fields))
            return Passenger.model_validate(answers, context=county)
    bound_for = trip.slug if trip.slug in county.destinations else None
    return Passenger(level="als", age_group="adult", transfer_to=bound_for, label=trip.patient, urgent=trip.urgent)


def same_patient(asked: Patient, trip: Transport) -> bool:
    """As far as the answers can tell."""

    def clinical(patient: Patient) -> tuple[str, set[str], set[str]]:
        return patient.how_old, set(patient.findings), set(patient.categories)

    return trip.decision is not None and clinical(asked) == clinical(trip.decision.scenario.request)


def with_earlier_answers(question: dict[str, Any], earlier: Mapping[str, Any]) -> dict[str, Any]:
    """An arrest in one tap says nothing else of the patient. What was known of them still holds."""
    if question.get("age") or not earlier.get("age"):
        return question
    known = {name: earlier[name] for name in ("age", "age_group", "weight_kg", "stemi_bypass") if name in earlier}
    both = {name: list(dict.fromkeys([*earlier[name], *question[name]])) for name in ("findings", "categories")}
    return question | known | both


class Here(NamedTuple):
    """Where a unit has got to, and how far each destination is from there."""

    point: Point
    minutes: dict[str, float]
    travel: Travel


def decide_afresh(
    decision: Decision, statuses: Iterable[Status], queue: tuple[str, ...] | None, here: Here | None = None
) -> tuple[Scenario, Recommendation]:
    """The same patient against the board as it is now, from the same place or from `here`. Nothing is stored."""
    county, then, question = decision.county, decision.scenario, Question.model_validate(decision.question)
    minutes = {slug: state.minutes for slug, state in then.hospitals.items()}
    if here:
        question, minutes = question.model_copy(update={"location": here.point, "in_metro": None}), here.minutes
    scenario = scenario_for(question, county, statuses, minutes, queue, then.aboard)
    return scenario, decide(county, scenario)


def differs_today(decision: Decision, county: County) -> str | None:
    """Where today's rules would send the same patient, from the same place and board, if that is somewhere else."""
    known = {slug: state for slug, state in decision.inputs["hospitals"].items() if slug in county.destinations}
    try:
        today = decide(county, Scenario.model_validate(decision.inputs | {"hospitals": known}, context=county))
    except PydanticError:  # it names something that has left the county file
        return None
    return None if today.destination == decision.recommendation.destination else today.destination
