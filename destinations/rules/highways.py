"""Driving times over the county file's roads. static/js/travel.js does the same sums on a phone.

A trip is a leg to the network, the fastest path along it, and a leg off it. A leg may end anywhere on any road, and the
fastest whole trip wins. Snapping to the nearest road instead would give two neighbours different roads, and so answers
far apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import ceil

import numpy as np
import rustworkx
from numpy.typing import NDArray

from edstatus.county.geography import EARTH_RADIUS_KM, Pair
from edstatus.county.roads import Road, junctions
from edstatus.county.schema import Travel

Array = NDArray[np.float64]

# Roads are cut into stops no farther apart than this, and a leg ends at a stop.
SPACING_KM = 0.5
# A leg is driven at town speed as far as the nearest road, and this much farther.
REACH_KM = 3.0
# Beyond that it is this many times slower, since the file knows of no road there and it may be a mountain.
ROUGH = 3.0
# All the stops are on one line, road after road. This many minutes between two roads keeps a trip from running on.
APART = 100_000.0


@dataclass(frozen=True)
class Ends:
    """Points at which trips begin or end, with a row for each."""

    positions: Array
    gaps: Array  # km to the nearest road
    legs: NDArray[np.float32]  # minutes to each stop


class Network:
    def __init__(self, roads: Sequence[Road], travel: Travel) -> None:
        self.town_pace = 60 * travel.road_factor / travel.town_kmh  # minutes for a straight km
        self.access_minutes = travel.access_minutes
        graph: rustworkx.PyGraph[Pair, float] = rustworkx.PyGraph()
        nodes = {point: graph.add_node(point) for point in junctions(roads)}
        stops: list[Pair] = []
        along: list[float] = []
        joins: list[tuple[int, int]] = []
        for number, road in enumerate(roads):
            on_this_road = []
            for point, minutes, listed in _stops(road):
                if listed and point in nodes:
                    on_this_road.append((len(stops), nodes[point]))
                stops.append(point)
                along.append(number * APART + minutes)
            graph.add_edges_from([(a, b, along[m] - along[n]) for (n, a), (m, b) in pairwise(on_this_road)])
            joins += on_this_road
        self.stops, self.along = _positions(stops), np.array(along)
        self.junction_stops, self.junction_nodes = np.array(joins, dtype=int).reshape(-1, 2).T
        between = rustworkx.graph_floyd_warshall_numpy(graph, weight_fn=float, parallel_threshold=len(nodes) + 1)
        self.to_junctions = between[self.junction_nodes]

    def ends(self, points: Sequence[Pair]) -> Ends:
        positions = _positions(points)
        gaps, legs = np.empty(len(points)), np.empty((len(points), len(self.along)), dtype=np.float32)
        for n, position in enumerate(positions):
            km = _km(position, self.stops)
            gaps[n] = km.min()
            legs[n] = self._off_road(km, gaps[n])
        return Ends(positions, gaps, legs)

    def minutes(self, start: Pair, ends: Ends) -> list[float]:
        """From `start` to each of `ends`, or back."""
        here = self.ends([start])
        by_road = (ends.legs + self._to_every_stop(here.legs[0])).min(axis=1) + self.access_minutes
        across = self._off_road(_km(here.positions[0], ends.positions), here.gaps[0] + ends.gaps)
        return list(np.minimum(by_road, across).tolist())

    def _off_road(self, km: Array, gap: Array | float) -> Array:
        return self.town_pace * (km + (ROUGH - 1) * np.maximum(0, km - gap - REACH_KM))

    def _to_every_stop(self, legs: NDArray[np.float32]) -> NDArray[np.float32]:
        """Along the first road to a junction, from junction to junction, then along the last road."""
        minutes = self._along_roads(legs.astype(np.float64))
        if self.junction_stops.size:
            at_junctions = (minutes[self.junction_stops, None] + self.to_junctions).min(axis=0)
            minutes[self.junction_stops] = at_junctions[self.junction_nodes]
        return self._along_roads(minutes).astype(np.float32)

    def _along_roads(self, minutes: Array) -> Array:
        """The soonest that each stop is reached from any other on its own road."""
        forwards = np.minimum.accumulate(minutes - self.along) + self.along
        backwards = np.minimum.accumulate((minutes + self.along)[::-1])[::-1] - self.along
        soonest: Array = np.minimum(forwards, backwards)
        return soonest


@lru_cache(maxsize=4)
def network(roads: tuple[Road, ...], travel: Travel) -> Network:
    return Network(roads, travel)


@lru_cache(maxsize=4)
def fixed_ends(over: Network, points: tuple[Pair, ...]) -> Ends:
    """For the hospitals, which every decision asks about."""
    return over.ends(points)


def _stops(road: Road) -> list[tuple[Pair, float, bool]]:
    """Each with its minutes from the start of the road, and whether the file lists it."""
    stops, elapsed = [], 0.0
    for ((y1, x1), (y2, x2)), km, kmh in zip(pairwise(road.points), road.lengths, road.speeds, strict=True):
        count, minutes = ceil(km / SPACING_KM), 60 * km / kmh
        for share in (n / count for n in range(count)):
            stops.append(((y1 + (y2 - y1) * share, x1 + (x2 - x1) * share), elapsed + minutes * share, not share))
        elapsed += minutes
    return [*stops, (road.points[-1], elapsed, True)]


def _positions(points: Sequence[Pair]) -> Array:
    """On a sphere of radius 1."""
    latitudes, longitudes = np.radians(np.array(points).reshape(-1, 2)).T
    ring = np.cos(latitudes)
    return np.array([ring * np.cos(longitudes), ring * np.sin(longitudes), np.sin(latitudes)]).T


def _km(position: Array, others: Array) -> Array:
    """By the chord, which over 200 km is 8 metres short of the arc, and far quicker to work out."""
    cosines = others[:, 0] * position[0] + others[:, 1] * position[1] + others[:, 2] * position[2]
    km: Array = EARTH_RADIUS_KM * np.sqrt(np.maximum(0, 2 - 2 * cosines))
    return km
