"""Travel time from a straight line, for when nothing better is known."""

from collections.abc import Mapping
from typing import TypeVar

from edstatus.county.geography import Point
from edstatus.county.schema import County

K = TypeVar("K")


def estimate_minutes(county: County, scene: Point, *, air: bool) -> dict[str, float]:
    return {slug: minutes_between(county, scene, each, air=air) for slug, each in county.destinations.items()}


def minutes_between(county: County, start: Point, end: Point, *, air: bool) -> float:
    """To a tenth of a minute, so that hospitals a few streets apart do not tie."""
    travel, straight = county.travel, start.km_to(end)
    road = straight * travel.road_factor
    town = min(road, travel.town_km)
    hours = straight / travel.air_kmh if air else town / travel.town_kmh + (road - town) / travel.highway_kmh
    return round(hours * 60, 1)


def driving_minutes(county: County, scene: Point, others: Mapping[K, Point]) -> dict[K, float]:
    return {key: minutes_between(county, scene, each, air=False) for key, each in others.items()}
