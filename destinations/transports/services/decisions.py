from collections.abc import Mapping, Sequence
from typing import Any

from celery import shared_task
from django.core.exceptions import ValidationError
from django.db import OperationalError
from django.utils import timezone

from destinations.rules import Scenario, decide
from destinations.transports import selectors
from destinations.transports.models import RECOMMENDATION, Decision, Transport
from destinations.transports.patience import WORKER, ask_worker
from destinations.transports.positions import whereabouts
from destinations.transports.question import passenger, read_question, same_patient, scenario_for
from destinations.transports.roads import travel_minutes
from destinations.transports.services.positions import check_age
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, require
from edstatus.core.errors import Conflict
from edstatus.core.storage import CANNOT_SAVE
from edstatus.county.selectors import county_with_digest, current_county, current_version
from edstatus.hospitals.board import board


class NotRecorded(OperationalError):
    """The answer was worked out, and could not be saved. The crew is given it even so: see unrecorded.py."""

    def __init__(self, decision: Decision) -> None:
        super().__init__("The decision could not be saved.")
        self.decision = decision


def recommend(
    *,
    actor: User,
    question: Mapping[str, Any],
    transport: Transport | None = None,
    another_patient: bool | None = None,
    record: bool = True,
) -> Decision:
    """With `transport`, confirming the result changes that trip's destination. Its location may then be left out.

    `another_patient` says whether those on their way in the user's unit are others, to be weighed with this one.
    Left unsaid, they are, unless one has the same answers or is long overdue.
    Without `record`, the answer comes as `NotRecorded`.
    """
    require(actor, DECIDERS)
    if transport:
        selectors.require_trip(actor, transport, DECIDERS)
        if transport.decision_id is None:
            raise Conflict("This vehicle was sent from a Med-Alert. Redirect it from its own page.")
        if "location" not in question:
            if (located := from_here(transport, question)) is None:
                raise ValidationError({"location": f"{transport.unit} has no fresh position. Say where it is."})
            question = located
    if question.get("located_at"):
        check_age("located_at", read_question(question, current_county()).located_at)
    alone = transport or another_patient is False or not actor.is_crew
    aboard = [] if alone else selectors.aboard_with(actor)
    if aboard and another_patient is None:
        asked = read_question(question, current_county())
        aboard = (
            [] if any(same_patient(asked, each) for each in aboard) else [each for each in aboard if not each.chased]
        )
    decision = work_out(actor, question, transport, in_worker=False, aboard=aboard)
    if not record:
        raise NotRecorded(decision)
    try:
        decision.save()
    except CANNOT_SAVE as error:
        decision.pk = None
        raise NotRecorded(decision) from error
    return decision


def from_last_known(*, actor: User, transport: Transport) -> Decision:
    """For a program that changes a destination and says nothing of where the unit is."""
    selectors.require_trip(actor, transport, DECIDERS)
    assert transport.decision
    question = transport.decision.question
    stale = question | {"located_at": transport.decision.located}
    decision = work_out(actor, from_here(transport, question) or stale, transport, in_worker=False)
    decision.save()
    return decision


def from_here(trip: Transport, question: Mapping[str, Any]) -> dict[str, Any] | None:
    """The same patient, from where the unit is now. None if that is not known."""
    here = whereabouts(trip)
    return {**question, "location": here.point, "located_at": here.at, "in_metro": None} if here else None


def work_out(
    asker: User,
    question: Mapping[str, Any],
    transport: Transport | None,
    *,
    in_worker: bool,
    aboard: Sequence[Transport] = (),
) -> Decision:
    """Not yet saved. It may wait on other servers, so call it outside a transaction."""
    version = current_version()
    county = version.county
    asked = read_question(question, county)
    if transport:
        aboard = list(selectors.on_the_way(transport.unit).exclude(pk=transport.pk))
    minutes, travel = travel_minutes(county, asked.location, air=asked.air)
    statuses, queue = board(county), selectors.routing().queue(county, transport or next(iter(aboard), None))
    scenario = scenario_for(asked, county, statuses, minutes, queue, (passenger(each, county) for each in aboard))
    inputs = scenario.model_dump(mode="json")
    answer = None if in_worker else ask_worker(WORKER, decide_in_worker, version.digest, inputs)
    return Decision(
        asked_by=asker,
        county_version=version,
        question=asked.model_dump(mode="json", exclude={"located_at"}),
        located_at=asked.located_at and min(asked.located_at, timezone.now()),
        aboard=[each.pk for each in aboard],
        inputs=inputs,
        result=answer or RECOMMENDATION.dump_python(decide(county, scenario), mode="json"),
        advisories={each.slug: [notice.text for notice in each.advisories] for each in statuses if each.advisories},
        travel=travel,
        transport=transport,
        computed_by=Decision.Computer.WORKER if answer or in_worker else Decision.Computer.WEB,
    )


@shared_task(ignore_result=False)
def decide_in_worker(county_digest: str, inputs: dict[str, Any]) -> Any:
    result = decide(county_with_digest(county_digest), Scenario.model_validate(inputs))
    return RECOMMENDATION.dump_python(result, mode="json")
