from collections.abc import Iterable

from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone

from destinations.calls import selectors
from destinations.calls.fleet import Resource
from destinations.calls.models import Assignment, Call, Post
from destinations.calls.situation import Situation
from destinations.transports.models import Unit
from destinations.transports.selectors import crew_of
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, Role, Roles, require
from edstatus.accounts.selectors import dispatchers, on_call_staff, with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.inbox.services import page, raise_alarm
from edstatus.live.bus import announce
from edstatus.live.listeners import role_screens
from notifications.services import settle

NOTES_PAGED = 2
PLANNED = (
    "mode",
    "priority",
    "roles",
    "equipment",
    "acuity",
    "type_code",
    "audience",
    "incident",
    "hold",
    "stage",
    "parked",
)


def address_of(call: Call) -> str:
    return reverse("call", args=[call.pk])


def lock(call: Call) -> Call:
    return Call.objects.select_for_update(no_key=True).get(pk=call.pk)


def take(actor: User, call: Call, roles: Roles = DECIDERS) -> Call:
    """The call as it is now, locked, if it is open and this user may act on it."""
    require(actor, roles)
    call = lock(call)
    if call.outcome:
        raise Conflict(f"{call} is closed.")
    if not selectors.calls_for(actor).filter(pk=call.pk).exists():
        raise PermissionDenied("This is not your call.")
    return call


def log(
    actor: User | None, call: Call, kind: str, text: str, why: str = "", assignment: Assignment | None = None
) -> None:
    call.entries.create(by=actor, kind=kind, text=text, why=why, assignment=assignment)
    record(actor, f"call.{kind}", str(call), after={"unit": assignment and str(assignment)})
    redraw()


def redraw() -> None:
    announce("calls", *map(role_screens, DECIDERS))


def remember(call: Call, fact: str) -> None:
    call.marks = list(dict.fromkeys([*call.marks, fact]))


def alarm_of(assignment: Assignment) -> str:
    return f"assignment:{assignment.pk}"


def page_unit(now: Situation, assignment: Assignment, news: str = "") -> None:
    """Each restates the whole call, so a newer one may replace it."""
    if assignment.closer and assignment.responding:
        news = " ".join(filter(None, [news, "CLOSER UNIT.", now.plan.closer_tell]))
    notes = now.call.entries.filter(kind="note").reverse().values_list("text", flat=True)[:NOTES_PAGED]
    alarm_crew(assignment, now.page(assignment.mode, news, [each for each in list(notes)[::-1] if each not in news]))


def alarm_crew(assignment: Assignment, text: str) -> None:
    """Whoever is signed on to a unit is on duty for its calls, whatever they last said."""
    alarm, link = alarm_of(assignment), address_of(assignment.call)
    page(
        crew_of(assignment.unit),
        "call",
        text,
        alarm=alarm,
        series=alarm,
        link=link,
        urgent=True,
        shared=True,
        insist=True,
    )


def page_audience(now: Situation, audience: str, text: str) -> None:
    """Those beyond the units sent, who are paged for themselves."""
    supervisors = with_role({Role.SUPERVISOR}) or on_call_staff()
    if audience != "units":
        raise_alarm(supervisors, "call", text, alarm=f"call:{now.call.pk}", link=address_of(now.call))
    if audience in ("group", "everyone"):
        others = with_role({Role.CREW}).exclude(shift__unit__in=[each.unit for each in now.sent if each.active])
        off_duty_too = audience == "everyone"
        page(
            others, "call", text, urgent=True, insist=off_duty_too, series=f"call:{now.call.pk}", link=reverse("calls")
        )


def alarm_dispatch(call: Call, text: str, about: str, to: Iterable[User] = ()) -> None:
    people = list(to) or dispatchers()
    raise_alarm(people, "dispatch", f"{call}: {text}", alarm=f"{about}:{call.pk}", link=address_of(call))


def move(actor: User | None, assignment: Assignment, step: str, why: str = "") -> None:
    assignment.step, assignment.since, assignment.reached = step, timezone.now(), [*assignment.reached, step]
    assignment.save()
    log(actor, assignment.call, step, f"{assignment}: {assignment.get_step_display().lower()}.", why, assignment)
    settle(alarm_of(assignment))


def set_mode(actor: User | None, assignment: Assignment, mode: str, why: str) -> None:
    if assignment.mode and assignment.mode != mode:
        log(actor, assignment.call, "mode", f"{assignment}: {assignment.mode} to {mode}.", why, assignment)
    assignment.mode = mode
    assignment.save()


def set_on_call(actor: User | None, call: Call, name: str, value: str, why: str) -> None:
    """Its mode or its priority."""
    if (before := getattr(call, name)) != value:
        log(actor, call, name, f"{name.capitalize()}: {f'{before} to ' * bool(before)}{value or 'none'}.", why)
        setattr(call, name, value)


def replan(actor: User | None, call: Call, news: str = "", units: list[Resource] | None = None) -> Situation:
    """After any change. A mode or priority set by hand stands until the plan's own answer changes."""
    now = Situation(call, units)
    if now.is_slow and "slow" not in call.marks:
        remember(call, "slow")
        now = Situation(call, now.units)
    response, before = now.response, call.planned
    call.planned = {name: getattr(response, name) for name in PLANNED}
    for name in ("mode", "priority"):
        if call.planned[name] != before.get(name):
            cause = [call.determinant, response.clauses.get(name, "The default")]
            set_on_call(actor, call, name, call.planned[name], ", ".join(filter(None, cause)))
    if response.incident and (not before.get("incident") or before["type_code"] != response.type_code):
        wanted = " and ".join(each.replace("_", " ") for each in response.roles) or "the supervisor"
        log(actor, call, "incident", f"Incident{f' {response.type_code}'.rstrip()} created for {wanted}.")
    call.save()
    for each in now.sent:
        was = each.mode
        mode, why = now.mode_for(each)
        if each.responding and mode != each.planned_mode:
            each.planned_mode = mode
            set_mode(actor, each, mode, why)
        if each.active and each.step != Assignment.Step.TRANSPORTING and (news or each.mode != was):
            page_unit(now, each, (news or f"Now {each.mode}.") if was else "")
    if news and "dispatched" in call.marks:
        page_audience(now, response.audience, now.page(call.mode, news))
    return now


def finish(actor: User, call: Call, outcome: str, why: str = "") -> None:
    call.outcome = outcome
    call.save()
    log(actor, call, "closed", f"Closed. {call.get_outcome_display()}.", why)
    settle(*(f"{about}:{call.pk}" for about in ("call", "parked", "page_failed", "altered", "safety", "uncovered")))


def carry_on(actor: User, call: Call) -> None:
    """A call closes by itself once a patient has been taken and every unit is clear, if the plan lets it.

    One that became a Med-Alert, or lost a unit that nobody replaced, may still have patients: it waits for dispatch.
    """
    now = replan(actor, call)
    # A trip that was cancelled leaves its stamp behind, and then a later one of "at patient".
    carried = any(each.reached[-2:] == ["transporting", "clear"] and not each.called_away for each in now.sent)
    if carried and "med_alert" not in call.marks and not any(each.active or each.gap for each in now.sent):
        try:
            now.require("close", f"outcome:{Call.Outcome.DONE}")
        except Conflict:
            return
        finish(actor, call, Call.Outcome.DONE)


def place(unit: Unit, point: Point) -> None:
    where = {"position": point.model_dump(include={"latitude", "longitude"}), "placed_at": timezone.now()}
    Post.objects.update_or_create(unit=unit, defaults=where | {"place": current_county().whereabouts(point)[:100]})
