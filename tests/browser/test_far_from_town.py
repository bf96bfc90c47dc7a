"""A crew's phone in the far corners of the county: its position, a neighbour, and a signal that hangs."""

from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from edstatus.county import loader
from tests.support import screens
from tests.support.people import Crew
from tests.support.steps import press
from tests.support.waiting import eventually
from tests.support.weak_signal import weak_signal

TEHACHAPI = {"latitude": 35.132, "longitude": -118.449}
ROSAMOND = {"latitude": 34.864, "longitude": -118.163}
LAKE_ISABELLA = {"latitude": 35.618, "longitude": -118.473}
FRAZIER_PARK = {"latitude": 34.82, "longitude": -118.94}
NEAR_KERN_MEDICAL = {"latitude": 35.376, "longitude": -118.962}
OLD_FIX = """
    const fix = { coords: { latitude: 35.1, longitude: -118.4, accuracy: 5 }, timestamp: Date.now() - 3 * 3600_000 };
    navigator.geolocation.watchPosition = (found) => setTimeout(found, 0, fix);
"""


@pytest.fixture(autouse=True)
def no_trip_is_left_open(portal):
    yield
    for trip in portal.get("oncall", "transports/?active")["results"]:
        step = "cancel" if trip["state"] == "en_route" else "close-clock"
        portal.post("oncall", f"transports/{trip['id']}/{step}/", reason="The test is over")


@pytest.fixture
def mountains(portal, visit):
    """A phone at Lake Isabella that has been in contact, and the link that it is on."""
    with weak_signal(portal.port) as link:
        crew = visit("crew-als", "phone", url=link.url, geolocation=LAKE_ISABELLA)
        crew.wait_for_function("() => navigator.serviceWorker.controller && localStorage['kept-county']")
        yield crew, link


def fill_in(crew, *ticks):
    expect(crew.locator("#gps")).to_contain_text("GPS has you")
    crew.get_by_label("Age", exact=True).fill("58")
    crew.get_by_text("In extremis?").click()
    for each in ticks:
        crew.get_by_label(each, exact=True).check()


def ask(crew, *ticks):
    fill_in(crew, *ticks)
    press(crew, "Where do we go?")


def verdict(crew):
    return crew.locator(".verdict h1")


def newest_trip(portal):
    trips = portal.get("oncall", "transports/")["results"]
    return trips[0], [each["kind"] for each in portal.get("oncall", f"transports/{trips[0]['id']}/events/")["results"]]


def test_a_closure_at_the_door_is_answered_from_where_the_phone_is(portal, visit, accessible):
    crew = visit("crew-als", "phone", geolocation=TEHACHAPI)
    ask(crew, "Trauma")
    press(crew, "Start transport")
    expect(verdict(crew)).to_contain_text("Kern Medical")
    crew.context.set_geolocation(NEAR_KERN_MEDICAL)
    crew.add_init_script("localStorage.removeItem('tracking')")  # as if half a minute had passed
    crew.reload()
    eventually(lambda: portal.client("oncall").get("/api/v1/units/1/position/").json().get("latitude") == 35.376)
    closure = portal.post("oncall", "hospitals/kern-medical/closures/", reason="Fire", cdph_notified=True)
    expect(crew.locator("#alarms")).to_contain_text("Recommended instead: Bakersfield Memorial Hospital")
    press(crew, "Go to Bakersfield Memorial Hospital")
    expect(verdict(crew)).to_contain_text("Bakersfield Memorial Hospital")
    accessible(crew)
    portal.post("oncall", f"closures/{closure['id']}/lift/", reason="Out")


def test_an_arrest_in_rosamond_goes_to_lancaster_and_on_to_transfer_of_care(visit, accessible):
    crew = visit("crew-als", "phone", geolocation=ROSAMOND)
    ask(crew, "Respiratory arrest")
    expect(verdict(crew)).to_contain_text("Antelope Valley Hospital")
    accessible(crew)
    press(crew, "Start transport")
    expect(crew.get_by_text("has not been told. Phone ahead")).to_be_visible()
    press(crew, "Arrived")
    crew.get_by_label("Who took the patient").fill("Triage nurse")
    press(crew, "Transfer of care")
    expect(crew.get_by_text("Taken by Triage nurse, RN")).to_be_visible()


