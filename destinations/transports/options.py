"""A stored decision, laid out hospital by hospital for a page or the API."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from destinations.rules import Reason
from destinations.transports.models import Decision
from edstatus.hospitals.board import Status
from edstatus.hospitals.score import load_level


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
        )

    first = [option(result.destination, None, True)] if result.destination else []
    return first + [option(each.hospital, each.why, each.suitable) for each in result.others]


def as_now(option: Option, status: Status | None) -> Option:
    """With the board's present figures, for a crew that has yet to choose."""
    if status is None:
        return replace(option, closed=True)
    figures = {"score": status.score, "load": status.load, "scored_at": status.updated_at, "closed": status.closed}
    return replace(option, advisories=[each.text for each in status.advisories], **figures)  # type: ignore[arg-type]
