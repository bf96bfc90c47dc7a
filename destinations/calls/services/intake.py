"""Taking a call, and what is learnt of it afterwards."""

import re
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from destinations.calls import selectors
from destinations.calls.models import Call, Certificate
from destinations.calls.plans import read_determinant
from destinations.calls.services import dispatching
from destinations.calls.services.common import alarm_dispatch, lock, log, page_audience, remember, replan, take
from destinations.calls.situation import Situation
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH, require
from edstatus.accounts.selectors import with_role
from edstatus.core.errors import Conflict, one_line
from edstatus.county.selectors import current_county
from edstatus.inbox.services import sentence
from notifications.models import Delivery
from notifications.services import settle

TEXTS = {"address": 200, "callback": 40, "caller": 100, "complaint": 300, "hazards": 300}
PRIVATE = ("callback", "caller")
DETAILS = (*TEXTS, "place", "patients", "age", "age_unit", "conscious", "breathing", "hazmat", "problem", "determinant")
COORDINATES = re.compile(r"(?<![\d.])(-?[0-8]?\d\.\d+), *(-?(?:1[0-7]\d|\d\d?)\.\d+)", re.ASCII)


@transaction.atomic
def take_call(*, actor: User, details: Mapping[str, Any]) -> tuple[Call, str]:
    """The call, and why its determinant was refused, if it was. That never holds the call up."""
    require(actor, DISPATCH)
    call = Call(plan_name=selectors.plan_in_force())
    _, refusal = _write(call, details)
    if not (call.location or call.callback):
        raise ValidationError({"address": "Enter where it is, or at least a number to call back."})
    call.save()
    log(actor, call, "received", "Call received.")
    replan(actor, call)
    return call, refusal


@transaction.atomic
def update_call(*, actor: User, call: Call, details: Mapping[str, Any]) -> str:
    """Responders are told at once. Gives why a determinant was refused, if one was."""
    call = take(actor, call, DISPATCH)
    changes, refusal = _write(call, details)
    if changes:
        log(actor, call, "details", " ".join(sentence(each) for each in changes.values()))
        replan(actor, call, "UPDATE." if changes.keys() - set(PRIVATE) else "")
    return refusal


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


def _write(call: Call, details: Mapping[str, Any]) -> tuple[dict[str, str], str]:
    changes, refusal, plan = {}, "", call.plan
    questions = {each.key: each for each in plan.questions}
    for name, value in details.items():
        if name in TEXTS:
            value = one_line(name, value, limit=TEXTS[name], missing=None)
        if name == "determinant" and value:
            try:
                value = str(read_determinant(value, plan.protocols))
            except ValueError as error:
                refusal = f"The determinant was not saved. {error}"
                continue
        if question := questions.get(name):
            if (call.answers.get(name) or None) != (value or None):
                call.answers[name] = value
                changes[name] = f"{question.label}: {question.options.get(value) or ('yes' if value else 'no')}"
        elif name in DETAILS and value != getattr(call, name):
            setattr(call, name, value)
            shown = "changed" if name in PRIVATE else plan.problems.get(value, value) if name == "problem" else value
            changes[name] = f"{name.replace('_', ' ').capitalize()}: {'none' if shown in ('', None) else shown}"
    if typed := COORDINATES.search(call.address):
        call.position = {"latitude": float(typed[1]), "longitude": float(typed[2])}
    else:
        place = current_county().named_points.get(call.place)
        call.position = place and place.model_dump(include={"latitude", "longitude"})
    return changes, refusal
