"""Axe on every page of a busy county. The pages are found from the routes, so a new one cannot be left out."""

import json
import re

import pytest

from tests.support.portal import Portal
from tests.support.steps import SIZES

STANDSTILL = ("--settings", "tests.support.standstill")
PLAN = "import pathlib, tests.browser.itinerary as itinerary; itinerary.write(pathlib.Path('itinerary.json'))"
# These lead to other pages, or only take what is posted.
NOT_PAGES = r"|crew/|sign-out/|county/load/|twilio/.*"


@pytest.fixture(scope="module")
def county(tmp_path_factory):
    with Portal(
        tmp_path_factory.mktemp("tour"), DATABASE_URL="", REDIS_URL="", SECRET_KEY="a tour of pages " * 4
    ) as portal:
        portal.skip_migrating()
        planned = portal.run("shell", *STANDSTILL, "-c", PLAN)
        assert planned.returncode == 0, planned.stderr
        yield portal.start("serve", *STANDSTILL), json.loads((portal.folder / "itinerary.json").read_text())


def test_the_tour_leaves_no_page_out(county):
    left_out = [each for each in county[1]["unreached"] if not re.fullmatch(NOT_PAGES, each)]
    assert left_out == [], "Give each a subject in tests/proofs/county.py, or a special stop in itinerary.py."


def test_every_page_passes_axe_on_a_dark_phone_and_a_light_desk(county, chromium, accessible, subtests):
    portal, itinerary = county
    for role in dict.fromkeys(role for role, _ in itinerary["stops"]):
        with chromium.new_context(base_url=portal.url, viewport=SIZES["phone"], has_touch=True) as context:
            if session := itinerary["sessions"].get(role):
                context.add_cookies([{"name": "sessionid", "value": session, "url": portal.url}])
            page, faults = context.new_page(), []
            context.on("weberror", lambda fault, faults=faults: faults.append(fault.error))
            for address in (address for who, address in itinerary["stops"] if who == role):
                with subtests.test(f"{address} as {role}"):
                    faults.clear()
                    opened = page.goto(address)
                    assert (opened.status, opened.request.redirected_from) == (200, None)
                    for size, scheme in (("desk", "light"), ("phone", "dark")):
                        page.set_viewport_size(SIZES[size])
                        page.emulate_media(color_scheme=scheme)
                        accessible(page)
                    assert faults == []
