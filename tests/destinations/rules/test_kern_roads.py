"""Kern's own network, against measured distances and the state's map of its highways."""

import csv
import json
import re
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from destinations.rules.highways import REACH_KM
from destinations.rules.travel import estimate_minutes
from edstatus.county.geography import Point, km_between
from tests.support.cast import DATA
from tests.support.programs import public_files
from tests.support.routes import route, stretches

DISTANCES = list(csv.reader((DATA / "kern-road-distances.csv").read_text().splitlines()))[1:]
ROUTES = [5, 14, 33, 41, 43, 46, 58, 65, 99, 119, 155, 166, 178, 184, 202, 223, 395]


def minutes_from(kern, place):
    return estimate_minutes(kern, kern.named_points[place], air=False)


@cache
def features(name):
    return json.loads((public_files("map") / f"{name}.geojson").read_text())["features"]


def surveyed(number):
    """Points along one route on the state's map, half a km apart at most, as (latitude, longitude)."""
    shapes = [each["geometry"] for each in features("kern-state-highways") if each["properties"]["Route"] == number]
    lines = [
        line
        for each in shapes
        for line in ([each["coordinates"]] if each["type"] == "LineString" else each["coordinates"])
    ]
    pairs = [(start[1::-1], end[1::-1]) for line in lines for start, end in pairwise(line)]
    return [tuple(at) for ends in pairs for at in np.linspace(*ends, 1 + int(2 * km_between(*ends)), False).tolist()]


def farthest_km(points, line):
    flat, others = np.array(points) * [111.2, 90.8], np.array(line) * [111.2, 90.8]
    return max(np.hypot(*(others - each).T).min() for each in flat)


@pytest.mark.parametrize(("place", "slug", "km"), DISTANCES)
def test_a_trip_is_within_15_percent_of_its_measured_distance(kern, place, slug, km):
    taken = route(kern, kern.named_points[place], kern.by_slug[slug])
    assert minutes_from(kern, place)[slug] == pytest.approx(taken.minutes, abs=0.06)
    assert taken.km == pytest.approx(float(km), rel=0.15)


def test_frazier_park_is_closest_to_bakersfield_and_far_from_tehachapi(kern):
    minutes = minutes_from(kern, "Frazier Park")
    assert kern.destinations[min(minutes, key=minutes.get)].metro
    assert minutes["tehachapi"] > minutes["mercy"] + 20


def test_rosamond_is_closest_to_lancaster(kern):
    minutes = minutes_from(kern, "Rosamond")
    assert sorted(minutes, key=minutes.get)[:2] == ["antelope-valley", "tehachapi"]
    assert (minutes["antelope-valley"], minutes["tehachapi"]) == pytest.approx((23, 40), abs=1.5)


def test_from_wasco_an_obstetrical_hospital_is_about_11_minutes_beyond_delano(kern):
    minutes = minutes_from(kern, "Wasco")
    listed = next(each.hospitals for each in kern.categories if each.key == "obstetrical")
    assert min(minutes, key=minutes.get) == "delano"
    assert min(minutes[slug] for slug in listed) - minutes["delano"] == pytest.approx(11, abs=1.5)


def test_the_canyon_makes_lake_isabella_slower_than_tehachapi_though_it_is_nearer(kern):
    assert minutes_from(kern, "Lake Isabella")["kern-medical"] > minutes_from(kern, "Tehachapi")["kern-medical"] + 5


def test_bear_valley_springs_goes_round_by_tehachapi_and_not_over_bear_mountain(kern):
    minutes = estimate_minutes(kern, Point(latitude=35.165, longitude=-118.635), air=False)
    assert minutes["kern-medical"] > minutes_from(kern, "Tehachapi")["kern-medical"] + 10


@pytest.mark.parametrize("number", ROUTES)
def test_a_route_is_drawn_near_where_the_state_has_it_and_all_of_it_is_drawn(kern, number):
    county = [(y, x) for x, y in features("kern-county")[0]["geometry"]["coordinates"][0]]

    def inside(points):
        return [each for each in points if Point(latitude=each[0], longitude=each[1]).within(county)]

    named = tuple(road for road in kern.roads if re.match(rf"(I-|Route |US ){number}(,|$)", road.name))
    ours, everything = ([start for start, _, _ in stretches(roads)] for roads in (named, kern.roads))
    # Route 58 has a gap on the state's map, where it runs with route 43.
    assert farthest_km(inside(ours), surveyed(number) + (surveyed(43) if number == 58 else [])) < 5
    assert farthest_km(inside(surveyed(number)[::5]), everything) < 5


def test_no_town_takes_a_short_cut_across_country(kern):
    """A leg that runs far past the nearest road is crossing whatever keeps the two roads apart."""
    for town in (each["properties"] for each in features("kern-places")):
        scene = Point(latitude=float(town["INTPTLAT"]), longitude=float(town["INTPTLON"]))
        minutes = estimate_minutes(kern, scene, air=False)
        outlying = min((slug for slug, each in kern.destinations.items() if not each.metro), key=minutes.get)
        for slug in ("kern-medical", outlying):
            assert route(kern, scene, kern.destinations[slug]).overshoot_km < 2 * REACH_KM, (town["NAME"], slug)
