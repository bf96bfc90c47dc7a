"""What crews ask of on-call staff: an order (VII.F), or leave to go out of the county (IV.D.3)."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import Decision, RoutingRequest, Unit
from destinations.transports.places import require_taken
from destinations.transports.services.common import lock_routing, redraw_unit
from destinations.transports.services.units import acting_unit
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, EMS, Roles, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import is_open
from edstatus.inbox.services import raise_alarm, sentence
from edstatus.oncall import escalation
from notifications.services import settle

Kind, State = RoutingRequest.Kind, RoutingRequest.State


@transaction.atomic
def ask_for_order(
    *,
    actor: User,
    decision: Decision,
    sex: str,
    impression: str,
    proposed: Hospital | None = None,
    unit: Unit | None = None,
) -> RoutingRequest:
    selectors.require_decision(actor, decision)
    sex = one_of("sex", sex, RoutingRequest.Sex.values, missing="Choose one.")
    impression = one_line("impression", impression, limit=200, missing="Give your impression.")
    if not lock_routing().centralized:
        raise Conflict("Centralized routing is not in force, so the destination is yours to confirm.")
    unit = _unit(actor, decision, unit)
    return file_request(actor, decision, unit, Kind.ORDER, sex=sex, impression=impression, proposed=proposed)


@transaction.atomic
def ask_to_leave_county(
    *, actor: User, decision: Decision, facility: str, arrangements: str, impression: str, unit: Unit | None = None
) -> RoutingRequest:
    selectors.require_decision(actor, decision)
    details = {
        "facility": one_line("facility", facility, limit=100, missing="Name the facility."),
        "arrangements": one_line("arrangements", arrangements, limit=200, missing="Say who will receive the patient."),
        "impression": one_line("impression", impression, limit=200, missing="Say how the patient is."),
    }
    lock_routing()
    return file_request(actor, decision, _unit(actor, decision, unit), Kind.OUT_OF_COUNTY, **details)


def file_request(asker: User, decision: Decision, unit: Unit, kind: str, **details: Any) -> RoutingRequest:
    """The caller holds the routing lock."""
    if decision.requests.filter(kind=kind, state=State.WAITING).exists():
        raise Conflict("On-call staff already have this request.")
    about_the_trip = RoutingRequest.objects.filter(decision__transport=decision.transport_id or 0, kind=kind)
    if waiting := about_the_trip.filter(state=State.WAITING).last():
        return _restate(asker, waiting, decision, details)
    request = RoutingRequest.objects.create(kind=kind, decision=decision, unit=unit, asked_by=asker, **details)
    record(asker, "routing.requested", str(request), after={"kind": kind, "unit": unit.name})
    minutes = current_county().intervals.escalate_routing_minutes
    escalation.begin("routing_request", _question(request), alarm=_alarm(request), minutes=minutes, needs_answer=True)
    redraw_unit(unit, asker)
    return request


def _restate(asker: User, request: RoutingRequest, decision: Decision, details: dict[str, Any]) -> RoutingRequest:
    """Two requests for one trip could get two orders. The first keeps its place, and takes the later answers."""
    for name, value in (details | {"decision": decision}).items():
        setattr(request, name, value)
    request.save()
    record(asker, "routing.requested", str(request), after={"kind": request.kind, "unit": request.unit.name})
    redraw_unit(request.unit, asker)
    return request


@transaction.atomic
def give_order(
    *, actor: User, request: RoutingRequest, hospital: Hospital | None, answer: str = "", neighbour: str = ""
) -> RoutingRequest:
    request = _take(actor, request, EMS, Kind.ORDER)
    if hospital and not is_open(hospital):
        raise Conflict(f"{hospital.name} is closed. Choose another hospital.")
    if (place := current_county().destinations.get(hospital.slug if hospital else neighbour)) is None:
        raise ValidationError({"hospital": "Choose the hospital."})
    if request.decision.scenario.request.air and not place.helipad:
        raise ValidationError({"hospital": f"This is an aircraft, and {place.name} has no approved helipad."})
    require_taken(place.slug, [request.decision.scenario.request, *request.decision.scenario.aboard])
    request.hospital = hospital
    if hospital is None:
        request.neighbour, request.facility = place.slug, place.name
    silence_orders(request.unit)
    return _answer(actor, request, State.ORDERED, f"GO TO {place.name}, by order of EMS staff.", answer)


@transaction.atomic
def grant_exception(*, actor: User, request: RoutingRequest, answer: str = "") -> RoutingRequest:
    request = _take(actor, request, EMS, Kind.OUT_OF_COUNTY)
    return _answer(actor, request, State.GRANTED, f"GRANTED: you may transport to {sentence(request.facility)}", answer)


@transaction.atomic
def refuse_exception(*, actor: User, request: RoutingRequest, reason: str) -> RoutingRequest:
    request = _take(actor, request, EMS, Kind.OUT_OF_COUNTY)
    reason = one_line("reason", reason, limit=200, missing="Give the reason.")
    return _answer(actor, request, State.REFUSED, "REFUSED: stay in the county.", reason)


@transaction.atomic
def withdraw_request(*, actor: User, request: RoutingRequest) -> RoutingRequest:
    return _end(actor, _take(actor, request, DECIDERS, request.kind), State.WITHDRAWN)


def drop_requests(actor: User, decision: Decision) -> None:
    """The crew has set off, so nothing about this decision is waiting any more."""
    for request in decision.requests.filter(state=State.WAITING):
        _end(actor, request, State.WITHDRAWN)


def silence_orders(unit: Unit) -> None:
    """A unit goes to one place, so an order that it never took up must not sound over a later order or trip."""
    unused = unit.requests.filter(state=State.ORDERED, decision__choices=None)
    settle(*(f"answered:{pk}" for pk in unused.values_list("decision", flat=True)))


def release_waiting_crews() -> None:
    for request in RoutingRequest.objects.filter(kind=Kind.ORDER, state=State.WAITING):
        _answer(None, request, State.WITHDRAWN, "Centralized routing has ended. Confirm the destination yourself.", "")


def _unit(actor: User, decision: Decision, unit: Unit | None) -> Unit:
    if decision.choices.exists():
        raise Conflict("This decision has already been acted on. Ask again from the transport.")
    return decision.transport.unit if decision.transport else acting_unit(actor, unit)


def _take(actor: User, request: RoutingRequest, roles: Roles, kind: str) -> RoutingRequest:
    require(actor, roles)
    if not selectors.requests_for(actor).filter(pk=request.pk).exists():
        raise PermissionDenied("This is not your request.")
    lock_routing()
    request = RoutingRequest.objects.select_for_update(no_key=True).get(pk=request.pk)
    if request.kind != kind:
        raise Conflict("This request is of another kind, and takes another answer.")
    if request.state != State.WAITING:
        raise Conflict(f"This request is no longer waiting: it was {request.state}.")
    return request


def _answer(actor: User | None, request: RoutingRequest, state: str, news: str, answer: str) -> RoutingRequest:
    request.answer = one_line("answer", answer, limit=200, missing=None)
    _end(actor, request, state)
    text, link = f"{request.unit}: {news} {request.answer}".strip(), reverse("decision", args=[request.decision_id])
    crew = selectors.crew_of(request.unit, request.asked_by)
    raise_alarm(crew, "routing_order", text, alarm=f"answered:{request.decision_id}", link=link, insist=True)
    return request


def _end(actor: User | None, request: RoutingRequest, state: str) -> RoutingRequest:
    request.state, request.answered_by, request.answered_at = state, actor, timezone.now()
    request.save()
    after = {"state": state, "hospital": request.ordered_name or None, "answer": request.answer or None}
    record(actor, f"routing.{state}", str(request), before={"state": State.WAITING}, after=after)
    escalation.end(_alarm(request))
    redraw_unit(request.unit, request.asked_by)
    return request


def _question(request: RoutingRequest) -> str:
    """Nothing of the patient: this goes out as a page."""
    wants = "needs a destination" if request.kind == Kind.ORDER else "asks to transport out of the county"
    return f"ROUTING REQUEST: {request.unit} {wants}."


def _alarm(request: RoutingRequest) -> str:
    return f"routing-request:{request.pk}"
