"""Where a unit is, and who may know."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from destinations.transports.models import Position, Shift, Transport, Unit
from edstatus.accounts.models import User
from edstatus.accounts.roles import FIELD, Role
from edstatus.county.geography import Point


class Fix(NamedTuple):
    point: Point
    at: datetime


def on_shift() -> QuerySet[Position]:
    """A crew member who is blocked or moved keeps a unit on shift no longer."""
    crewed = Shift.objects.filter(user__is_active=True, user__role=Role.CREW).values("unit")
    return Position.objects.filter(unit__in=crewed).select_related("unit")


def positions_for(user: User) -> QuerySet[Position]:
    """Its provider and EMS staff see a unit, and an ED while the unit is on its way there."""
    if user.works_countywide:
        return on_shift()
    if user.role in FIELD:
        return on_shift().filter(unit__provider=user.organization_id)
    inbound = Transport.objects.filter(state=Transport.State.EN_ROUTE, hospital=user.organization_id)
    return on_shift().filter(unit__in=inbound.values("unit"))


def fresh_position(unit: Unit) -> Position | None:
    position = on_shift().filter(unit=unit).first()
    return position if position and position.fresh else None


def whereabouts(trip: Transport) -> Fix | None:
    """The unit's position, or the place that its crew has just given, whichever is later. None unless it is fresh."""
    known = [Fix(position.point, position.at)] if (position := on_shift().filter(unit=trip.unit_id).first()) else []
    known += [Fix(each.location, each.located) for each in (trip.decision, trip.second_thoughts.last()) if each]
    latest = max(known, key=lambda each: each.at, default=None)
    return latest if latest and timezone.now() - latest.at <= Position.FRESH_FOR else None
