"""A unit's last position, and the arrival estimates that follow from it."""

from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from destinations.transports import positions, selectors
from destinations.transports.models import Position, Transport, Unit
from destinations.transports.roads import travel_minutes
from edstatus.accounts.models import User
from edstatus.accounts.roles import CREWS, DISPATCH, require
from edstatus.core.errors import Conflict
from edstatus.core.prepared import whether
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.live.bus import mention
from edstatus.live.cues import touch

# A phone's clock may be this far ahead of the portal's.
SLACK = timedelta(seconds=30)
STALE_AFTER = timedelta(minutes=10)
# Anything rougher is a guess from the network, which could name the wrong closest hospital.
ROUGH_METRES = 2000
FARTHEST_KM = 500


def report_position(
    *, actor: User, unit: Unit, point: Point, accuracy: float | None = None, at: datetime | None = None
) -> Position:
    """It may ask the road server, so call it outside a transaction. A fix older than the one held changes nothing."""
    require(actor, CREWS | DISPATCH)
    if unit != (selectors.unit_of(actor) if actor.is_crew else selectors.find_unit(actor, unit.pk)):
        raise PermissionDenied("This is not your unit.")
    fix = {"latitude": point.latitude, "longitude": point.longitude, "accuracy": accuracy}
    at = check_fix(point, accuracy, at)
    with transaction.atomic():
        # The lock keeps a fix from outliving a shift that ends in the same moment.
        if not Unit.objects.select_for_update(no_key=True).get(pk=unit.pk).shifts.exists():
            raise Conflict(f"Nobody is on shift on {unit}, so its position is not kept.")
        position = Position.objects.filter(unit=unit).first()
        if position and position.at > at:
            return position
        position = Position(unit=unit, at=at, **fix)
        position.save()
        mention()
    _estimate_arrivals(position)
    return position


def check_fix(point: Point, accuracy: float | None, at: datetime | None) -> datetime:
    """When it was taken, if it can be believed."""
    county = current_county()
    if accuracy is not None and accuracy > ROUGH_METRES:
        raise ValidationError({"accuracy": f"A position must be good to {ROUGH_METRES} m. This is too rough to use."})
    if (km := min(point.km_to(each) for each in county.named_points.values())) > FARTHEST_KM:
        raise ValidationError({"longitude": f"This is {km:,.0f} km from {county.name}. Check the signs and the order."})
    return check_age("at", at)


def check_age(field: str, at: datetime | None) -> datetime:
    now = timezone.now()
    at = at or now
    if at > now + SLACK:
        raise ValidationError({field: f"This position is from the future. It is now {current_county().clock(now)}."})
    if at < now - STALE_AFTER:
        old, limit = (each // timedelta(minutes=1) for each in (now - at, STALE_AFTER))
        raise ValidationError({field: f"This position is {old} min old. One over {limit} min old is not used."})
    return min(at, now)


def _off_shift() -> QuerySet[Position]:
    return Position.objects.exclude(pk__in=positions.on_shift())


_any_off_shift = whether(_off_shift)


def forget_off_shift() -> None:
    if _any_off_shift() and _off_shift().delete()[0]:
        mention()


def _estimate_arrivals(position: Position) -> None:
    """Only the regions that show an estimate are drawn again. An alarm's words follow at the next beat."""
    trips = [each for each in selectors.under_way(position.unit) if each.state == Transport.State.EN_ROUTE]
    if not trips:
        return
    minutes, travel = travel_minutes(current_county(), position.point, air=position.unit.air)
    for trip in (each for each in trips if each.slug in minutes):
        expected = position.at + timedelta(minutes=minutes[trip.slug])
        same_way = {"state": trip.state, "hospital": trip.hospital_id, "neighbour": trip.neighbour}
        behind = Transport.objects.filter(pk=trip.pk, **same_way).exclude(located_at__gt=position.at)
        if behind.update(expected_at=expected, located_at=position.at, travel=travel):
            touch(trip)
