import subprocess
import sys
from itertools import pairwise
from math import cos, radians, sin

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from destinations.rules.travel import driving_minutes, estimate_minutes, minutes_between
from edstatus.county import loader
from edstatus.county.geography import Point
from edstatus.county.roads import Road
from tests.support.portal import ROOT
from tests.support.routes import route

KERN = loader.load()
NO_ROADS = KERN.model_copy(update={"roads": ()})
anywhere = st.builds(Point, latitude=st.floats(34.7, 35.85), longitude=st.floats(-120.2, -117.6))
bearings = st.floats(0, 360)
# On a coarse grid, so that made-up roads meet, loop, repeat a point and stand alone.
corners = st.tuples(st.sampled_from([35.0, 35.1, 35.2, 35.3]), st.sampled_from([-119.3, -119.2, -119.1, -119.0]))
roads = st.builds(
    Road, name=st.just("Road"), kmh=st.integers(20, 120), points=st.lists(corners, min_size=2, max_size=5)
)


def at(latitude, longitude):
    return Point(latitude=latitude, longitude=longitude)


def moved(point, km, bearing):
    north, east = km * cos(radians(bearing)) / 111.2, km * sin(radians(bearing)) / 111.2
    return at(point.latitude + north, point.longitude + east / cos(radians(point.latitude)))


def with_roads(*roads):
    return KERN.model_copy(update={"roads": roads})


def drive(county, start, end):
    return minutes_between(county, start, end, air=False)


def test_each_stretch_is_driven_at_its_own_speed():
    points = [(35.0, -119.0), (35.5, -119.0), (36.0, -119.0)]  # 55.6 km each
    county = with_roads(Road(name="Road", kmh=[100, 50], points=points))
    assert drive(county, at(*points[0]), at(*points[2])) == pytest.approx(33.4 + 66.7 + 6, abs=0.1)


def test_a_bridge_is_not_a_junction():
    north = Road(name="North", kmh=100, points=[(35.0, -119.0), (35.5, -119.0), (36.0, -119.0)])
    over = Road(name="Over", kmh=100, points=[(35.5, -119.5), (35.5, -118.5)])
    meets = Road(name="Meets", kmh=100, points=[(35.5, -119.5), (35.5, -119.0), (35.5, -118.5)])
    trip = at(35.0, -119.0), at(35.5, -118.5)
    assert drive(with_roads(north, meets), *trip) == pytest.approx(33.4 + 27.2 + 6, abs=0.1)
    assert drive(with_roads(north, over), *trip) > 120


def test_a_bridge_right_over_a_junction_is_no_part_of_it():
    north = Road(name="North", kmh=100, points=[(35.25, -119.0), (35.75, -119.0)])
    east = Road(name="East", kmh=100, points=[(35.5, -119.0), (35.5, -118.5)])
    west = Road(name="West", kmh=100, points=[(35.5, -119.0), (35.5, -119.5)])
    trip = at(35.25, -119.0), at(35.5, -118.5)
    assert drive(with_roads(north, east, west), *trip) == drive(with_roads(north, east), *trip)
    through = Road(name="Through", kmh=100, points=[(35.25, -119.0), (35.5, -119.0), (35.75, -119.0)])
    assert drive(with_roads(through, east, west), *trip) < drive(with_roads(north, east, west), *trip)


def test_two_points_far_from_any_road_do_not_go_round_by_it():
    start = at(37, -120)
    assert drive(KERN, start, moved(start, 20, 90)) == pytest.approx(20 * 1.3 / 45 * 60, abs=0.2)


@settings(max_examples=40)
@given(st.lists(roads, min_size=1, max_size=5), corners, bearings, bearings)
def test_any_network_gives_the_minutes_of_the_fastest_route(roads, corner, out, onwards):
    county, start = with_roads(*roads), moved(at(*corner), 2, out)
    end = moved(start, 25, onwards)
    assert drive(county, start, end) == pytest.approx(route(county, start, end).minutes, abs=0.06)


@settings(max_examples=300)
@given(anywhere, bearings)
def test_neighbours_200_metres_apart_are_within_two_minutes_of_each_other(scene, bearing):
    here, there = (estimate_minutes(KERN, each, air=False) for each in (scene, moved(scene, 0.2, bearing)))
    assert max(abs(here[slug] - there[slug]) for slug in here) <= 2


@pytest.mark.parametrize("slug", ["mercy", "kern-valley", "tehachapi"])
def test_there_is_no_step_where_a_short_trip_becomes_a_long_one(slug):
    hospital = KERN.by_slug[slug]
    for bearing in range(0, 360, 30):
        out = list(driving_minutes(KERN, hospital, {n: moved(hospital, n / 20, bearing) for n in range(260)}).values())
        assert max(abs(a - b) for a, b in pairwise(out)) <= 0.8


@given(anywhere, st.floats(0, 7.6), bearings)
def test_a_short_trip_keeps_the_direct_estimate(start, km, bearing):
    end = moved(start, km, bearing)
    assert drive(KERN, start, end) == drive(NO_ROADS, start, end)


@given(anywhere, anywhere)
def test_a_trip_takes_as_long_either_way_and_never_beats_the_fastest_road(start, end):
    assert drive(KERN, start, end) == pytest.approx(drive(KERN, end, start), abs=0.11)
    assert drive(KERN, start, end) >= 60 * start.km_to(end) / 110 - 0.05


@given(anywhere)
def test_dispatch_and_the_decision_get_the_same_minutes(scene):
    assert driving_minutes(KERN, scene, KERN.destinations) == estimate_minutes(KERN, scene, air=False)


@pytest.mark.parametrize("scene", [(90, 0), (-90, 180), (0, 0), (-35.373, 60.981)])
def test_the_far_side_of_the_world_is_very_far(scene):
    assert all(3000 < minutes < 10**6 for minutes in estimate_minutes(KERN, at(*scene), air=False).values())


def test_nobody_to_time_is_no_error():
    assert driving_minutes(KERN, KERN.places[0], {}) == {}


def test_an_aircraft_ignores_the_roads():
    assert estimate_minutes(KERN, KERN.places[0], air=True) == estimate_minutes(NO_ROADS, KERN.places[0], air=True)


def test_the_graph_libraries_are_not_loaded_until_a_trip_is_timed():
    script = "import sys, destinations.rules.travel, edstatus.county.loader as l; l.load(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert not {"numpy", "rustworkx"} & set(loaded.stdout.split())
