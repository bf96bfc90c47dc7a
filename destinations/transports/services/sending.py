"""Pointing a trip at a destination. A unit is in one place, so everyone aboard goes there too.

Callers hold the routing lock, and have checked that the user may do this.
"""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import Event, Transport, Unit
from destinations.transports.services import inbound
from destinations.transports.services.common import address_of, alarms_of, lock, log, take
from destinations.transports.services.requests import drop_requests
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS
from edstatus.accounts.selectors import on_call_staff
from edstatus.core.errors import Conflict
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import is_open
from edstatus.inbox.services import raise_alarm
from notifications.services import settle

EN_ROUTE = Transport.State.EN_ROUTE
EN_ROUTE_ALARMS = ("reroute", "ed_advice", "not_arrived")
# What those aboard have in common.
THE_WAY = ("hospital", "facility", "neighbour", "expected_at", "travel", "located_at", "closure_known", "chased")


def check_open(hospital: Hospital, reason: str, confirm_closed: bool) -> None:
    if not is_open(hospital):
        if not confirm_closed:
            raise Conflict(f"{hospital.name} is CLOSED. Going there takes an explicit confirmation and a reason.")
        if not reason:
            raise ValidationError({"reason": "Say why you must go to a closed hospital."})


def leave(actor: User, transport: Transport, instead: Hospital | None) -> Transport:
    """Turn a trip away from its present destination. The caller then sends it on."""
    transport = take(actor, transport, EN_ROUTE, roles=DECIDERS)
    _turn_away(actor, transport, instead)
    return transport


def send(
    actor: User,
    transport: Transport,
    hospital: Hospital | None,
    minutes: float | None,
    *,
    at: datetime | None = None,
    unaware: bool = False,
    **choice: Any,
) -> None:
    """Point a trip at a destination that has been checked, and tell it.

    `at` is when the unit set off, if that was before now. A crew that was `unaware` of a closure will be told of it.
    """
    hospital = hospital and Hospital.objects.get(pk=hospital.pk)
    transport.hospital, transport.chased = hospital, False
    if hospital:
        transport.facility = transport.neighbour = ""
    transport.expected_at = None if minutes is None else (at or timezone.now()) + timedelta(minutes=minutes)
    transport.closure_known = hospital.closure if hospital and choice.get("departure") and not unaware else None
    _set_off(actor, transport, at=at, **choice)
    if transport.closure_known:
        tell_on_call(transport, f"is going to {transport.destination}, which is CLOSED. {choice['departure']}")
    if not transport.drill:
        leave_drill(actor, transport.unit, "Its unit has a real patient.")
    for other in transport.unit.transports.filter(state=EN_ROUTE, drill=transport.drill).exclude(pk=transport.pk):
        _follow(actor, lock(other), transport, at)


def leave_drill(actor: User, unit: Unit, reason: str) -> None:
    for drill in unit.transports.filter(state=EN_ROUTE, drill=True):
        call_off(actor, lock(drill), reason)


def call_off(actor: User, transport: Transport, reason: str) -> None:
    transport.state = Transport.State.CANCELLED
    log(actor, transport, Event.Kind.CANCELLED, reason)
    inbound.tell_ed(transport, "is no longer coming: the transport is cancelled.")
    stand_down(actor, transport)


def stand_down(actor: User, transport: Transport) -> None:
    """It is no longer on its way, so nothing about where it should go is waiting."""
    settle(*alarms_of(transport, *EN_ROUTE_ALARMS))
    for decision in transport.second_thoughts.all():
        drop_requests(actor, decision)
    # A closure's alarm is raised on one trip for everyone aboard. It must be raised again for those who are left.
    if transport.state == Transport.State.CANCELLED and transport.closure_known:
        selectors.on_the_way(transport.unit).update(closure_known=None)


def tell_on_call(transport: Transport, news: str) -> None:
    text, alarm = f"{transport.caller} {news}".strip(), f"departure:{transport.pk}"
    raise_alarm(on_call_staff(), "departure", text, alarm=alarm, link=address_of(transport))


def _follow(actor: User, other: Transport, leader: Transport, at: datetime | None) -> None:
    stays = other.shares_destination(leader)
    _turn_away(actor, other, leader.hospital)
    for name in THE_WAY:
        setattr(other, name, getattr(leader, name))
    if stays:
        other.save()
    else:
        stand_down(actor, other)
        _set_off(actor, other, ", with the others aboard", at=at)


def _turn_away(actor: User, transport: Transport, instead: Hospital | None) -> None:
    if transport.hospital != instead:
        log(actor, transport, Event.Kind.DIVERTED)
        inbound.tell_ed(transport, "is no longer coming: its destination has changed.")
        transport.acknowledged_at, transport.advice, transport.sent_at = None, "", timezone.now()
    settle(*alarms_of(transport, *EN_ROUTE_ALARMS))


def _set_off(actor: User, transport: Transport, why: str = "", **event: Any) -> None:
    if not transport.acknowledged_at:
        transport.told_at, transport.silence_told = timezone.now(), False
    log(actor, transport, Event.Kind.SENT, f"{transport.destination}{why}", **event)
    inbound.announce_patient(transport)
