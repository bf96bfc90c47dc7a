"""The real OSRM on a real street map, built by the manual's steps and run with docker-compose.yml's command."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
import yaml

from destinations.rules.travel import driving_minutes, estimate_minutes
from destinations.transports import roads
from destinations.transports.roads import Travel, minutes_to, travel_minutes
from edstatus.county import loader
from edstatus.county.geography import Point
from tests.support.cast import DATA
from tests.support.portal import ROOT
from tests.support.ports import free_port
from tests.support.programs import public_files, running
from tests.support.waiting import eventually

WHEEL = Path(sys.prefix, "osrm", "osrm")
SCENE = Point(latitude=39.96, longitude=-83.0)
OFF_THE_MAP = Point(latitude=40.3, longitude=-82.5)
# Two made-up hospitals in Columbus, Ohio, which the map covers.
COLUMBUS = (
    re.sub(
        r"boundary = .*", "boundary = [[39, -84], [39, -82], [41, -82], [41, -84]]", (DATA / "island.toml").read_text()
    )
    .replace("21.30\nlongitude = -157.86", "39.995\nlongitude = -83.02")
    .replace("21.33\nlongitude = -158.05", "39.953\nlongitude = -82.98")
)
COUNTY = loader.parse(COLUMBUS)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    if not WHEEL.is_dir():
        pytest.skip("install OSRM into .venv/osrm, as .ci/run does")
    folder, port = tmp_path_factory.mktemp("map"), str(free_port())
    shutil.copy(public_files("map") / "columbus.osm.pbf", folder / "county.osm.pbf")
    options = {"cwd": folder, "env": {"PATH": f"{WHEEL / 'bin'}{os.pathsep}{os.environ['PATH']}"}}

    def local(words):
        here = {"/opt/osrm": str(WHEEL), "0.0.0.0": "127.0.0.1", "5000": port}
        return [re.sub("|".join(map(re.escape, here)), lambda found: here[found[0]], word) for word in words]

    for step in re.findall(r" osrm (osrm-.*)", (ROOT / "docs/travel-times.md").read_text()):
        subprocess.run(local(shlex.split(step)), **options, check=True, capture_output=True)
    service = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["osrm"]
    check = [sys.executable, *local(service["healthcheck"]["test"][2:])]
    with (folder / "log").open("w") as log, running(local(service["command"]), **options, stdout=log, stderr=log):
        eventually(lambda: subprocess.run(check, capture_output=True).returncode == 0)
        yield f"http://127.0.0.1:{port}"
    assert "39.96" not in (folder / "log").read_text(), "a scene was logged"


@pytest.fixture(autouse=True)
def osrm(server, settings, monkeypatch):
    settings.OSRM_URL = server
    monkeypatch.setattr(roads.OSRM, "silent_at", float("-inf"))
    monkeypatch.setattr(roads.OSRM, "seconds", 30)


def routed(server, start, end):
    """By the route service, which the portal does not use."""
    address = f"{server}/route/v1/driving/{start.longitude},{start.latitude};{end.longitude},{end.latitude}"
    return pytest.approx(httpx.get(address, trust_env=False).json()["routes"][0]["duration"] / 60, abs=0.06)


def test_each_hospital_gets_the_time_of_its_own_route(server):
    expected = {slug: routed(server, SCENE, each) for slug, each in COUNTY.by_slug.items()}
    assert travel_minutes(COUNTY, SCENE, air=False) == (expected, Travel.ROAD)


def test_units_are_timed_towards_the_scene_which_one_way_streets_make_different(server):
    minutes, travel = minutes_to(COUNTY, COUNTY.by_slug, SCENE)
    assert (minutes, travel) == ({slug: routed(server, at, SCENE) for slug, at in COUNTY.by_slug.items()}, Travel.ROAD)
    assert minutes != travel_minutes(COUNTY, SCENE, air=False)[0]


def test_a_neighbour_off_the_map_is_estimated_and_not_moved_onto_it(server):
    far = '\n[[neighbours]]\nslug = "far"\nname = "Far"\nlatitude = 40.3\nlongitude = -82.5\n'
    county = loader.parse(COLUMBUS + far)
    expected = {slug: routed(server, SCENE, each) for slug, each in county.by_slug.items()}
    expected["far"] = estimate_minutes(county, SCENE, air=False)["far"]
    assert travel_minutes(county, SCENE, air=False) == (expected, Travel.MIXED)


def test_a_unit_off_the_map_is_estimated_and_the_others_are_routed(server):
    units = {"near": COUNTY.by_slug["harbour"], "far": OFF_THE_MAP}
    expected = {"near": routed(server, units["near"], SCENE), "far": driving_minutes(COUNTY, SCENE, units)["far"]}
    assert minutes_to(COUNTY, units, SCENE) == (expected, Travel.MIXED)


def test_a_scene_off_the_map_is_estimated_and_the_next_is_still_routed():
    estimated = estimate_minutes(COUNTY, OFF_THE_MAP, air=False)
    assert travel_minutes(COUNTY, OFF_THE_MAP, air=False) == (estimated, Travel.ESTIMATE)
    assert travel_minutes(COUNTY, SCENE, air=False)[1] == Travel.ROAD


def test_a_map_of_somewhere_else_is_not_used(kern):
    assert travel_minutes(kern, kern.places[0], air=False)[1] == Travel.HIGHWAYS


def test_three_hundred_points_fit_in_one_request():
    units = {n: Point(latitude=39.95 + n // 20 / 500, longitude=-83.02 + n % 20 / 500) for n in range(300)}
    minutes, travel = minutes_to(COUNTY, units, SCENE)
    assert (list(minutes), travel) == (list(units), Travel.ROAD)
