"""The join between a call and its unit's trips. A trip is a call's only when the crew says so."""

from typing import Any

from django.db.models import QuerySet

from destinations.calls.models import Assignment, Call
from destinations.calls.services.common import alarm_dispatch, carry_on, lock, log, move, place, replan
from destinations.calls.situation import Situation
from destinations.transports.models import Event, Transport, Unit
from destinations.transports.signals import CallInHand
from edstatus.accounts.models import User
from edstatus.core.prepared import Prepared
from edstatus.county.selectors import current_county

Step = Assignment.Step


def call_in_hand(unit: Unit, **kwargs: Any) -> CallInHand | None:
    found = _assignment_of(unit)
    if found is None:
        return None
    call = found.call
    return CallInHand(", ".join(filter(None, [f"{call}: {call.nature[:60]}", call.location])), found.arrived)


def follow_transport(transport: Transport, event: Event, for_call: bool | None = None, **kwargs: Any) -> None:
    found = None if transport.drill else _assignment_of(transport.unit)
    if found is None or not _matters(found, transport, event):
        return
    assignment = lock(found.call).assignments.get(pk=found.pk)
    if not assignment.active:
        return
    if for_call is None and transport.decision_id and transport.active and transport.events.count() == 1:
        for_call = assignment.arrived
    if for_call:
        require_fit_to_transport(assignment.call, assignment)
        _join(event.by, assignment, transport)
        transport.note = transport.note or assignment.call.nature[:120]
        transport.save(update_fields=["note"])
    elif event.kind == Event.Kind.SENT and _leaves_its_own_med_alert(assignment, transport):
        _join(event.by, assignment, transport)
    else:
        _settle(event.by, assignment, transport)


def require_fit_to_transport(call: Call, assignment: Assignment) -> None:
    now = Situation(call)
    now.require("transport", *now.unit_facts(assignment))


@Prepared
def _in_hand(unit_id: int) -> QuerySet[Assignment]:
    return Assignment.objects.filter(unit=unit_id).exclude(step=Step.CLEAR).select_related("call").order_by("pk")


def _assignment_of(unit: Unit) -> Assignment | None:
    return next(iter(_in_hand(unit.pk)), None)


def _matters(assignment: Assignment, transport: Transport, event: Event) -> bool:
    """Most events of a trip change nothing here, and must not wait for the call's lock."""
    if not transport.active:
        return assignment.transport_id is not None
    # A transfer of care that is undone puts a patient back aboard a unit that may since have been sent.
    on_its_way = transport.state == Transport.State.EN_ROUTE and event.kind in (Event.Kind.SENT, Event.Kind.CORRECTED)
    return on_its_way and transport.pk not in (*assignment.trips, assignment.transport_id)


def _leaves_its_own_med_alert(assignment: Assignment, transport: Transport) -> bool:
    """The Med-Alert was declared from this call, and the crew has said that it is at this call's scene."""
    return not transport.decision_id and assignment.arrived and "med_alert" in assignment.call.marks


def _join(actor: User, assignment: Assignment, transport: Transport) -> None:
    call = assignment.call
    assignment.trips = [*assignment.trips, transport.pk]
    if assignment.transport_id:
        assignment.save()
        log(actor, call, "aboard", f"{assignment}: another patient aboard.", f"To {transport.destination}", assignment)
    else:
        assignment.transport = transport
        move(actor, assignment, Step.TRANSPORTING, f"To {transport.destination}")


def _settle(actor: User, assignment: Assignment, latest: Transport) -> None:
    """By every patient of the unit's, since their trips may end in any order."""
    trips = assignment.unit.transports.filter(drill=False).order_by("pk")
    aboard = list(trips.filter(state__in=Transport.ACTIVE))
    taken = trips.filter(pk__in=[*assignment.trips, assignment.transport_id or 0])
    ours = list(taken.exclude(state=Transport.State.CANCELLED))
    assignment.transport = next((each for each in ours if each.active), ours[-1] if ours else None)
    if aboard and ours:
        assignment.save()
    elif aboard:
        _call_away(actor, assignment, aboard[-1])
    elif not ours:
        move(actor, assignment, Step.AT_PATIENT, "Its transport was cancelled")
    else:
        last = latest if latest.arrived_at else ours[-1]
        move(actor, assignment, Step.CLEAR, last.get_state_display())
        if destination := current_county().destinations.get(last.slug):
            place(assignment.unit, destination)
        carry_on(actor, assignment.call)


def _call_away(actor: User, assignment: Assignment, transport: Transport) -> None:
    """Its patient is not the call's, so the call's is still waiting. Nothing is carried over, and nothing closes."""
    call, whose = assignment.call, "another patient" if transport.decision_id else "patients from a Med-Alert"
    assignment.called_away = assignment.gap = True
    move(actor, assignment, Step.CLEAR, f"Called away, with {whose}")
    others = " and ".join(str(each) for each in replan(actor, call).sent if each.active)
    left = f"{assignment} has left with {whose}. " + (f"Still on it: {others}." if others else "No unit is on it.")
    heading = "UNCOVERED. " if call.waiting_for == "Uncovered" else ""
    alarm_dispatch(call, f"{heading}{left} {call.nature[:40]}, {call.location or 'location not known'}.", "uncovered")
