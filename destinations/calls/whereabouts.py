"""Where each unit last was, and how long it would take from there to a scene."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from destinations.calls.models import Post
from destinations.rules.travel import driving_minutes
from destinations.transports.models import Position
from destinations.transports.positions import on_shift
from destinations.transports.roads import Travel, minutes_to
from edstatus.county.geography import Point
from edstatus.county.schema import County


@dataclass(frozen=True)
class Fix:
    point: Point
    at: datetime
    place: str
    reported: bool  # by the unit itself, and not by dispatch or a stamp

    fresh_minutes = int(Position.FRESH_FOR.total_seconds() // 60)

    @property
    def fresh(self) -> bool:
        return timezone.now() - self.at <= Position.FRESH_FOR


@dataclass(frozen=True)
class Drives:
    """Minutes to one scene, by where each unit was. All come from one source, so that they can be ranked."""

    scene: Point | None
    minutes: Mapping[Point, float]
    travel: Travel = Travel.ESTIMATE


def latest_fixes(county: County, posts: list[Post]) -> dict[int, Fix]:
    """By unit: the newer of its own report and dispatch's posting."""
    fixes = {
        each.unit_id: Fix(each.point, each.placed_at, each.place, False)
        for each in posts
        if each.point and each.placed_at
    }
    for each in on_shift():
        if each.unit_id not in fixes or each.at >= fixes[each.unit_id].at:
            fixes[each.unit_id] = Fix(each.point, each.at, county.whereabouts(each.point), True)
    return fixes


def measure(county: County, origins: set[Point], scene: Point | None) -> Drives:
    """It may wait for the road server, so never inside a transaction."""
    if not (scene and origins):
        return Drives(scene, {})
    return Drives(scene, *minutes_to(county, {each: each for each in origins}, scene))


def without_waiting(county: County, origins: set[Point], scene: Point | None, measured: Drives | None) -> Drives:
    """What was measured a moment ago, if nothing has moved since. Otherwise the portal's own estimate."""
    if measured and measured.scene == scene and origins <= measured.minutes.keys():
        return measured
    minutes = driving_minutes(county, scene, {each: each for each in origins}) if scene else {}
    return Drives(scene, minutes, Travel.HIGHWAYS if county.roads else Travel.ESTIMATE)
