"""Slips in a county file that its schema allows. Only a new file is refused: a stored version must always open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import cos, hypot, radians
from statistics import median_low

from edstatus.county.geography import EARTH_RADIUS_KM, Pair, km_between
from edstatus.county.roads import Road, junctions
from edstatus.county.schema import County, Hospital, Neighbour, Place
from edstatus.files.reading import Location

# No county is this wide, and a wrong sign nearly always lands farther.
ELSEWHERE_KM = 2000
LONELY_KM = 100
OFF_ROAD_KM = 10
NEAR_MISS_KM = 0.3


@dataclass(frozen=True)
class Slip:
    location: Location
    cause: str


@dataclass(frozen=True)
class _Spot:
    location: Location
    name: str
    pair: Pair


def impossible(county: County) -> list[Slip]:
    """Whatever is in another part of the world."""
    corners = [_Spot(("metro", "boundary"), "A corner of the metro area", each) for each in _corners(county)]
    spots = [*_named(county), *corners]
    middle = median_low(each.pair[0] for each in spots), median_low(each.pair[1] for each in spots)
    far = {
        spot.location: Slip(spot.location, _elsewhere(spot, middle))
        for spot in [*spots, *_road_points(county)]
        if km_between(spot.pair, middle) > ELSEWHERE_KM
    }
    return list(far.values())


def doubtful(county: County) -> list[Slip]:
    return [*_lonely(county), *_cut_off(county.roads), *_near_misses(county.roads), *_off_road(county)]


def _corners(county: County) -> Sequence[Pair]:
    return county.metro.boundary if county.metro else ()


def _named(county: County) -> list[_Spot]:
    tables: dict[str, Sequence[Hospital | Neighbour | Place]]
    tables = {"hospitals": county.hospitals, "neighbours": county.neighbours, "places": county.places}
    return [_Spot((table, n), each.name, each.pair) for table in tables for n, each in enumerate(tables[table])]


def _road_points(county: County) -> list[_Spot]:
    return [_Spot(("roads", n), road.name, each) for n, road in enumerate(county.roads) for each in road.points]


def _elsewhere(spot: _Spot, middle: Pair) -> str:
    latitude, longitude = spot.pair
    guesses = [(latitude, -longitude), (-latitude, longitude), (longitude, latitude)]
    meant = min(guesses, key=lambda each: km_between(each, middle))
    advice = f"Did you mean {list(meant)}?" if km_between(meant, middle) <= ELSEWHERE_KM else "Check its coordinates."
    return f"{spot.name}, at {list(spot.pair)}, is {km_between(spot.pair, middle):,.0f} km from the county. {advice}"


def _lonely(county: County) -> Iterator[Slip]:
    named = _named(county)
    told = set()
    for spot in [*named, *_road_points(county)]:
        others = [*(each.pair for each in named if each is not spot), *_corners(county)]
        if others and spot.location not in told and all(km_between(spot.pair, each) > LONELY_KM for each in others):
            told.add(spot.location)
            km = min(km_between(spot.pair, each) for each in others)
            cause = f"{spot.name}, at {list(spot.pair)}, is {km:,.0f} km from any other hospital or place."
            yield Slip(spot.location, f"{cause} Check its coordinates.")


def _cut_off(roads: Sequence[Road]) -> Iterator[Slip]:
    """Every road outside the longest connected network."""
    if len(roads) < 2:
        return
    import rustworkx  # only here, so that a command that checks no roads starts quickly

    graph: rustworkx.PyGraph[object, None] = rustworkx.PyGraph()
    graph.add_nodes_from(roads)
    nodes = {point: graph.add_node(point) for point in junctions(roads)}
    graph.add_edges_from_no_data([(n, nodes[at]) for n, road in enumerate(roads) for at in road.points if at in nodes])
    groups = [sorted(n for n in group if n < len(roads)) for group in rustworkx.connected_components(graph)]
    for group in sorted(groups, key=lambda group: -sum(roads[n].km for n in group))[1:]:
        how = "is joined to no other road" if len(group) == 1 else "is cut off from the main network"
        for n in group:
            yield Slip(("roads", n), f"{roads[n].name} {how}. Two roads join only where both list the same point.")


def _near_misses(roads: Sequence[Road]) -> Iterator[Slip]:
    joined = set(junctions(roads))
    for n, road in enumerate(roads):
        for end in sorted({road.points[0], road.points[-1]} - joined):
            if other := next((each for each in roads if each is not road and _passes(each, end, NEAR_MISS_KM)), None):
                cause = f"{road.name} ends beside {other.name} without joining it."
                yield Slip(("roads", n), f"{cause} If they meet, list {list(end)} in both.")


def _off_road(county: County) -> Iterator[Slip]:
    for spot in _named(county) if county.roads else ():
        if not any(_passes(road, spot.pair, OFF_ROAD_KM) for road in county.roads):
            cause = f"{spot.name} is over {OFF_ROAD_KM} km from every road, so its trips are timed too slow."
            yield Slip(spot.location, f"{cause} Add the road that leads there.")


def _passes(road: Road, point: Pair, within_km: float) -> bool:
    """On a flat map centred on the point, which is true enough nearby."""
    north = radians(1) * EARTH_RADIUS_KM
    east = north * cos(radians(point[0]))
    flat = [((longitude - point[1]) * east, (latitude - point[0]) * north) for latitude, longitude in road.points]
    for (x1, y1), (x2, y2) in pairwise(flat):
        dx, dy = x2 - x1, y2 - y1
        share = min(1, max(0, -(x1 * dx + y1 * dy) / (dx * dx + dy * dy or 1)))
        if hypot(x1 + share * dx, y1 + share * dy) <= within_km:
            return True
    return False
