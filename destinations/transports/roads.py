"""The one source of travel times: an OSRM server if there is one, and otherwise the county file."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import TypeVar

from django.conf import settings
from django.db import models

from destinations.rules.travel import driving_minutes, estimate_minutes
from destinations.transports import osrm
from destinations.transports.patience import Patience
from edstatus.county.geography import Point
from edstatus.county.schema import County

K = TypeVar("K")

OSRM = Patience("road server", seconds=0.8, rest_seconds=30)
SNAP_METRES = osrm.SNAP_METRES


class Travel(models.TextChoices):
    ROAD = "road", "by road"
    MIXED = "mixed", "by road, some estimated"
    HIGHWAYS = "highways", "highway estimate"
    ESTIMATE = "estimate", "estimate"
    FLIGHT = "flight", "straight-line flight"

    @property
    def kind(self) -> "Travel":
        """Only whether it was routed on a street map, estimated or flown."""
        return {Travel.MIXED: Travel.ROAD, Travel.HIGHWAYS: Travel.ESTIMATE}.get(self, self)

    @property
    def explanation(self) -> str:
        return {
            Travel.ROAD: "Travel times are from a street map, and know nothing of traffic or road closures.",
            Travel.MIXED: "Travel times are from a street map. Those beyond the edge of that map are estimated.",
            Travel.HIGHWAYS: "Travel times are estimated along the county's highways, or directly for a short trip. "
            "They know nothing of traffic or road closures.",
            Travel.ESTIMATE: "Travel times are estimated from straight-line distance, and know nothing of roads.",
            Travel.FLIGHT: "Flight times are for a straight line, and leave out take-off and landing.",
        }[self]


def travel_minutes(county: County, scene: Point, *, air: bool) -> tuple[dict[str, float], Travel]:
    """To each of the county's destinations. A street map that lacks one of its own hospitals is not trusted."""
    estimate = partial(estimate_minutes, county, scene, air=air)
    if air:
        return estimate(), Travel.FLIGHT
    routed = _routed(scene, county.destinations, inbound=False)
    return _completed(county, routed if routed.keys() >= county.by_slug.keys() else {}, county.destinations, estimate)


def minutes_to(county: County, origins: Mapping[K, Point], scene: Point) -> tuple[dict[K, float], Travel]:
    """For ground units on their way to a scene."""
    routed = _routed(scene, origins, inbound=True)
    return _completed(county, routed, origins, partial(driving_minutes, county, scene, origins))


def _routed(scene: Point, others: Mapping[K, Point], *, inbound: bool) -> dict[K, float]:
    if not settings.OSRM_URL or not others:
        return {}
    ask = partial(osrm.minutes, settings.OSRM_URL, scene, others, inbound=inbound, timeout=OSRM.seconds)
    return OSRM.wait_for(ask) or {}


def _completed(
    county: County, routed: dict[K, float], wanted: Collection[K], estimate: Callable[[], dict[K, float]]
) -> tuple[dict[K, float], Travel]:
    if not routed:
        return estimate(), Travel.HIGHWAYS if county.roads else Travel.ESTIMATE
    return (routed, Travel.ROAD) if len(routed) == len(wanted) else (estimate() | routed, Travel.MIXED)
