"""Travel times from the county file alone: over its roads if it has any, and otherwise from a straight line."""

from collections.abc import Mapping
from typing import Any, TypeVar

from edstatus.county.geography import Point
from edstatus.county.schema import County

K = TypeVar("K")

# A trip this many times `town_km` is timed wholly over the roads.
OUT_OF_TOWN = 1.5


def estimate_minutes(county: County, scene: Point, *, air: bool) -> dict[str, float]:
    """To each of the county's destinations."""
    if air or not county.roads:
        return _straight(county, scene, county.destinations, air=air)
    return _over_roads(county, scene, county.destinations, fixed=True)


def driving_minutes(county: County, scene: Point, others: Mapping[K, Point]) -> dict[K, float]:
    """Between the scene and each of `others`, which is the same either way."""
    if not county.roads:
        return _straight(county, scene, others, air=False)
    return _over_roads(county, scene, others, fixed=False)


def minutes_between(county: County, start: Point, end: Point, *, air: bool) -> float:
    ends = {"end": end}
    return (_straight(county, start, ends, air=True) if air else driving_minutes(county, start, ends))["end"]


def travel_data(county: County) -> dict[str, Any]:
    """All that `minutesFrom` in static/js/travel.js needs, ready for JSON. It changes only with the county file."""
    return {
        "travel": county.travel.model_dump(),
        "destinations": {slug: each.pair for slug, each in county.destinations.items()},
        "roads": [{"points": road.points, "kmh": road.kmh} for road in county.roads],
    }


def _straight(county: County, scene: Point, others: Mapping[K, Point], *, air: bool) -> dict[K, float]:
    return {key: _tenths(_direct(county, scene.km_to(each), air=air)) for key, each in others.items()}


def _over_roads(county: County, scene: Point, others: Mapping[K, Point], *, fixed: bool) -> dict[K, float]:
    from destinations.rules import highways  # only here, so that a command that times no trip starts quickly

    network = highways.network(county.roads, county.travel)
    points = tuple(each.pair for each in others.values())
    ends = highways.fixed_ends(network, points) if fixed else network.ends(points)
    trips = zip(others.items(), network.minutes(scene.pair, ends), strict=True)
    return {key: _tenths(_town_or_roads(county, scene.km_to(each), minutes)) for (key, each), minutes in trips}


def _town_or_roads(county: County, straight_km: float, by_road: float) -> float:
    """The file has no town streets, so a short trip is direct. A longer one changes over gradually, with no step."""
    km, town_km = straight_km * county.travel.road_factor, county.travel.town_km
    if km >= town_km * OUT_OF_TOWN:
        return by_road
    share = max(0, km / town_km - 1) / (OUT_OF_TOWN - 1)
    return share * by_road + (1 - share) * _direct(county, straight_km, air=False)


def _direct(county: County, straight_km: float, *, air: bool) -> float:
    travel = county.travel
    road = straight_km * travel.road_factor
    town = min(road, travel.town_km)
    return 60 * (straight_km / travel.air_kmh if air else town / travel.town_kmh + (road - town) / travel.highway_kmh)


def _tenths(minutes: float) -> float:
    """So that hospitals a few streets apart do not tie."""
    return round(minutes, 1)
