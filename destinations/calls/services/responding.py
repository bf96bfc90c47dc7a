"""A unit's own times and position."""

from contextlib import suppress
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.shortcuts import get_object_or_404

from destinations.calls import selectors
from destinations.calls.models import Assignment, Call, Certificate, Post
from destinations.calls.services.carrying import follow_transport as follow_transport
from destinations.calls.services.carrying import require_fit_to_transport as require_fit_to_transport
from destinations.calls.services.common import address_of, alarm_of, carry_on, move, place, redraw, take
from destinations.transports.models import Unit
from destinations.transports.positions import fresh_position
from destinations.transports.selectors import unit_of
from destinations.transports.services.positions import report_position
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
    # The middle of a town is a worse guide to where it is than its own phone.
    if assignment.arrived and call.point and (call.located_by or not fresh_position(assignment.unit)):
        place(assignment.unit, call.point)
    carry_on(actor, call)


def take_up_call(actor: User, message: Message, **kwargs: Any) -> None:
    """A crew that acknowledges a new call's page has acknowledged the call, and dispatch must know."""
    mine = selectors.own_assignment(actor) if message.kind == "call" else None
    if mine and message.alarm == alarm_of(mine):
        with suppress(Conflict):  # it is further on than that
            stamp(actor=actor, call=mine.call, assignment=mine, step=Step.ACKNOWLEDGED)


def work_in_hand(user: User, **kwargs: Any) -> str | None:
    mine = selectors.own_assignment(user)
    return address_of(mine.call) if mine and current_county().dispatch.plan != "none" else None


def post_unit(*, actor: User, unit: Unit, point: Point | None, **settings: Any) -> None:
    """The settings are `kind` and `in_service`. A crew gives only its own position, which is kept only on shift."""
    if settings or not actor.is_crew or unit != unit_of(actor):
        _post(actor, unit, point, settings)
    elif point:
        report_position(actor=actor, unit=unit, point=point)


@transaction.atomic
def _post(actor: User, unit: Unit, point: Point | None, settings: dict[str, Any]) -> None:
    require(actor, DISPATCH)
    post = Post.objects.select_for_update().get_or_create(unit=unit)[0]
    if settings:
        before = {name: getattr(post, name) for name in settings}
        post.kind = one_of("kind", settings.get("kind", post.kind), Post.Kind.values, missing="Choose one.")
        post.in_service = settings.get("in_service", post.in_service)
        post.save()
        record(actor, "unit.posted", str(unit), before=before, after=settings)
    if point:
        place(unit, point)
    redraw()


@transaction.atomic
def certify(*, actor: User, dispatchers: list[User]) -> None:
    require(actor, ADMINS)
    before = sorted(Certificate.objects.values_list("user__username", flat=True))
    Certificate.objects.all().delete()
    Certificate.objects.bulk_create(Certificate(user=each) for each in dispatchers)
    after = sorted(each.username for each in dispatchers)
    record(actor, "dispatchers.certified", "EMD certificates", before={"held by": before}, after={"held by": after})
