"""A crew's phone in the busiest minute: what is in the window, and how many taps each job takes."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.screens import SIZES, Taps, assert_in_view, portal  # noqa: F401
from tests.support.steps import press, settled
from tests.support.waiting import eventually

DELANO = {"latitude": 35.769, "longitude": -119.247}
SLOW_GPS = """
    const watch = navigator.geolocation.watchPosition.bind(navigator.geolocation);
    navigator.geolocation.watchPosition = (found, ...rest) => watch((fix) => {
        const pressed = () => document.querySelector("form[aria-busy]");
        const timer = setInterval(() => pressed() && (clearInterval(timer), found(fix)), 50);
    }, ...rest);
"""


@pytest.fixture
def phone(portal, visit):  # noqa: F811
    def phone(username="crew-als", **options):
        page = visit(username, "phone", **options)
        page.set_viewport_size(SIZES["phone"])
        return page

    yield phone
    for trip in portal.get("crew-als", "transports/?active")["results"]:
        step = "cancel" if trip["state"] == "en_route" else "close-clock"
        portal.post("oncall", f"transports/{trip['id']}/{step}/", reason="The test is over")


def control(page, name):
    named = {"name": re.compile(f"^{name}")}
    return page.get_by_role("button", **named).or_(page.get_by_role("link", **named))


def verdict(page):
    return page.get_by_role("heading", level=1)


def give_age(taps, years):
    expect(taps.page.locator("#gps")).to_contain_text("GPS has you")
    taps.on(taps.page.get_by_label("Age", exact=True))
    taps.page.keyboard.type(str(years))


def test_an_arrests_destination_is_one_tap_even_before_gps_has_answered(phone, accessible):
    crew = phone(color_scheme="dark")
    crew.add_init_script(SLOW_GPS)
    crew.reload()
    expect(crew.locator("#gps")).to_contain_text("Looking for GPS")
    accessible(crew)
    taps = Taps(crew)
    taps.on(control(crew, "Cardiac arrest Adult"))
    expect(verdict(crew)).to_have_text("Go to Mercy Hospital")
    assert_in_view(verdict(crew), crew.locator(".verdict .acuity.arrest"), control(crew, "Start transport"))
    assert taps.count == 1
    accessible(crew)


def test_an_arrest_with_no_gps_asks_for_the_place_in_view_and_stays_an_arrest(phone, accessible):
    crew = phone(permissions=[])
    taps = Taps(crew)
    taps.on(control(crew, "Cardiac arrest Child"))
    expect(crew.locator(".summary")).to_contain_text("Choose the nearest place")
    assert_in_view(crew.get_by_label("Scene", exact=True))
    accessible(crew)
    crew.get_by_label("Scene", exact=True).select_option("Mojave")
    taps.on(control(crew, "Where do we go"))
    expect(crew.locator(".verdict .patient")).to_contain_text("Child, age unknown, in extremis")


def test_an_ordinary_transport_is_three_taps_and_the_age(phone, accessible):
    crew = phone()
    assert_in_view(*crew.locator(".problem:visible").all(), crew.get_by_text("In extremis?"))
    assert_in_view(crew.get_by_label("Scene", exact=True), crew.get_by_label("Hospital asked for"))
    taps = Taps(crew)
    give_age(taps, 58)
    taps.on(control(crew, "Where do we go"))
    card = crew.locator(".verdict")
    assert_in_view(card.locator("h1"), card.locator(".minutes"), card.get_by_text("Lowest score"))
    expect(crew.get_by_role("heading", name="Other hospitals")).to_be_hidden()
    taps.on(control(crew, "Start transport"))
    expect(verdict(crew)).to_contain_text("Medic 1 on the way to")
    assert taps.count == 3
    assert_in_view(verdict(crew), *(control(crew, each) for each in ("Navigate", "Call the ED", "Arrived")))
    expect(control(crew, "Call the ED")).to_have_attribute("href", re.compile(r"^tel:66155501\d\d$"))
    accessible(crew)
    taps.on(control(crew, "Arrived"))
    assert_in_view(crew.get_by_label("Who took the patient"), control(crew, "Transfer of care"))
    accessible(crew)


def test_enter_in_the_age_asks_and_is_no_arrest(phone):
    crew = phone()
    give_age(Taps(crew), 58)
    crew.keyboard.press("Enter")
    expect(crew.locator(".verdict .patient")).to_have_text("58 years")


def test_the_bypass_criteria_are_asked_in_view_and_must_be_answered(phone, accessible):
    crew = phone(geolocation=DELANO)
    taps, question = Taps(crew), crew.get_by_role("group", name="Meets the STEMI bypass criteria?")
    give_age(taps, 60)
    expect(question).to_be_hidden()
    taps.on(crew.get_by_label("STEMI", exact=True))
    assert_in_view(question)
    taps.on(control(crew, "Where do we go"))
    expect(question).to_contain_text("Answer yes or no")
    accessible(crew)
    taps.on(question.get_by_label("Yes"))
    taps.on(control(crew, "Where do we go"))
    expect(crew.locator(".verdict")).to_contain_text("Delano Regional Medical Center may be passed")
    assert_in_view(verdict(crew), control(crew, "Start transport"))


def test_a_childs_emergencies_are_asked_in_view(phone):
    crew = phone()
    give_age(Taps(crew), 5)
    assert_in_view(crew.get_by_text("Status epilepticus"), crew.get_by_label("Pediatric emergent"))
    crew.keyboard.type("8")
    expect(crew.get_by_label("Pediatric emergent")).to_be_hidden()


def test_another_hospital_takes_a_reason_without_typing(phone, accessible):
    crew = phone()
    give_age(Taps(crew), 58)
    press(crew, "Where do we go?")
    crew.get_by_text("Why, and other hospitals").click()
    accessible(crew)
    press(crew, "Mercy Southwest Hospital")
    accessible(crew)
    taps = Taps(crew)
    taps.on(control(crew, "Patient insists"))
    taps.on(control(crew, "Start transport"))
    expect(verdict(crew)).to_contain_text("Medic 1 on the way to")
    expect(verdict(crew)).to_contain_text("Mercy Southwest")


def test_a_closure_is_said_once_and_one_tap_reroutes_and_acknowledges(portal, phone, accessible):  # noqa: F811
    crew = phone("crew-bls")
    go = control(crew, "Go to ")
    name = go.text_content().removeprefix("Go to ")
    expect(crew.locator("#alarms .alarm")).to_have_text([re.compile("has CLOSED")])
    expect(crew.get_by_text("CLOSED").locator("visible=true")).to_have_text(
        ["Bakersfield Memorial Hospital has CLOSED"]
    )
    expect(control(crew, "Navigate")).to_have_count(0)
    assert_in_view(verdict(crew), crew.locator(".minutes").first, control(crew, "Other hospitals"))
    accessible(crew)
    taps = Taps(crew)
    taps.on(go)
    settled(crew)
    expect(verdict(crew)).to_contain_text("Ambulance 2 on the way to")
    expect(verdict(crew)).to_contain_text(name)
    expect(crew.locator("#alarms")).to_be_empty()
    assert_in_view(control(crew, "Navigate"))
    assert taps.count == 1
    assert portal.get("crew-bls", "transports/?active")["results"][0]["hospital"] != "memorial"


def test_an_order_arrives_with_its_start_button_in_view(portal, phone, accessible):  # noqa: F811
    routing = portal.client("oncall")
    routing.put("/api/v1/routing/", json={"mode": "centralized", "reason": "Overload"}).raise_for_status()
    crew = phone()
    taps = Taps(crew)
    give_age(taps, 80)
    taps.on(control(crew, "Where do we go"))
    taps.on(crew.get_by_label("Female"))
    crew.get_by_label("Impression").fill("Fall, hip pain")
    taps.on(control(crew, "Ask on-call staff"))
    settled(crew)
    expect(verdict(crew)).to_have_text("Waiting for an order")
    crew.evaluate("scrollTo(0, 900)")
    asked = portal.get("oncall", "routing-requests/")["results"][0]
    portal.post("oncall", f"routing-requests/{asked['id']}/order/", hospital="heart")
    expect(verdict(crew)).to_have_text("EMS orders you to Bakersfield Heart Hospital")
    assert_in_view(verdict(crew), control(crew, "Start transport"))
    accessible(crew)
    taps.on(control(crew, "Start transport"))
    expect(verdict(crew)).to_contain_text("Medic 1 on the way to")
    eventually(lambda: not crew.locator("#alarms .alarm", has_text="GO TO").count())
    routing.put("/api/v1/routing/", json={"mode": "normal"}).raise_for_status()
