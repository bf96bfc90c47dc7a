"""Taking a call, and what is learnt of it afterwards."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from destinations.calls import locating, selectors, spoken
from destinations.calls.models import Call, Certificate
from destinations.calls.plans import read_determinant
from destinations.calls.services import dispatching
from destinations.calls.services.common import alarm_dispatch, lock, log, page_audience, remember, replan, take
from destinations.calls.situation import Situation
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH, require
from edstatus.accounts.selectors import with_role
from edstatus.core.errors import Conflict, one_line
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.files.reading import without_controls
from edstatus.inbox.services import sentence
from notifications.models import Delivery
from notifications.services import settle

TEXTS = {"address": 200, "callback": 40, "caller": 100, "complaint": 300, "hazards": 300}
PRIVATE = ("callback", "caller")
DETAILS = (*TEXTS, "place", "patients", "age", "age_unit", "conscious", "breathing", "hazmat", "problem", "determinant")
AS_TYPED = set(DETAILS) - {"patients", "age", "age_unit"}
COORDINATES = locating.COORDINATES
LONGEST_SAID = 60


@dataclass
class _Written:
    """What one save made of what was typed."""

    changes: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    too_long: dict[str, str] = field(default_factory=dict)  # in full


@transaction.atomic
def take_call(*, actor: User, details: Mapping[str, Any]) -> tuple[Call, str]:
    """The call, and a warning of anything that could not be kept as typed. That never holds the call up."""
    require(actor, DISPATCH)
    call = Call(plan_name=selectors.plan_in_force())
    written = _write(call, details)
    if not written.changes:
        raise ValidationError({"address": "Enter where it is, or anything else that the caller has said."})
    call.save()
    log(actor, call, "received", "Call received.")
    _keep_in_full(actor, call, written)
    replan(actor, call)
    return call, " ".join(written.warnings)


@transaction.atomic
def update_call(*, actor: User, call: Call, details: Mapping[str, Any]) -> str:
    """Responders are told at once. Gives a warning of anything that could not be kept as typed."""
    call = take(actor, call, DISPATCH)
    written = _write(call, details)
    if written.changes:
        log(actor, call, "details", " ".join(sentence(each) for each in written.changes.values()))
        _keep_in_full(actor, call, written)
        replan(actor, call, "UPDATE." if written.changes.keys() - set(PRIVATE) else "")
    return " ".join(written.warnings)


@transaction.atomic
def add_note(*, actor: User, call: Call, text: str, safety: bool = False, paged: bool = False) -> None:
    """Responders see every note. A safety warning is paged too, and stays at the top."""
    call = take(actor, call)
    text = one_line("text", text, limit=300, missing="Type the note.")
    log(actor, call, "safety" if safety else "note", text)
    if safety or paged:
        replan(actor, call, text)
    if safety and actor.role not in DISPATCH:
        alarm_dispatch(call, f"SAFETY: {text}", "safety")


@transaction.atomic
def mark(*, actor: User, call: Call, key: str) -> None:
    call = take(actor, call)
    before = Situation(call)
    chosen = next((each for each in selectors.marks_for(actor, call, before.response) if each.key == key), None)
    if chosen is None:
        raise Conflict("That has been done already, or is not yours to do now.")
    remember(call, key)
    log(actor, call, key, sentence(chosen.label))
    if chosen.pages:
        page_audience(before, chosen.pages, f"{sentence(chosen.label)} {call} at {call.location}, from {actor}.")
    if chosen.stands_down:
        for each in before.sent:
            if each.responding:
                dispatching.stand_down(actor, each, chosen.label)
    if actor.role not in DISPATCH and chosen.pages:
        alarm_dispatch(call, sentence(chosen.label), key)
    told = Situation(call, before.units).response.told
    now = replan(actor, call, "UPDATE." if told != before.response.told and not chosen.pages else "")
    if now.response.parked and not before.response.parked:
        certified = with_role(DISPATCH).filter(pk__in=Certificate.objects.values("user"))
        alarm_dispatch(call, "parked, and waiting for an EMD.", "parked", certified)
    elif not now.response.parked:
        settle(f"parked:{call.pk}")


@transaction.atomic
def note_med_alert(*, actor: User, call: Call, name: str) -> None:
    call = lock(call)
    remember(call, "med_alert")
    call.save()
    log(actor, call, "med_alert", f"{name} is declared.")


def notice_failed_page(delivery: Delivery, **kwargs: Any) -> None:
    """At the first failure, since a call cannot wait for the retries. A lapsed browser is no failure."""
    if delivery.message.kind != "call" or delivery.channel == "push" or delivery.log.latest("pk").accepted:
        return
    about, _, pk = delivery.message.series.partition(":")
    found = Call.objects.filter(outcome="", **{"assignments" if about == "assignment" else "pk": pk or 0}).first()
    if found and "page_failed" not in (call := lock(found)).marks:
        remember(call, "page_failed")
        call.save()
        log(None, call, "page_failed", f"A page to {delivery.user} failed.")
        alarm_dispatch(call, f"the page to {delivery.user} failed. Reach them another way.", "page_failed")


def _write(call: Call, details: Mapping[str, Any]) -> _Written:
    written, plan, address_was = _Written(), call.plan, call.address
    questions = {each.key: each for each in plan.questions}
    for name, value in details.items():
        if name in TEXTS:
            value = _fitted(name, value, TEXTS[name], written)
        if name == "determinant" and value:
            try:
                value = str(read_determinant(value, plan.protocols))
            except ValueError as error:
                written.warnings.append(f"The determinant was not saved. {error}")
                continue
        if question := questions.get(name):
            if (call.answers.get(name) or None) != (value or None):
                call.answers[name] = value
                written.changes[name] = f"{question.label}: {question.options.get(value) or ('yes' if value else 'no')}"
        elif name in AS_TYPED and (value != getattr(call, name) or name in written.too_long):
            setattr(call, name, value)
            shown = plan.problems.get(value, value) if name == "problem" else value
            written.changes[name] = f"{name.capitalize()}: {'changed' if name in PRIVATE else shown or 'none'}"
    _write_numbers(call, details, written)
    _write_position(call, details, written, address_was)
    return written


def _fitted(name: str, value: object, limit: int, written: _Written) -> str:
    text = " ".join(without_controls("" if value is None else str(value)).split())
    if len(text) <= limit:
        return text
    written.too_long[name] = text
    # The log never holds the caller's name or number.
    rest = f'This was left off: "{text[limit - 1 :][:200]}".' if name in PRIVATE else "All of it is in the notes."
    written.warnings.append(f"The {name} is saved to {limit} characters. {rest}")
    return f"{text[: limit - 1]}…"


def _keep_in_full(actor: User, call: Call, written: _Written) -> None:
    for name, text in written.too_long.items():
        if name not in PRIVATE:
            log(actor, call, "safety" if name == "hazards" else "note", text)


def _write_numbers(call: Call, details: Mapping[str, Any], written: _Written) -> None:
    """The caller's words are kept for people to read, and the number in them, if any, for the rules."""
    before = {"patients": call.patients_in_words, "age": call.age_in_words}
    if "patients" in details:
        said = _fitted("patients", details["patients"], LONGEST_SAID, written)
        call.patients, call.patients_said = spoken.count_in(said), "" if spoken.is_plain(said) else said
    if "age" in details or "age_unit" in details:
        said = _fitted("age", details.get("age", call.age_said or call.age), LONGEST_SAID, written)
        # A unit that was read from earlier words, such as "6 wks", is no guide to a new age.
        unit = details.get("age_unit") or ("years" if call.age_said else call.age_unit)
        call.age, call.age_unit = spoken.age_in(said, unit) or (None, unit)
        call.age_said = "" if spoken.is_plain(said) else said
    for name, now in (("patients", call.patients_in_words), ("age", call.age_in_words)):
        if now != before[name]:
            written.changes[name] = f"{name.capitalize()}: {now or 'none'}"


def _write_position(call: Call, details: Mapping[str, Any], written: _Written, address_was: str) -> None:
    county, before, pin = current_county(), (call.position, call.located_by), None
    given = {name: details.get(name) for name in ("latitude", "longitude")}
    if None not in given.values():
        pin = Point.model_validate(given)
    if any(each is not None for each in given.values()) and not (pin and locating.is_about(county, pin)):
        written.warnings.append("The position was not saved. Give a latitude and a longitude in or near the county.")
        pin = None
    locating.locate(call, county, changed=written.changes, address_was=address_was, pin=pin)
    if (call.position, call.located_by) != before and (call.located_by or before[1]):
        source = f"from {call.get_located_by_display()}" if call.located_by else "no longer exact"
        written.changes["position"] = f"Position: {source}"
