"""In each example county: a hospital diverts, a crew is sent elsewhere, and the status lapses across a restart."""

import re

import pytest
from playwright.sync_api import expect

from edstatus.county import loader
from tests.support.portal import Portal
from tests.support.screens import Taps, assert_in_view
from tests.support.steps import press
from tests.support.waiting import eventually

WIND_ON = """
from datetime import timedelta
from django.utils import timezone
from edstatus.hospitals.models import Spell
Spell.objects.filter(ended_at=None).update(lapses_at=timezone.now() + timedelta(minutes={}))
"""


@pytest.fixture(params=["bay", "basin"])
def county(request):
    return request.param


@pytest.fixture
def portal(tmp_path, county):
    with Portal(tmp_path) as portal:
        yield portal
        assert "Traceback" not in portal.log, portal.log


def ask(crew):
    crew.goto("/destination/")
    expect(crew.locator("#gps")).to_contain_text("GPS has you")
    crew.get_by_label("Age", exact=True).fill("58")
    press(crew, "Where do we go?")
    return crew.get_by_role("heading", level=1)


def leave(portal, minutes):
    wound = portal.run("shell", "-c", WIND_ON.format(minutes))
    assert wound.returncode == 0, wound.stderr


def test_from_a_diversion_to_a_crew_sent_elsewhere_and_the_lapse(portal, county, visit, accessible):
    file = loader.load(loader.SHIPPED[county])
    hospital, status = file.hospitals[1], file.statuses[0].label
    portal.start("demo", "--still", "--county", county)
    nurse, dispatch = visit(f"nurse-{hospital.slug}"), visit("dispatch")
    dispatch.goto("/board/")
    crew = visit(
        "crew-als", "phone", geolocation={"latitude": hospital.latitude + 0.003, "longitude": hospital.longitude}
    )
    expect(ask(crew)).to_have_text(f"Go to {hospital.name}")

    taps = Taps(nurse)
    taps.on(nurse.locator("#statuses .row").first.get_by_role("button"))
    taps.on(nurse.get_by_role("button", name=re.compile("^Yes, ")))
    expect(nurse.locator("#statuses .row").first).to_contain_text(re.compile(r"On\s+ends in (2 h|1 h 5\d min)"))
    row = dispatch.locator(f"#hospital-{hospital.slug}")
    expect(row).to_contain_text(re.compile(rf"OPEN[\s\S]*{status}"))
    assert (taps.count, any(status in each for each in portal.pages("crew-bls", "status"))) == (2, True)
    accessible(nurse)

    expect(ask(crew)).to_have_text(re.compile(f"^Go to (?!{hospital.name})"))
    assert_in_view(crew.locator(".verdict").get_by_text(re.compile(status, re.IGNORECASE)).first)
    accessible(crew)
    press(crew, "Start transport")
    expect(crew.get_by_role("heading", level=1)).to_contain_text("on the way to")
    (trip,) = portal.get("crew-als", "transports/?active")["results"]
    assert trip["hospital"] != hospital.slug
    portal.post("crew-als", f"transports/{trip['id']}/cancel/", reason="The patient declined")

    leave(portal, 5)
    expect(nurse.get_by_role("button", name=f"Renew {status}").first).to_have_class(re.compile("urgent"))
    portal.stop(kill=True)
    leave(portal, 0)
    portal.start()
    expect(row).not_to_contain_text(status, timeout=60_000)
    expect(nurse.locator("#statuses .row").first).to_contain_text("Off", timeout=60_000)
    expect(ask(crew)).to_have_text(f"Go to {hospital.name}")


def test_the_living_demo_diverts_and_drives(portal, county):
    def positions():
        return portal.get("dispatch", "map/")["units"]

    portal.start("demo", "--county", county)
    assert any(each["statuses"] for each in portal.get("wall", "board/")["hospitals"])
    if county == "basin":
        times = [each["reported_at"] for each in portal.get("oncall", "hospitals/basin-1/census/")["results"]]
        assert (len(times), times) == (50, sorted(times, reverse=True))
    before = positions()
    eventually(lambda: positions() != before, 60)
    other = portal.run("demo", "--county", "kern", "--port", "0")
    assert (other.returncode, "Give another folder" in other.stderr) == (1, True)
