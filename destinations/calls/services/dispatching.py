"""Sending units, changing how they respond, and closing the call."""

import re

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from destinations.calls import fleet, selectors
from destinations.calls.closer import beats
from destinations.calls.models import Assignment, Call, Mode, Post
from destinations.calls.services.common import (
    alarm_crew,
    alarm_dispatch,
    finish,
    log,
    move,
    page_audience,
    page_unit,
    remember,
    replan,
    set_mode,
    set_on_call,
    take,
)
from destinations.calls.situation import Situation
from destinations.calls.whereabouts import Drives
from destinations.transports.models import Unit
from destinations.transports.services.common import lock_routing
from destinations.transports.services.sending import leave_drill
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.inbox.services import sentence
from notifications.services import settle

Step = Assignment.Step
# Besides a unit on the call, who may have asked a dispatcher for a change.
ASKERS = {"dispatch": "Dispatch", "law": "Law enforcement on scene", "public": "The caller or the public"}


@transaction.atomic
def send(*, actor: User, call: Call, units: list[Unit], why: str = "", drives: Drives | None = None) -> None:
    """Any free unit may go, with a reason if it does not suit. With none, only the plan's wider audience is paged."""
    lock_routing()  # as whoever starts a trip does, so that a unit cannot take a call and a patient in one moment
    call, why = take(actor, call, DISPATCH), one_line("why", why, limit=300, missing=None)
    now = Situation(call, fleet.fleet(call.point, drives=drives))
    if now.is_slow:
        remember(call, "slow")
    resources = {each.unit: each for each in now.units}
    if not units and now.response.audience == "units":
        raise ValidationError({"units": "Choose a unit."})
    for unit in units:
        resource = resources.get(unit)
        if resource is None or not resource.free:
            raise Conflict(f"{unit} is no longer available. Nothing was sent.")
        if not (why or fleet.suits(resource.post.kind, unit.level, now.response)):
            raise ValidationError({"why": f"{unit} is not the kind that this call takes. Say why it goes."})
    for unit in dict.fromkeys(units):
        _assign(actor, now, resources[unit], [resources[each] for each in units], why)
    is_first = "dispatched" not in call.marks
    remember(call, "dispatched")
    now = replan(actor, call, units=fleet.fleet(call.point, drives=drives))
    if units and call.waiting_for != "Uncovered":
        settle(f"uncovered:{call.pk}")
    if now.response.audience != "units" and (is_first or not units):
        log(actor, call, "paged", f"Paged the {now.response.audience}.")
        page_audience(now, now.response.audience, now.page(call.mode))


@transaction.atomic
def reprioritize(*, actor: User, call: Call, mode: str, priority: str, asker: str, why: str) -> None:
    call, why = take(actor, call, DISPATCH), _reason(why)
    now = Situation(call)
    facts, who = _asker(actor, now, asker)
    one_of("mode", mode, Mode.values, missing="Choose the mode.")
    if call.plan.priorities:
        one_of("priority", priority, call.plan.priorities, missing="Choose the priority.")
    elif not re.fullmatch(r"[0-9]{1,2}" if call.priority else r"[0-9]{0,2}", priority):
        raise ValidationError({"priority": "Enter its number."})
    if (mode, priority) == (call.mode, call.priority):
        raise Conflict("That is how it already stands.")
    for action, changing in (("order", mode != call.mode), ("priority", priority != call.priority)):
        if changing:
            now.require(action, *facts)
    set_on_call(actor, call, "mode", mode, f"{who}: {why}")
    set_on_call(actor, call, "priority", priority, f"{who}: {why}")
    replan(actor, call, "UPDATE.")


