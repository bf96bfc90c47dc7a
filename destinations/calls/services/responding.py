"""A unit's own times and position, and the join with its transport."""

from contextlib import suppress
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone

from destinations.calls import fleet, selectors
from destinations.calls.models import Assignment, Call, Certificate, Post
from destinations.calls.services.common import address_of, alarm_of, lock, move, redraw, replan, take
from destinations.calls.services.dispatching import finish
from destinations.calls.situation import Situation
from destinations.transports.models import Event, Transport, Unit
from destinations.transports.selectors import unit_of
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, DISPATCH, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_of
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from notifications.models import Message

Step = Assignment.Step


def next_steps(assignment: Assignment, *, staging: bool) -> list[Step]:
    """The usual one first. A unit cannot clear before it has reached the scene: it must be cancelled."""
    if not assignment.active or assignment.transport_id:
        return []
    left_out = {Step.STAGED: not staging, Step.CLEAR: not assignment.arrived}
    # Stamped by hand only for a trip to somewhere that is no ED.
    left_out[Step.TRANSPORTING] = not assignment.arrived or assignment.role != Post.Kind.AMBULANCE
    later = list(Step)[list(Step).index(Step(assignment.step)) + 1 :]
    return [each for each in later if not left_out.get(each)]


@transaction.atomic
def stamp(*, actor: User, call: Call, assignment: Assignment, step: str) -> None:
    """By its crew, or by a dispatcher who hears it on the radio."""
    call = take(actor, call)
    if actor.role not in DISPATCH and selectors.own_assignment(actor) != assignment:
        raise PermissionDenied("This is not your unit.")
    assignment = get_object_or_404(call.assignments, pk=assignment.pk)
    if step not in next_steps(assignment, staging=True):
        raise Conflict(f"{assignment} is now: {assignment.get_step_display().lower()}.")
    if step == Step.TRANSPORTING:
        require_fit_to_transport(call, assignment)
    move(actor, assignment, step)
    if assignment.arrived and call.point:
        _place(assignment.unit, call.point)
    _carry_on(actor, call)


def take_up_call(actor: User, message: Message, **kwargs: Any) -> None:
    """A crew that acknowledges a new call's page has acknowledged the call, and dispatch must know."""
    mine = selectors.own_assignment(actor) if message.kind == "call" else None
    if mine and message.alarm == alarm_of(mine):
        with suppress(Conflict):  # it is further on than that
            stamp(actor=actor, call=mine.call, assignment=mine, step=Step.ACKNOWLEDGED)


def follow_transport(transport: Transport, event: Event, **kwargs: Any) -> None:
    """A trip that starts while its unit is on a call belongs to that call."""
    found = Assignment.objects.filter(unit=transport.unit).exclude(step=Step.CLEAR).first()
    if found is None or transport.drill or found.transport_id not in (None, transport.pk):
        return
    call = lock(found.call)
    assignment = call.assignments.get(pk=found.pk)
    if not assignment.transport_id and event.kind == Event.Kind.SENT and assignment.active:
        if transport.decision_id:  # in a Med-Alert, the scene lead's word is enough
            require_fit_to_transport(call, assignment)
        assignment.transport = transport
        move(event.by, assignment, Step.TRANSPORTING, f"To {transport.destination}")
        transport.note = transport.note or call.nature[:120]
        transport.save(update_fields=["note"])
    elif assignment.transport_id and transport.state == Transport.State.CANCELLED:
        assignment.transport = None
        move(event.by, assignment, Step.AT_PATIENT, "Its transport was cancelled")
    elif assignment.transport_id and not transport.active:
        move(event.by, assignment, Step.CLEAR, transport.get_state_display())
        if hospital := transport.hospital and current_county().by_slug.get(transport.hospital.slug):
            _place(assignment.unit, hospital)
        _carry_on(event.by, call)


def work_in_hand(user: User, **kwargs: Any) -> str | None:
    mine = selectors.own_assignment(user)
    return address_of(mine.call) if mine and current_county().dispatch.plan != "none" else None


@transaction.atomic
def post_unit(*, actor: User, unit: Unit, point: Point | None, **settings: Any) -> None:
    """The settings are `kind` and `in_service`. A crew gives only its own position."""
    post = fleet.post_of(unit)
    if settings or unit != unit_of(actor):
        require(actor, DISPATCH)
    if settings:
        before = {name: getattr(post, name) for name in settings}
        post.kind = one_of("kind", settings.get("kind", post.kind), Post.Kind.values, missing="Choose one.")
        post.in_service = settings.get("in_service", post.in_service)
        post.save()
        record(actor, "unit.posted", str(unit), before=before, after=settings)
    if point:
        _place(unit, point)
    redraw()


@transaction.atomic
def certify(*, actor: User, dispatchers: list[User]) -> None:
    require(actor, ADMINS)
    before = sorted(Certificate.objects.values_list("user__username", flat=True))
    Certificate.objects.all().delete()
    Certificate.objects.bulk_create(Certificate(user=each) for each in dispatchers)
    after = sorted(each.username for each in dispatchers)
    record(actor, "dispatchers.certified", "EMD certificates", before={"held by": before}, after={"held by": after})


def require_fit_to_transport(call: Call, assignment: Assignment) -> None:
    now = Situation(call)
    now.require("transport", *now.unit_facts(assignment))


def _carry_on(actor: User, call: Call) -> None:
    """A call closes by itself once a patient has been taken and every unit is clear, if the plan lets it."""
    now = replan(actor, call)
    if not any(each.active for each in now.sent) and any(Step.TRANSPORTING in each.reached for each in now.sent):
        try:
            now.require("close", f"outcome:{Call.Outcome.DONE}")
        except Conflict:
            return
        finish(actor, call, Call.Outcome.DONE)


def _place(unit: Unit, point: Point) -> None:
    where = {"position": point.model_dump(include={"latitude", "longitude"}), "placed_at": timezone.now()}
    Post.objects.update_or_create(unit=unit, defaults=where | {"place": current_county().whereabouts(point)[:100]})
