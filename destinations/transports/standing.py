"""Whether a stored recommendation still holds. The crew's page and the confirmation both go by this."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from destinations.rules import HospitalState, decide
from destinations.transports.models import Decision, Position, Routing, RoutingRequest, Transport
from edstatus.core.prepared import Prepared
from edstatus.county.selectors import current_version
from edstatus.hospitals.board import flags
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals

SHELF_LIFE = timedelta(minutes=30)

Kind, State = RoutingRequest.Kind, RoutingRequest.State


@dataclass(frozen=True)
class Standing:
    closed: frozenset[str]
    # The latest of each kind that was not withdrawn.
    order: RoutingRequest | None
    exception: RoutingRequest | None
    # Where the crew is told to go. None while it needs an order, or when nothing is usable.
    destination: str | None
    advise: str | None = None
    needs_order: bool = False
    outdated: str = ""

    @property
    def ordered(self) -> bool:
        return self.order is not None and self.order.state == State.ORDERED

    @property
    def may_leave_county(self) -> bool:
        return self.exception is not None and self.exception.state == State.GRANTED


@Prepared
def _open_hospitals() -> QuerySet[Hospital, str]:
    return hospitals().filter(closure=None).values_list("slug", flat=True)


@Prepared
def _requests(decision_id: int) -> QuerySet[RoutingRequest]:
    standing = RoutingRequest.objects.filter(decision=decision_id).exclude(state=State.WITHDRAWN)
    return standing.select_related("answered_by").order_by("pk")


def standing(decision: Decision, routing: Routing) -> Standing:
    closed = frozenset(decision.scenario.hospitals.keys() & decision.county.by_slug).difference(_open_hospitals())
    return _standing(decision, routing, closed, _requests(decision.pk))


def standing_when_made(decision: Decision, routing: Routing) -> Standing:
    """For the request that made it. Nothing can have been asked about it yet, and the board has just been read."""
    closed = frozenset(slug for slug, state in decision.scenario.hospitals.items() if state.closed)
    return _standing(decision, routing, closed, [])


def _standing(decision: Decision, routing: Routing, closed: frozenset[str], requests: list[RoutingRequest]) -> Standing:
    result, latest = decision.recommendation, {each.kind: each for each in requests}
    order, exception = latest.get(Kind.ORDER), latest.get(Kind.OUT_OF_COUNTY)
    if order and order.ordered_slug:
        outdated = f"{order.ordered_name} has closed." if order.ordered_slug in closed else ""
        return Standing(closed, order, exception, order.ordered_slug, outdated=outdated or _overruled(order))
    if routing.centralized and not result.extremis:
        return Standing(closed, order, exception, None, needs_order=True)
    outdated = _what_changed(decision, routing, closed)
    return Standing(closed, order, exception, result.destination, result.advise, outdated=outdated)


def _overruled(order: RoutingRequest) -> str:
    later = RoutingRequest.objects.filter(unit=order.unit_id, state=State.ORDERED, answered_at__gt=order.answered_at)
    latest = later.order_by("answered_at").last()
    differs = latest and latest.ordered_slug != order.ordered_slug
    return f"A later order sends this unit to {latest.ordered_name}." if latest and differs else ""


def queue_for(decision: Decision, routing: Routing) -> tuple[str, ...] | None:
    """A unit that is under way still holds the turn that it took."""
    if routing.in_force != Routing.Mode.ROTATION:
        return None
    return routing.queue(
        decision.county, decision.transport or Transport.objects.filter(pk__in=decision.aboard).first()
    )


def has_moved_on(decision: Decision) -> bool:
    """Whether its minutes are from a place that the unit has left."""
    was_old = decision.made_at - decision.located > Position.FRESH_FOR
    return decision.under_way and (was_old or timezone.now() - decision.made_at > Position.FRESH_FOR)


def suggestion_now(decision: Decision, routing: Routing, closed: frozenset[str]) -> tuple[str | None, str | None]:
    """The destination and advice under the present closures, statuses and queue. Scores stay as the crew saw them."""
    then, now = decision.scenario, decision.recommendation
    queue, states = queue_for(decision, routing), _states_now(decision, closed)
    if queue != then.rotation_queue or states != then.hospitals:
        now = decide(decision.county, then.model_copy(update={"hospitals": states, "rotation_queue": queue}))
    return now.destination, now.advise


def _states_now(decision: Decision, closed: frozenset[str]) -> dict[str, HospitalState]:
    raised = flags(decision.county)

    def updated(slug: str, state: HospitalState) -> HospitalState:
        now = {"closed": slug in closed, "statuses": tuple(each.key for each in raised.get(slug, ()))}
        return state if (state.closed, state.statuses) == tuple(now.values()) else state.model_copy(update=now)

    return {slug: updated(slug, state) for slug, state in decision.scenario.hospitals.items()}


def _news(decision: Decision, closed: frozenset[str]) -> Iterator[str]:
    county = decision.county
    for slug, now in _states_now(decision, closed).items():
        then, name = decision.scenario.hospitals[slug], county.destinations[slug].name
        if then.closed != now.closed:
            yield f"{name} has {'closed' if now.closed else 'reopened'}."
        for kind in county.statuses:
            if (kind.key in then.statuses) != (kind.key in now.statuses):
                yield f"{kind.label} has {'begun' if kind.key in now.statuses else 'ended'} at {name}."


def _what_changed(decision: Decision, routing: Routing, closed: frozenset[str]) -> str:
    result, then, county = decision.recommendation, decision.scenario, decision.county
    if suggestion_now(decision, routing, closed) != (result.destination, result.advise):
        if changes := " ".join(_news(decision, closed)):
            return changes
        if then.rotation_queue is not None and routing.queue(county) is not None:
            return "Another crew has just taken this turn in the rotation."
        return f"{routing} is now in force."
    if decision.county_version_id != current_version().number:
        return "The county's rules have changed."
    if decision.under_way and timezone.now() - decision.made_at > Position.FRESH_FOR:
        return "The unit has moved on since this was worked out."
    if timezone.now() - decision.made_at > SHELF_LIFE:
        return f"This was worked out over {SHELF_LIFE.seconds // 60} minutes ago."
    return ""
