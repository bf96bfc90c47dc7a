from typing import Any

from django.shortcuts import get_object_or_404

from destinations.calls import fleet, likeness, selectors
from destinations.calls.addresses import finding
from destinations.calls.forms import IntakeForm
from destinations.calls.locating import to_navigate
from destinations.calls.models import AddressFile, Assignment, Call, Entry, Post
from destinations.calls.services.responding import next_steps
from destinations.calls.situation import Situation
from destinations.calls.whereabouts import latest_fixes
from destinations.transports.maps import directions
from destinations.transports.models import Event, Position, Shift, Unit
from destinations.transports.selectors import unit_of
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, DECIDERS, DISPATCH
from edstatus.county.selectors import current_county
from edstatus.live.cues import follow, rows
from edstatus.live.regions import ANY_EMS_STAFF, Common, Personal, Watched, shared

follow(Assignment, Call, Entry, Post)

# Positions come many times a second in a large county, so the console does not watch them, and looks this often.
POSITIONS_SECONDS = 10
FLEET: Watched = ("calls", Event, Post, Shift, Unit)


@shared
def _call(pk: int) -> Call:
    selectors.plan_in_force()
    return get_object_or_404(Call, pk=pk)


@shared
def _situation(pk: int, ask: bool) -> Situation:
    return Situation.on_screen(_call(pk), ask=ask)


def _open_calls(user: User) -> list[Call]:
    return list(selectors.calls_for(user).filter(outcome="").prefetch_related("assignments__unit"))


class Details(Common):
    name, template, roles = "call-details", "calls/live/details.html", DISPATCH
    pk: int

    def context(self, viewer: None) -> dict[str, Any]:
        call = _call(self.pk)
        form = IntakeForm(call.plan, call)
        return {"call": call, "plan": call.plan, "form": form, "has_addresses": finding.are_loaded()}

    def watches(self, viewer: None) -> Watched:
        return [_call(self.pk), rows(Entry, call=self.pk), "addresses"]


class Response(Personal):
    name, template, roles = "call", "calls/live/call.html", DISPATCH
    check_seconds = POSITIONS_SECONDS
    pk: int
    move: bool

    def context(self, viewer: User) -> dict[str, Any]:
        call = _call(self.pk)
        # Once a call is placed or has units, a stray tap must not move it: any action would save that.
        settled = call.located_by or "dispatched" in call.marks
        picking = not call.outcome and (self.move or not settled)
        return _about(_situation(self.pk, True), viewer) | {"picking": picking, "form": IntakeForm(call.plan, call)}

    def watches(self, viewer: User) -> Watched:
        return FLEET


class Queue(Common):
    """`pk` is the call that the console has open, or 0."""

    name, template, roles = "call-queue", "calls/live/queue.html", DISPATCH
    check_seconds = POSITIONS_SECONDS
    pk: int

    def context(self, viewer: None) -> dict[str, Any]:
        selectors.plan_in_force()
        calls, now = _open_calls(ANY_EMS_STAFF), _situation(self.pk, True) if self.pk else None
        return {
            "dispatching": True,
            "call": now and now.call,
            "calls": calls,
            "parked": [each for each in calls if each.planned["parked"]],
            "alike": [each for each in calls if likeness.among(each, calls)],
            "units": now.units if now else fleet.fleet(),
        }

    def watches(self, viewer: None) -> Watched:
        return FLEET


class Responder(Personal):
    """The call numbered `pk`, for as long as it is theirs to see. Otherwise, their open calls."""

    name, template, roles = "responder", "calls/live/responder.html", DECIDERS - DISPATCH
    pk: int
    device: str

    def context(self, viewer: User) -> dict[str, Any]:
        selectors.plan_in_force()
        if self.pk and selectors.calls_for(viewer).filter(pk=self.pk).exists():
            # Only the console shows minutes, so a responder's page never waits for the road server.
            now = _situation(self.pk, False)
            return _about(now, viewer) | {"directions": directions(to_navigate(now.call, now.county), self.device)}
        unit = unit_of(viewer)
        fix = unit and latest_fixes(current_county(), [fleet.post_of(unit)]).get(unit.pk)
        return {"calls": _open_calls(viewer), "unit": unit, "fix": fix}

    def watches(self, viewer: User) -> Watched:
        unit = unit_of(viewer)
        yield from (rows(model, unit=unit) for model in (Assignment, Position, Post))
        yield rows(Shift, user=viewer)
        if not viewer.is_crew:
            yield "calls"
            return
        for pk in selectors.calls_for(viewer).values_list("pk", flat=True):
            yield from (rows(Call, pk=pk), rows(Entry, call=pk), rows(Assignment, call=pk))


def _about(now: Situation, user: User) -> dict[str, Any]:
    call, dispatching = now.call, user.role in DISPATCH
    mine = None if dispatching else selectors.own_assignment(user)
    mine = mine if mine in now.sent else None
    entries = list(call.entries.select_related("by").reverse())
    resources = {each.unit.pk: each for each in now.units}
    return {
        "dispatching": dispatching,
        "call": call,
        "plan": call.plan,
        "situation": now,
        "response": now.response,
        "mine": mine,
        "my_steps": next_steps(mine, staging=now.response.stage) if mine else [],
        "sent": [
            (each, next_steps(each, staging=now.response.stage), resources.get(each.unit_id)) for each in now.sent
        ],
        "has_units": any(each.active for each in now.sent),
        "gaps": [each for each in now.sent if each.gap and not call.outcome],
        "proposed": [each for each in now.proposals.values() if each],
        "similar": likeness.similar_to(call) if dispatching else [],
        "marks": selectors.marks_for(user, call, now.response),
        "sees_caller": dispatching or mine is not None,
        "entries": entries,
        "notes": [each for each in entries if each.kind == "note"],
        "travel": next((each.travel for each in now.units if each.away), None),
    }


class AddressFiles(Common):
    name, template, roles = "address-files", "calls/live/address_files.html", ADMINS

    def context(self, viewer: None) -> dict[str, Any]:
        selectors.plan_in_force()
        by_state = {each.state: each for each in selectors.address_files()}
        return {"in_use": by_state.pop(AddressFile.State.IN_USE, None), "draft": next(iter(by_state.values()), None)}

    def watches(self, viewer: None) -> Watched:
        return ["addresses"]