def test_each_far_corner_gets_the_right_hospital(portal, visit):
    kern, crew = loader.load(), Crew(visit("crew-als", "phone"))

    def at(place):
        crew.page.context.set_geolocation(kern.named_points[place].model_dump(include={"latitude", "longitude"}))

    at("Frazier Park")
    crew.finds_a_patient(58, "Cardiopulmonary arrest")
    assert verdict(crew.page).text_content() in {f"Go to {each.name}" for each in kern.hospitals if each.metro}

    at("Delano Regional Medical Center")
    crew.finds_a_patient(58, "Uncontrolled hemorrhage", "Signs of hypovolemic shock", transfer_to="Kern Medical")
    crew.is_shown("Go to Kern Medical")

    at("Bakersfield, southwest")
    crew.finds_a_patient(9, "Cardiopulmonary arrest", "Pediatric emergent", unit="days")
    crew.is_shown("Go to Mercy Southwest")

    at("Wasco")
    crew.finds_a_patient(28, "Obstetrical")
    listed = next(each.hospitals for each in kern.categories if each.key == "obstetrical")
    assert verdict(crew.page).text_content() in {f"Go to {kern.by_slug[slug].name}" for slug in listed}

    stroke_list, version = '"mercy-southwest", "kern-medical"]', portal.get("admin", "county/versions/")["results"][0]
    text = loader.KERN.read_text().replace(stroke_list, stroke_list.replace("]", ', "ridgecrest"]'))
    portal.post("admin", "county/versions/", text=text, replaces=version["number"])
    at("Ridgecrest")
    crew.finds_a_patient(70, "Stroke")
    crew.is_shown("Go to Ridgecrest Regional Hospital")


def test_a_fix_three_hours_old_is_not_used(visit):
    crew = visit("crew-als", "phone")
    crew.add_init_script(OLD_FIX)
    crew.goto("/destination/")
    expect(crew.locator("#gps")).to_contain_text("out of date. Choose the nearest place")
    expect(crew.locator("[name=latitude]")).to_have_value("")


def test_with_a_signal_that_hangs_the_phone_lists_hospitals_and_a_whole_trip_is_sent_once(
    portal, mountains, accessible
):
    crew, link = mountains
    before = len(portal.get("oncall", "transports/")["results"])
    fill_in(crew, "Stroke")
    link.up.clear()
    crew.get_by_role("button", name="Where do we go?").click()
    expect(crew.get_by_text("This is not a recommendation")).to_be_visible()
    expect(crew.locator("#hospitals h3")).to_have_text(
        ["Closest of all, but on no list", "On the Stroke list", "Others"]
    )
    expect(crew.locator("#hospitals h4").first).to_have_text("Kern Valley Hospital")
    expect(crew.locator("#hospitals li").nth(1)).to_contain_text("Kern Medical")
    expect(crew.locator("#hospitals li").nth(1)).to_contain_text("Was open just now")
    accessible(crew)
    press(crew, "Start transport: Kern Medical")
    expect(verdict(crew)).to_contain_text("Kern Medical")
    press(crew, "Arrived")
    crew.reload()
    expect(crew.locator("#unsent p")).to_have_count(2)
    expect(verdict(crew).get_by_text("waiting at")).to_be_visible()
    accessible(crew)
    while_silent = datetime.now(UTC)

    link.up.set()
    expect(crew.locator("#contact")).to_contain_text("Live", timeout=40_000)
    expect(verdict(crew).get_by_text("waiting at")).to_be_visible()
    trip, events = newest_trip(portal)
    assert (trip["hospital"], trip["patient"], events) == ("kern-medical", "58 years, Stroke", ["arrived", "sent"])
    assert datetime.fromisoformat(trip["started_at"]) < datetime.fromisoformat(trip["arrived_at"]) < while_silent
    assert len(portal.get("oncall", "transports/")["results"]) == before + 1


def test_with_no_signal_a_hospital_that_is_only_a_little_nearer_does_not_lead_the_patients_list(mountains):
    crew, link = mountains
    crew.context.set_geolocation(FRAZIER_PARK)
    crew.reload()
    fill_in(crew, "Trauma")
    link.up.clear()
    crew.get_by_role("button", name="Where do we go?").click()
    expect(crew.locator("#hospitals h3")).to_have_text(["On the Trauma list", "Others"])
    crew.set_viewport_size(screens.SIZES["phone"])
    screens.assert_in_view(crew.locator("#hospitals li", has_text="Kern Medical"))


def test_the_question_outlasts_a_reload_and_is_empty_for_the_next_patient(visit):
    crew = visit("crew-als", "phone")
    fill_in(crew, "Trauma")
    crew.reload()
    expect(crew.get_by_label("Age", exact=True)).to_have_value("58")
    expect(crew.get_by_label("Trauma", exact=True)).to_be_checked()
    crew.goto("/destination/")
    expect(crew.locator("#contact")).to_contain_text("Live")
    expect(crew.get_by_label("Age", exact=True)).to_have_value("")


