from collections.abc import Mapping
from typing import Any

from celery import shared_task

from destinations.rules import Scenario, decide
from destinations.transports import selectors
from destinations.transports.models import RECOMMENDATION, Decision, Transport
from destinations.transports.patience import WORKER, ask_worker
from destinations.transports.question import read_question, scenario_for
from destinations.transports.roads import travel_minutes
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, require
from edstatus.core.errors import Conflict
from edstatus.county.selectors import county_with_digest, current_version
from edstatus.hospitals.board import board


def recommend(*, actor: User, question: Mapping[str, Any], transport: Transport | None = None) -> Decision:
    """With `transport`, confirming the result changes that trip's destination."""
    require(actor, DECIDERS)
    if transport:
        selectors.require_trip(actor, transport, DECIDERS)
        if transport.decision_id is None:
            raise Conflict("This vehicle was sent from a Med-Alert. Redirect it from its own page.")
    decision = work_out(actor, question, transport, in_worker=False)
    decision.save()
    return decision


def work_out(asker: User, question: Mapping[str, Any], transport: Transport | None, *, in_worker: bool) -> Decision:
    """Not yet saved. It may wait on other servers, so call it outside a transaction."""
    version = current_version()
    county = version.county
    asked = read_question(question, county)
    minutes, travel = travel_minutes(county, asked.location, air=asked.air)
    statuses = board(county)
    scenario = scenario_for(asked, county, statuses, minutes, selectors.routing().queue(county, transport))
    inputs = scenario.model_dump(mode="json")
    answer = None if in_worker else ask_worker(WORKER, decide_in_worker, version.digest, inputs)
    return Decision(
        asked_by=asker,
        county_version=version,
        question=asked.model_dump(mode="json"),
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
