"""A simulated crew's phone, which reports where its unit has got to."""

from datetime import datetime, timedelta

from django.utils import timezone

from destinations.rules.travel import minutes_between
from destinations.transports.models import Position
from destinations.transports.services.positions import report_position
from edstatus.accounts.models import User
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county

REPORT_EVERY = timedelta(seconds=15)


def be_at(crew: User, point: Point) -> None:
    report_position(actor=crew, unit=crew.shift.unit, point=point)


def has_reported(crew: User, *, since: datetime) -> bool:
    return Position.objects.filter(unit=crew.shift.unit, at__gte=since).exists()


def stay(crew: User) -> None:
    if position := Position.objects.filter(unit=crew.shift.unit).first():
        be_at(crew, position.point)


def drive(crew: User, goal: Point) -> bool:
    """Straight towards it, at the pace of the county's own estimate. Whether it is there."""
    position = Position.objects.filter(unit=crew.shift.unit).first()
    if position is None:
        be_at(crew, goal)
        return True
    here, driven = position.point, timezone.now() - position.at
    left = timedelta(minutes=minutes_between(current_county(), here, goal, air=False))
    if driven >= left:
        be_at(crew, goal)
    elif driven >= REPORT_EVERY:
        north, east = goal.latitude - here.latitude, goal.longitude - here.longitude
        share = driven / left
        be_at(crew, Point(latitude=here.latitude + share * north, longitude=here.longitude + share * east))
    return driven >= left