def test_a_start_whose_reply_is_lost_is_not_made_twice(portal, mountains):
    crew, link = mountains
    before = len(portal.get("oncall", "transports/")["results"])
    ask(crew)
    link.replies.clear()
    crew.get_by_role("button", name="Start transport").click()
    expect(crew.locator("#unsent")).to_contain_text("Not yet sent: Medic 1, Start transport")
    expect(crew.get_by_role("button", name="Arrived")).to_be_visible()
    link.replies.set()
    expect(crew.locator("#contact")).to_contain_text("Live", timeout=40_000)
    assert (len(portal.get("oncall", "transports/")["results"]), newest_trip(portal)[1]) == (before + 1, ["sent"])


def test_the_answer_is_shown_as_soon_as_one_gets_through(mountains):
    crew, link = mountains
    fill_in(crew)
    link.up.clear()
    crew.get_by_role("button", name="Where do we go?").click()
    expect(crew.get_by_text("This is not a recommendation")).to_be_visible()
    link.up.set()
    expect(verdict(crew)).to_have_text("Go to Kern Valley Hospital", timeout=40_000)


def test_an_arrest_pressed_with_no_signal_is_kept_and_can_be_started(portal, mountains):
    crew, link = mountains
    expect(crew.locator("#gps")).to_contain_text("GPS has you")
    link.up.clear()
    crew.get_by_role("button", name="Cardiac arrest Adult").click()
    expect(crew.locator("#answers > summary")).to_have_text("adult, cardiopulmonary arrest")
    press(crew, "Start transport: Kern Valley Hospital")
    link.up.set()
    expect(crew.locator("#contact")).to_contain_text("Live", timeout=40_000)
    assert newest_trip(portal)[0]["patient"] == "Adult, age unknown, in extremis, cardiopulmonary arrest"


def test_a_reroute_pressed_with_no_signal_is_sent_later(portal, mountains):
    crew, link = mountains
    ask(crew)
    press(crew, "Start transport")
    closure = portal.post("oncall", "hospitals/kern-valley/closures/", reason="Fire", cdph_notified=True)
    go = crew.get_by_role("button", name="Go to ")
    name = go.text_content().removeprefix("Go to ")
    link.up.clear()
    go.click()
    expect(crew.locator("#unsent")).to_contain_text("Not yet sent")
    expect(crew.locator("#kept-trip h1")).to_contain_text(name)
    link.up.set()
    expect(crew.locator("#contact")).to_contain_text("Live", timeout=40_000)
    trip, events = newest_trip(portal)
    assert (loader.load().by_slug[trip["hospital"]].name, events) == (name, ["sent", "diverted", "sent"])
    portal.post("oncall", f"closures/{closure['id']}/lift/", reason="Out")


def test_a_trip_kept_on_the_phone_does_not_navigate_to_a_hospital_that_the_board_says_is_closed(portal, mountains):
    crew, link = mountains
    ask(crew)
    press(crew, "Start transport")
    press(crew, "Messages")
    closure = portal.post("oncall", "hospitals/kern-valley/closures/", reason="Flood", cdph_notified=True)
    crew.wait_for_function("() => JSON.parse(localStorage['kept-board']).rows.includes('Flood')")
    link.up.clear()
    crew.goto("/offline/")
    expect(crew.locator("#kept-trip")).to_contain_text("This hospital has CLOSED")
    expect(crew.locator("#kept-trip").get_by_role("link", name="Navigate")).to_have_count(0)
    portal.post("oncall", f"closures/{closure['id']}/lift/", reason="Dry")


def test_with_no_signal_a_special_purpose_facility_is_listed_only_for_its_own_patients(portal, visit):
    text = loader.KERN.read_text().replace('slug = "heart"', 'special_purpose = true\nslug = "heart"')
    version = portal.get("admin", "county/versions/")["results"][0]
    portal.post("admin", "county/versions/", text=text, replaces=version["number"])
    with weak_signal(portal.port) as link:
        crew = visit("crew-als", "phone", url=link.url)
        crew.wait_for_function("() => navigator.serviceWorker.controller && localStorage['kept-county']")
        fill_in(crew, "STEMI")
        link.up.clear()
        crew.get_by_role("button", name="Where do we go?").click()
        expect(crew.locator("#hospitals")).to_contain_text("Heart Hospital")
        expect(crew.locator("#bypass")).to_be_visible()
        crew.get_by_label("STEMI", exact=True).uncheck()
        expect(crew.locator("#hospitals h3")).to_have_text(["Closest first"])
        expect(crew.locator("#hospitals")).not_to_contain_text("Heart Hospital")
