"""What a trip's page offers when its hospital has closed, or may no longer be the right one."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet

from destinations.rules import Reason
from destinations.transports import selectors
from destinations.transports.maps import directions
from destinations.transports.models import Decision, Event, Position, RoutingRequest, Transport
from destinations.transports.options import Option, options
from destinations.transports.services import decisions
from destinations.transports.services.confirming import NO_SIGNAL
from destinations.transports.standing import standing, standing_when_made
from edstatus.county.schema import County
from edstatus.hospitals.board import flags
from edstatus.hospitals.models import Advisory


@dataclass(frozen=True)
class Turn:
    # Where one tap sends the unit.
    to: Option | None = None
    directions: str = ""
    reasons: tuple[Reason, ...] = ()
    warnings: tuple[Reason, ...] = ()
    # The decision that on-call staff were asked about, under centralized routing.
    asked: Decision | None = None
    # The answers and the position as the API takes them, for a tap that gets no signal.
    question: str = ""
    located: bool = False
    lapses_at: datetime | None = None


def is_bound_for_closed(trip: Transport) -> bool:
    return trip.state == Transport.State.EN_ROUTE and trip.hospital is not None and trip.hospital.closed


def yet_to_turn() -> QuerySet[Transport]:
    """Bound for a closed hospital, unless the crew chose it knowing that it was closed, and gave a reason."""
    aboard = Q(transport__unit=OuterRef("unit"), transport__state=Transport.State.EN_ROUTE, transport__drill=False)
    sent = Event.objects.filter(aboard, kind=Event.Kind.SENT, hospital=OuterRef("hospital"))
    chosen = sent.filter(at__gt=OuterRef("hospital__closure__decided_at")).exclude(departure__in=("", NO_SIGNAL))
    bound = Transport.objects.filter(state=Transport.State.EN_ROUTE, hospital__closure__isnull=False)
    return bound.filter(Q(closure_known=None) | ~Exists(chosen))


def must_turn(trip: Transport) -> bool:
    return is_bound_for_closed(trip) and yet_to_turn().filter(pk=trip.pk).exists()


def missed_with_no_signal(trip: Transport) -> str:
    """The hospital that the crew would have been given, if it had to choose without the portal and chose another."""
    if not (trip.state == Transport.State.EN_ROUTE and trip.decision):
        return ""
    given = trip.decision.county.destinations.get(trip.decision.recommendation.destination or "")
    if given is None or given.slug == trip.slug:
        return ""
    return given.name if trip.events.filter(kind=Event.Kind.SENT).latest("pk").departure == NO_SIGNAL else ""


def news_since_leaving(trip: Transport, county: County) -> list[str]:
    """What its hospital has posted or set since the crew chose it. The hospital is still open."""
    if trip.state != Transport.State.EN_ROUTE or trip.hospital is None or trip.hospital.closed:
        return []
    posted = Advisory.objects.filter(hospital=trip.hospital_id, cleared_at=None, posted_at__gt=trip.sent_at)
    raised = [each.label for each in flags(county).get(trip.slug, ()) if each.since > trip.sent_at]
    return [*raised, *posted.order_by("pk").values_list("text", flat=True)]


def subjects(trip: Transport) -> str:
    """The alarms that the closure's card stands for. One trip carries the reroute's for everyone aboard."""
    aboard = {trip.pk, *selectors.on_the_way(trip.unit).values_list("pk", flat=True)}
    return " ".join([f"closed:{trip.hospital_id}", *(f"reroute:{pk}" for pk in sorted(aboard))])


def turn_for(trip: Transport, device: str) -> Turn:
    """Worked out from where the unit is now, so it does not go stale as a stored answer would. Nothing is saved."""
    assert trip.decision
    open_states = (RoutingRequest.State.WAITING, RoutingRequest.State.ORDERED)
    if asked := trip.second_thoughts.filter(choices=None, requests__state__in=open_states).last():
        now = standing(asked, selectors.routing())
        ordered = now.destination if now.ordered and not now.outdated else None
        return Turn(asked=asked, **_way(asked, ordered, device))
    if (question := decisions.from_here(trip, trip.decision.question)) is None:
        return Turn()
    # The card has already said why a request for the closed hospital is set aside.
    question |= {"requested": None} if question.get("requested") == trip.slug else {}
    try:
        fresh = decisions.work_out(trip.started_by, question, trip, in_worker=True)
    except ValidationError:  # the question names something that has since left the county file
        return Turn(located=True)
    now, result = standing_when_made(fresh, selectors.routing()), fresh.recommendation
    return Turn(
        reasons=result.reasons,
        warnings=result.warnings,
        question=json.dumps(fresh.question),
        located=True,
        lapses_at=fresh.located + Position.FRESH_FOR,
        # Advice needs the patient's answer, which the answer's own page asks for.
        **_way(fresh, None if now.advise else now.destination, device),
    )


def _way(decision: Decision, slug: str | None, device: str) -> dict[str, Any]:
    option = next((each for each in options(decision) if each.hospital == slug), None)
    return {
        "to": option,
        "directions": directions(decision.county.destinations[option.hospital], device) if option else "",
    }
