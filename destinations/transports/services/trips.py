"""From confirming a destination until arrival. An ED can acknowledge and advise, never refuse or redirect (II.F)."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import Decision, Event, Transport, Unit
from destinations.transports.services.common import address_of, alarm_crew, alarms_of, lock_routing, log, take
from destinations.transports.services.requests import drop_requests
from destinations.transports.services.routing import take_turn
from destinations.transports.services.units import acting_unit
from destinations.transports.standing import Standing, standing
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, REPORTERS
from edstatus.accounts.selectors import ed_staff, on_call_staff
from edstatus.core.errors import Conflict, one_line
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import is_open
from edstatus.inbox.services import page, raise_alarm, sentence
from notifications.services import settle

EN_ROUTE, WAITING = Transport.State.EN_ROUTE, Transport.State.WAITING
EN_ROUTE_ALARMS = ("reroute", "ed_advice", "not_arrived")
CHASE_AFTER = timedelta(hours=1)


@transaction.atomic
def confirm_destination(
    *,
    actor: User,
    decision: Decision,
    hospital: Hospital | None,
    reason: str = "",
    note: str = "",
    confirm_closed: bool = False,
    unit: Unit | None = None,
) -> Transport:
    """Start the transport, or divert the one that the decision was for. No hospital means out of the county.

    The attendant has the last word (II.F): any hospital is allowed, with a reason if it is not the one given.
    """
    selectors.require_decision(actor, decision)
    reason, note = one_line("reason", reason, limit=200, missing=None), one_line("note", note, limit=120, missing=None)
    routing = lock_routing()
    if decision.choices.exists():
        raise Conflict("A transport has already been started from this decision.")
    now = standing(decision, routing)
    as_given = _check(now, hospital, reason, confirm_closed)

    if decision.transport:
        transport = leave(actor, decision.transport, hospital)
    else:
        transport = Transport(unit=acting_unit(actor, unit), started_by=actor)
    stays = transport.hospital == hospital
    transport.decision, transport.note = decision, note or transport.note
    transport.patient, transport.needs_gurney = decision.patient[:200], _needs_gurney(decision)
    transport.facility = now.exception.facility if now.exception and not hospital else ""
    state = decision.scenario.hospitals.get(hospital.slug) if hospital else None
    answers = {now.destination: "kept_request", now.advise: "took_advice"} if now.advise else {}
    choice = {
        "departure": "" if as_given else reason,
        "patient_answer": answers.get(hospital.slug, "") if hospital else "",
    }
    send(actor, transport, hospital, state.minutes if state else None, decision=decision, **choice)

    if hospital and not stays:
        take_turn(routing, hospital.slug)
    drop_requests(actor, decision)
    settle(f"answered:{decision.pk}")
    if hospital and routing.centralized and not (now.ordered and as_given) and not transport.closure_known:
        why = (
            "against the order" if now.ordered else "with no order" if now.needs_order else "in extremis, with no order"
        )
        tell_on_call(transport, f"is going to {hospital.name} {why}. {reason}")
    return transport


def _check(now: Standing, hospital: Hospital | None, reason: str, confirm_closed: bool) -> bool:
    """Whether this is a destination that the crew was given. Refuses what it may not do unawares."""
    if hospital is None:
        if not now.may_leave_county:
            raise Conflict("Transport out of the county needs an exception from on-call staff.")
        return True
    check_open(hospital, reason, confirm_closed)
    given = hospital.slug in (now.destination, now.advise)
    if given and not now.outdated:
        return True
    if not reason:
        if now.needs_order:
            raise Conflict("Centralized routing is in force. Ask on-call staff for an order, or give a reason.")
        if given:
            raise Conflict(f"{now.outdated} Get a new destination, or give a reason.")
        raise ValidationError({"reason": "Say why you are going to this hospital."})
    return False


@transaction.atomic
def redirect(
    *, actor: User, transport: Transport, hospital: Hospital, reason: str, confirm_closed: bool = False
) -> Transport:
    """Change the destination of a vehicle sent from a Med-Alert. It has no decision, and takes no turn or order."""
    if transport.decision_id:
        raise Conflict("Get a new destination for this transport, and confirm that.")
    reason = one_line("reason", reason, limit=200, missing="Give the reason.")
    check_open(hospital, reason, confirm_closed)
    transport = leave(actor, transport, hospital)
    send(actor, transport, hospital, None, departure=reason)
    return transport


def check_open(hospital: Hospital, reason: str, confirm_closed: bool) -> None:
    if not is_open(hospital):
        if not confirm_closed:
            raise Conflict(f"{hospital.name} is CLOSED. Going there takes an explicit confirmation and a reason.")
        if not reason:
            raise ValidationError({"reason": "Say why you must go to a closed hospital."})


def leave(actor: User, transport: Transport, instead: Hospital | None) -> Transport:
    """Turn a trip away from its present destination. The caller then sends it on."""
    transport = take(actor, transport, EN_ROUTE, roles=DECIDERS)
    if transport.hospital != instead:
        log(actor, transport, Event.Kind.DIVERTED)
        _tell_ed(transport, "is no longer coming: its destination has changed.")
        transport.acknowledged_at, transport.advice, transport.sent_at = None, "", timezone.now()
    settle(*alarms_of(transport, *EN_ROUTE_ALARMS))
    return transport


def send(actor: User, transport: Transport, hospital: Hospital | None, minutes: float | None, **choice: Any) -> None:
    """Point a trip at a destination that has been checked, and tell it."""
    hospital = hospital and Hospital.objects.get(pk=hospital.pk)
    transport.hospital, transport.chased = hospital, False
    transport.expected_at = None if minutes is None else timezone.now() + timedelta(minutes=minutes)
    transport.closure_known = hospital.closure if hospital and choice.get("departure") else None
    log(actor, transport, Event.Kind.SENT, transport.destination, **choice)
    expected = f", expected at {current_county().clock(transport.expected_at)}" if transport.expected_at else ""
    _tell_ed(transport, f"is inbound{expected}.")
    if transport.closure_known:
        tell_on_call(transport, f"is going to {transport.destination}, which is CLOSED. {choice['departure']}")


@transaction.atomic
def cancel(*, actor: User, transport: Transport, reason: str) -> Transport:
    transport = take(actor, transport, EN_ROUTE, roles=DECIDERS)
    transport.state = Transport.State.CANCELLED
    log(actor, transport, Event.Kind.CANCELLED, one_line("reason", reason, limit=200, missing="Give the reason."))
    _tell_ed(transport, "is no longer coming: the transport is cancelled.")
    stand_down(actor, transport)
    return transport


def stand_down(actor: User, transport: Transport) -> None:
    """It is no longer on its way, so nothing about where it should go is waiting."""
    settle(*alarms_of(transport, *EN_ROUTE_ALARMS))
    for decision in transport.second_thoughts.all():
        drop_requests(actor, decision)


@transaction.atomic
def set_note(*, actor: User, transport: Transport, note: str) -> Transport:
    transport = take(actor, transport, EN_ROUTE, WAITING, roles=DECIDERS)
    transport.note = one_line("note", note, limit=120, missing=None)
    log(actor, transport, Event.Kind.NOTED, transport.note)
    return transport


@transaction.atomic
def acknowledge(*, actor: User, transport: Transport) -> Transport:
    transport = take(actor, transport, EN_ROUTE, WAITING, roles=REPORTERS)
    if transport.acknowledged_at is None:
        transport.acknowledged_at = timezone.now()
        log(actor, transport, Event.Kind.ACKNOWLEDGED)
    return transport


@transaction.atomic
def advise(*, actor: User, transport: Transport, advice: str) -> Transport:
    """Tell the crew of an unavailable service (II.G)."""
    transport = take(actor, transport, EN_ROUTE, roles=REPORTERS)
    transport.advice = one_line("advice", advice, limit=120, missing="Say which service is unavailable.")
    transport.acknowledged_at = transport.acknowledged_at or timezone.now()
    log(actor, transport, Event.Kind.ADVISED, transport.advice)
    text = f"{transport.destination} advises: {sentence(transport.advice)} The destination is still your decision."
    alarm_crew(transport, "ed_advice", text)
    return transport


def chase_missing_arrivals() -> None:
    """A forgotten trip would count as inbound for ever."""
    on_the_way = Transport.objects.filter(state=EN_ROUTE, chased=False).alias(due=Coalesce("expected_at", "sent_at"))
    late = on_the_way.filter(due__lt=timezone.now() - CHASE_AFTER)
    for transport in late:
        with transaction.atomic():
            if late.filter(pk=transport.pk).update(chased=True):
                text = f"you are still shown on the way to {transport.destination}. Record the arrival, or cancel."
                alarm_crew(transport, "not_arrived", text)


def tell_on_call(transport: Transport, news: str) -> None:
    text, alarm = f"{transport.caller} {news}".strip(), f"departure:{transport.pk}"
    raise_alarm(on_call_staff(), "departure", text, alarm=alarm, link=address_of(transport))


def _tell_ed(transport: Transport, news: str) -> None:
    """The ED's screens chime for these. They are too many to send to pagers."""
    if hospital := transport.hospital:
        link = reverse("desk", args=[hospital.slug])
        page(ed_staff(hospital), "inbound", f"{transport.caller} {news}", link=link, inbox_only=True)


def _needs_gurney(decision: Decision) -> bool:
    """Appendix 5, B.8 and D."""
    request, result = decision.scenario.request, decision.recommendation
    claimed = [each for each in decision.county.categories if each.key in {*result.categories, *request.categories}]
    barred = any(each.time_critical or each.needs_no_emergency or each.set_by == "custody" for each in claimed)
    return barred or bool(request.findings)
