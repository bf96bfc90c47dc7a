"""From confirming a destination until arrival. An ED can acknowledge and advise, never refuse or redirect (II.F)."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models.functions import Coalesce
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import Decision, Event, Transport, Unit
from destinations.transports.places import require_taken
from destinations.transports.services import inbound
from destinations.transports.services.common import alarm_crew, lock_routing, log, take
from destinations.transports.services.confirming import Choice, confirm
from destinations.transports.services.sending import (
    EN_ROUTE_ALARMS,
    call_off,
    check_open,
    leave,
    send,
    stand_down,
    tell_on_call,
)
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, REPORTERS
from edstatus.core.errors import Conflict, one_line
from edstatus.hospitals.models import Hospital
from edstatus.inbox.services import sentence
from notifications.models import Message
from notifications.services import settle

__all__ = ["EN_ROUTE_ALARMS", "check_open", "leave", "send", "stand_down", "tell_on_call"]

EN_ROUTE, WAITING = Transport.State.EN_ROUTE, Transport.State.WAITING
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
    neighbour: str = "",
    facility: str = "",
    for_call: bool | None = None,
    another_patient: bool = False,
    at: datetime | None = None,
) -> Transport:
    """Start the transport, or divert the one that the decision was for. No hospital means out of the county.

    The attendant has the last word (II.F): any hospital is allowed, with a reason if it is not the one given.
    `Choice` explains the rest. The result's `warnings` say what was doubtful.
    """
    selectors.require_decision(actor, decision)
    choice = Choice(
        hospital=hospital,
        neighbour=neighbour,
        facility=one_line("facility", facility, limit=100, missing=None),
        reason=one_line("reason", reason, limit=200, missing=None),
        note=one_line("note", note, limit=120, missing=None),
        confirm_closed=confirm_closed,
        for_call=for_call,
        another_patient=another_patient,
        at=at,
    )
    return confirm(actor, decision, unit, choice)


@transaction.atomic
def redirect(
    *, actor: User, transport: Transport, hospital: Hospital, reason: str, confirm_closed: bool = False
) -> Transport:
    """Change the destination of a vehicle sent from a Med-Alert. It has no decision, and takes no turn or order."""
    if transport.decision_id:
        raise Conflict("Get a new destination for this transport, and confirm that.")
    reason = one_line("reason", reason, limit=200, missing="Give the reason.")
    require_taken(hospital.slug, None)
    lock_routing()
    check_open(hospital, reason, confirm_closed)
    transport = leave(actor, transport, hospital)
    send(actor, transport, hospital, None, departure=reason)
    return transport


@transaction.atomic
def cancel(*, actor: User, transport: Transport, reason: str) -> Transport:
    lock_routing()
    transport = take(actor, transport, EN_ROUTE, roles=DECIDERS)
    call_off(actor, transport, one_line("reason", reason, limit=200, missing="Give the reason."))
    return transport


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
    settle(inbound.alarm_of(transport))
    return transport


def acknowledge_by_alarm(actor: User, message: Message, **kwargs: Any) -> None:
    """Whoever acknowledges an urgent patient's alarm has seen the patient, and the crew must know."""
    kind, _, pk = message.alarm.partition(":")
    if kind == inbound.ALARM and message.settled_at is None:
        with suppress(Conflict, PermissionDenied):  # it has ended, or gone elsewhere
            acknowledge(actor=actor, transport=Transport.objects.get(pk=pk))


@transaction.atomic
def advise(*, actor: User, transport: Transport, advice: str) -> Transport:
    """Tell the crew of an unavailable service (II.G)."""
    transport = take(actor, transport, EN_ROUTE, roles=REPORTERS)
    transport.advice = one_line("advice", advice, limit=120, missing="Say which service is unavailable.")
    transport.acknowledged_at = transport.acknowledged_at or timezone.now()
    log(actor, transport, Event.Kind.ADVISED, transport.advice)
    settle(inbound.alarm_of(transport))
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
