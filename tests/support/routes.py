"""The fastest route by plain Dijkstra over every stop. Slow, but it can say which way a trip goes."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import ceil

import rustworkx

from destinations.rules.highways import REACH_KM, ROUGH, SPACING_KM
from edstatus.county.geography import km_between


@dataclass
class Route:
    minutes: float
    km: float
    # How much longer its longer leg is than the way to the nearest road.
    overshoot_km: float


class Between(tuple):
    """Equal only to itself, since roads that cross here do not meet."""

    __hash__ = object.__hash__

    def __eq__(self, other):
        return self is other


@cache
def stretches(roads):
    """(start, end, minutes) for each step between stops. A stop that is not a listed point belongs to one stretch."""
    found = []
    for road in roads:
        for (start, end), kmh in zip(pairwise(road.points), road.speeds, strict=True):
            count = ceil(km_between(start, end) / SPACING_KM)
            shares = (n / count for n in range(1, count))
            between = [Between(a + (b - a) * share for a, b in zip(start, end, strict=True)) for share in shares]
            minutes = 60 * km_between(start, end) / kmh / max(count, 1)
            found += [(a, b, minutes) for a, b in pairwise([start, *between, end])]
    return found


def route(county, start, end):
    graph, steps = rustworkx.PyDiGraph(), stretches(county.roads)
    nodes = {stop: graph.add_node(stop) for stop in dict.fromkeys(each for step in steps for each in step[:2])}
    for a, b, minutes in steps:
        graph.add_edges_from([(nodes[a], nodes[b], minutes), (nodes[b], nodes[a], minutes)])

    def legs(point):
        kms = {node: km_between(point.pair, stop) for stop, node in nodes.items()}
        gap = min(kms.values())
        return gap, {node: off_road(km, gap) for node, km in kms.items()}

    def off_road(km, gap):
        return (
            60
            * county.travel.road_factor
            / county.travel.town_kmh
            * max(km, ROUGH * km - (ROUGH - 1) * (gap + REACH_KM))
        )

    first, last = graph.add_node(start.pair), graph.add_node(end.pair)
    (gap_on, on), (gap_off, off) = legs(start), legs(end)
    graph.add_edges_from([(first, node, minutes + county.travel.access_minutes) for node, minutes in on.items()])
    graph.add_edges_from([(node, last, minutes) for node, minutes in off.items()])
    graph.add_edge(first, last, off_road(start.km_to(end), gap_on + gap_off))
    path = list(pairwise(rustworkx.dijkstra_shortest_paths(graph, first, last, weight_fn=float)[last]))
    kms = [km_between(graph[a], graph[b]) for a, b in path]
    overshoot = max(kms[0] - gap_on, kms[-1] - gap_off) if len(path) > 1 else kms[0] - gap_on - gap_off
    return Route(sum(min(graph.get_all_edge_data(a, b)) for a, b in path), sum(kms), overshoot)
