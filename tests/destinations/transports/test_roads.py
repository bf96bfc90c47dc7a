"""Against a local server that answers as OSRM's documentation says its table service does."""

import json
import threading
from types import SimpleNamespace

import pytest

from destinations.rules.travel import estimate_minutes
from destinations.transports import roads
from tests.support.cast import browser, decide
from tests.support.web import web_server

# From the scene to itself, then to each hospital in the county's order. Heart is the closest.
SECONDS = [0, 600, 660, 720, 780, 125.4, 900, 2400, 3000, 3600, 7200, 6000, 5400, 3900, 7800]


def table(seconds):
    return 200, json.dumps({"code": "Ok", "durations": [seconds]})


@pytest.fixture
def osrm(settings, monkeypatch):
    server = SimpleNamespace(asked=[], answer=lambda: table(SECONDS))
    monkeypatch.setattr(roads.OSRM, "silent_at", float("-inf"))
    monkeypatch.setattr(roads.OSRM, "seconds", 30)
    with web_server(lambda request: server.asked.append(request.path) or server.answer()) as settings.OSRM_URL:
        yield server


def test_road_times_decide_and_are_labelled(cast, osrm):
    decision = decide(cast.crew)
    assert (decision["destination"], decision["travel"], decision["options"][0]["minutes"]) == ("heart", "road", 2)
    assert osrm.asked[0].startswith("/table/v1/driving/-119.019000,35.373000;-119.020524,35.383400;")
    assert "?sources=0&radiuses=2000;" in osrm.asked[0]
    assert "(by road)" in browser(cast.crew).get(f"/decisions/{decision['id']}/").text


@pytest.mark.parametrize(
    "answer",
    [
        (400, '{"code": "NoSegment"}'),
        (500, "fault"),
        (200, "<html>"),
        table([*SECONDS[:10], None, *SECONDS[11:]]),
        table(SECONDS[:4]),
    ],
)
def test_any_bad_answer_falls_back_to_the_labelled_estimate(cast, osrm, answer):
    osrm.answer = lambda: answer
    decision = decide(cast.crew)
    assert (decision["destination"], decision["travel"], decision["travel_source"]) == ("mercy", "estimate", "highways")


def test_a_neighbour_with_no_route_is_estimated_and_the_rest_keep_their_road_times(kern, osrm):
    osrm.answer = lambda: table([*SECONDS[:-1], None])
    minutes, travel = roads.travel_minutes(kern, kern.places[0], air=False)
    assert (minutes["heart"], travel) == (2.1, roads.Travel.MIXED)
    assert minutes["barstow"] == estimate_minutes(kern, kern.places[0], air=False)["barstow"]
    assert list(minutes) == list(kern.destinations)


def test_a_server_that_hangs_is_given_up_on_and_then_left_alone(cast, osrm, monkeypatch):
    monkeypatch.setattr(roads.OSRM, "seconds", 0.5)
    released = threading.Event()
    osrm.answer = lambda: released.wait(30) and table(SECONDS)
    assert [decide(cast.crew)["travel"] for _ in "12"] == ["estimate"] * 2
    released.set()
    assert len(osrm.asked) <= 1


def test_with_no_server_the_countys_highways_decide_and_are_named(cast):
    frazier_park = {"latitude": 34.823, "longitude": -118.945}
    decision = decide(cast.crew, location=frazier_park, findings=["cardiopulmonary_arrest"])
    assert (decision["destination"], decision["travel_source"]) == ("heart", "highways")
    assert "(highway estimate)" in browser(cast.crew).get(f"/decisions/{decision['id']}/").text


def test_with_no_roads_either_the_straight_line_is_named(kern):
    county, scene = kern.model_copy(update={"roads": ()}), kern.places[0]
    assert roads.travel_minutes(county, scene, air=False)[1] == roads.Travel.ESTIMATE
    assert roads.minutes_to(county, {"unit": kern.places[1]}, scene)[1] == roads.Travel.ESTIMATE


def test_an_aircraft_flies_straight(cast, osrm):
    assert (decide(cast.crew, air=True)["travel"], osrm.asked) == ("flight", [])
