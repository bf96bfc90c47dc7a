"""Sending units, changing how they respond, and closing the call."""

import re

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from destinations.calls import fleet, selectors
from destinations.calls.models import Assignment, Call, Mode
from destinations.calls.services.common import (
    address_of,
    alarm_dispatch,
    alarm_of,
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
from destinations.transports.models import Unit
from destinations.transports.selectors import crew_of
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.inbox.services import raise_alarm, sentence
from notifications.services import settle

Step = Assignment.Step
# Besides a unit on the call, who may have asked a dispatcher for a change.
ASKERS = {"dispatch": "Dispatch", "law": "Law enforcement on scene", "public": "The caller or the public"}


@transaction.atomic
def send(*, actor: User, call: Call, units: list[Unit], why: str = "") -> None:
    """Any free unit may go, with a reason if it does not suit. With none, only the plan's wider audience is paged."""
    call = take(actor, call, DISPATCH)
    now, why = Situation(call), one_line("why", why, limit=300, missing=None)
    resources = {each.unit: each for each in now.units}
    if not units and now.response.audience == "units":
        raise ValidationError({"units": "Choose a unit."})
    for unit in units:
        resource = resources.get(unit)
        if resource is None or not resource.free:
            raise Conflict(f"{unit} is no longer available. Nothing was sent.")
        if not (why or fleet.suits(resource.post.kind, unit.level, now.response)):
            raise ValidationError({"why": f"{unit} is not the kind that this call takes. Say why it goes."})
        try:
            details = {"kind": resource.post.kind, "role": resource.post.role, "minutes": resource.minutes}
            assignment = call.assignments.create(unit=unit, **details)
        except IntegrityError:
            raise Conflict(f"{unit} has just been sent to another call. Nothing was sent.") from None
        move(actor, assignment, Step.DISPATCHED, why)
    is_first = "dispatched" not in call.marks
    remember(call, "dispatched")
    now = replan(actor, call)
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


def finish(actor: User, call: Call, outcome: str, why: str = "") -> None:
    call.outcome = outcome
    call.save()
    log(actor, call, "closed", f"Closed. {call.get_outcome_display()}.", why)
    settle(*(f"{about}:{call.pk}" for about in ("call", "parked", "page_failed", "altered", "safety")))


def stand_down(actor: User, assignment: Assignment, why: str) -> None:
    call = assignment.call
    move(actor, assignment, Step.CLEAR, why)
    text = f"{sentence(why.strip())} {assignment}, do not go on to {call.location or call}."
    raise_alarm(crew_of(assignment.unit), "call", text, alarm=alarm_of(assignment), link=address_of(call))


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