@transaction.atomic
def direct(*, actor: User, call: Call, assignment: Assignment, order: str, why: str, asker: str = "") -> None:
    """Upgrade, downgrade or cancel one unit. A unit may alter its own mode at will, but never without a note."""
    call, why = take(actor, call), _reason(why)
    now = Situation(call)
    target = next((each for each in now.sent if each == assignment and each.responding), None)
    if target is None:
        raise Conflict(f"{assignment} is no longer on its way.")
    one_of("order", order, [*Mode.values, "cancel"], missing="Choose one.")
    facts, who = _asker(actor, now, asker)
    its_own = f"by:{target.pk}" in facts and order != "cancel"
    if not its_own:
        now.require("cancel" if order == "cancel" else "order", *facts, *now.unit_facts(target))
    if order == "cancel":
        stand_down(actor, target, f"CANCELLED. {who}: {why}")
        replan(actor, call)
    elif order == target.mode:
        raise Conflict(f"{target} is already {order}.")
    else:
        set_mode(actor, target, order, f"{who}: {why}")
        if not its_own:
            page_unit(now, target, f"Now {order}.")
    if actor.role not in DISPATCH:
        alarm_dispatch(call, f"{target} is {'cancelled' if order == 'cancel' else order}. {who}: {why}", "altered")


@transaction.atomic
def close(*, actor: User, call: Call, outcome: str, why: str = "") -> None:
    call = take(actor, call, DISPATCH)
    one_of("outcome", outcome, Call.Outcome.values, missing="Choose one.")
    asked = "Say all that was done to find the patient." if outcome == Call.Outcome.UNFOUNDED else "Give the reason."
    why = one_line("why", why, limit=500, missing=None if outcome == Call.Outcome.DONE else asked)
    now = Situation(call)
    now.require("close", f"outcome:{outcome}")
    if carrying := next((each for each in now.sent if each.step == Step.TRANSPORTING), None):
        raise Conflict(f"{carrying} is still transporting.")
    for each in now.sent:
        if each.responding:
            stand_down(actor, each, f"CANCELLED. {why}")
        elif each.active:
            move(actor, each, Step.CLEAR)
    finish(actor, call, outcome, why)


def stand_down(actor: User, assignment: Assignment, why: str) -> None:
    call = assignment.call
    move(actor, assignment, Step.CLEAR, why)
    text = f"{sentence(why.strip())} {assignment}, do not go on to {call.location or call}."
    alarm_crew(assignment, text)


def _assign(actor: User, now: Situation, resource: fleet.Resource, with_it: list[fleet.Resource], why: str) -> None:
    call, post = now.call, resource.post
    # AD2: an ambulance is told when it will be there well before a unit that was sent first, or with it.
    overtakes = post.role == Post.Kind.AMBULANCE and any(beats(resource, each) for each in [*now.coming, *with_it])
    is_closer = overtakes or (now.closer is not None and now.closer.near == resource)
    leave_drill(actor, resource.unit, "Its unit has a real call.")
    assignment = call.assignments.create(
        unit=resource.unit, kind=post.kind, role=post.role, minutes=resource.minutes, closer=is_closer
    )
    move(actor, assignment, Step.DISPATCHED, why)
    if replaced := call.assignments.filter(gap=True, role=post.role).first():
        call.assignments.filter(pk=replaced.pk).update(gap=False)


def _reason(why: str) -> str:
    return one_line("why", why, limit=300, missing="Say why. It goes in the call's log.")


def _asker(actor: User, now: Situation, asker: str) -> tuple[set[str], str]:
    """Facts about who wants a change, and their name. A crew speaks only for its own unit."""
    if actor.role not in DISPATCH:
        if not selectors.is_on(actor, now.call):
            raise PermissionDenied("This is for dispatch, and the units on the call.")
        asker = str(getattr(selectors.own_assignment(actor), "pk", ""))
    if unit := next((each for each in now.sent if str(each.pk) == asker), None):
        facts = [unit.pk, unit.role, "als" if unit.is_als else "bls", *unit.reached]
        return {f"by:{each}" for each in facts}, str(unit)
    return {f"by:{one_of('asker', asker, ASKERS, missing='Say who asked.')}"}, ASKERS[asker]
