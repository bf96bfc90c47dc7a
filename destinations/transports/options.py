"""A stored decision, laid out hospital by hospital for a page or the API."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from destinations.rules import Reason, Recommendation, Scenario
from destinations.transports.models import Decision
from edstatus.county.schema import County
from edstatus.hospitals.board import Status
from edstatus.hospitals.score import load_level, load_word


@dataclass(frozen=True)
class Option:
    hospital: str
    name: str
    minutes: int
    score: int | None
    load: str
    scored_at: datetime | None
    closed: bool
    suitable: bool
    advisories: list[str]
    why: Reason | None
    neighbour: bool = False
    band: str = ""
    # The labels of its statuses, such as Diversion.
    statuses: tuple[str, ...] = ()


def options(decision: Decision) -> list[Option]:
    """The recommended hospital first, if there is one, then the others as they rank."""
    county, states, result = (decision.county, decision.scenario.hospitals, decision.recommendation)

    def option(slug: str, why: Reason | None, suitable: bool) -> Option:
        state = states[slug]
        return Option(
            hospital=slug,
            name=county.destinations[slug].name,
            minutes=max(1, round(state.minutes)),
            score=state.score,
            load=load_level(county.score, state.score),
            scored_at=None if state.score is None else decision.made_at - timedelta(minutes=state.score_age_minutes),
            closed=state.closed,
            suitable=suitable,
            advisories=decision.advisories.get(slug, []),
            why=why,
            neighbour=slug not in county.by_slug,
            band=load_word(county.score, state.score),
            statuses=tuple(each.label for each in county.statuses if each.key in state.statuses),
        )

    first = [option(result.destination, None, True)] if result.destination else []
    others = (each for each in result.others if worth_listing(each.hospital, county, decision.scenario, result))
    return first + [option(each.hospital, each.why, each.suitable) for each in others]


def worth_listing(slug: str, county: County, scenario: Scenario, result: Recommendation) -> bool:
    """Each of the county's that takes this patient is. A neighbour is only if about as near as the destination."""
    if not all(each.is_taken_by(slug, county) for each in (scenario.request, *scenario.aboard)):
        return False
    if slug in county.by_slug or result.destination is None:
        return True
    extra = scenario.hospitals[slug].minutes - scenario.hospitals[result.destination].minutes
    return extra <= county.patients.list_detour_minutes


def as_now(option: Option, status: Status | None) -> Option:
    """With the board's present figures, for a crew that has yet to choose."""
    if status is None:
        return replace(option, closed=not option.neighbour)
    figures: dict[str, Any] = {
        "score": status.score,
        "load": status.load,
        "scored_at": status.updated_at,
        "closed": status.closed,
    }
    figures |= {"band": status.band, "statuses": tuple(each.label for each in status.flags)}
    return replace(option, advisories=[each.text for each in status.advisories], **figures)
