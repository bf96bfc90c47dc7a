"""The scene lead and a nurse, in the busiest minute. The tests share one county. Those that only look come first."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.screens import SIZES, Taps, assert_in_view, portal  # noqa: F401
from tests.support.steps import COUNT_TONES, alarm, press, settled
from tests.support.waiting import eventually

ON_A_PHONE = {"user_agent": "Mozilla/5.0 (Linux; Android 14) Mobile"}
EVERY_SIZE = (("phone", "dark"), ("desk", "light"), ("wall", "dark"))


@pytest.fixture(scope="module")
def incidents(portal):  # noqa: F811
    """Their numbers, by the first word of each title."""
    return {each["title"].split()[0]: each["id"] for each in portal.get("oncall", "med-alerts/")["results"]}


def opened(page, address, size):
    page.set_viewport_size(SIZES[size])
    page.goto(address)
    expect(page.locator("#contact")).to_contain_text("Live")
    return page


def button(within, name):
    return within.get_by_role("button", name=name).or_(within.get_by_role("link", name=name)).first


def test_at_a_desk_every_hospital_is_in_view_beside_the_map(visit, incidents, accessible):
    lead = visit("supervisor")
    for size, scheme in EVERY_SIZE[1:]:
        lead.emulate_media(color_scheme=scheme)
        opened(lead, f"/med-alerts/{incidents['Bus']}/", size)
        rows, silent = lead.locator(".tally tbody tr"), lead.locator("#tally-san-joaquin")
        expect(rows).to_have_count(5)
        expect(silent).to_contain_text(re.compile(r"No answer for .*min"))
        expect(button(silent, "Call")).to_have_attribute("href", re.compile(r"^tel:\d+"))
        expect(lead.locator("#tally-kern-medical").get_by_role("img")).to_contain_text(["2 of 3", "1 of 4", "3 of 10"])
        assert_in_view(lead.locator("#next"), lead.locator(".figures"), *rows.all(), button(silent, "Call"))
        assert_in_view(*(button(each, "Send") for each in rows.all()), button(lead, "Assign as proposed"))
        assert_in_view(lead.locator(".map-stage"))
        accessible(lead)


def test_another_incidents_patients_are_on_the_same_bars(visit, incidents, accessible):
    dispatcher = visit("dispatch")
    for size, scheme in EVERY_SIZE:
        dispatcher.emulate_media(color_scheme=scheme)
        row = opened(dispatcher, f"/med-alerts/{incidents['Ammonia']}/", size).locator("#tally-kern-medical")
        expect(row.get_by_role("img").first).to_have_accessible_name("Immediate: no answer, 2 of other incidents")
        expect(row).to_contain_text("(Bus crash, Hwy 99 at Olive Drive): 2 immediate, 1 delayed, 3 minor sent")
        assert_in_view(dispatcher.locator("#next"))
        accessible(dispatcher)
        opened(dispatcher, "/med-alerts/", size)
        assert_in_view(*dispatcher.locator(".listed h2").all(), button(dispatcher, "Declare a Med-Alert"))
        accessible(dispatcher)


def test_nothing_covers_the_registration_form(visit, incidents, accessible):
    nurse = visit("nurse-kern-medical")
    for size, scheme in EVERY_SIZE:
        nurse.emulate_media(color_scheme=scheme)
        opened(nurse, f"/med-alerts/{incidents['Bus']}/register/kern-medical/", size)
        expect(nurse.locator("#alarms")).to_contain_text("cardiopulmonary arrest")
        expect(nurse.get_by_label("Tag number")).to_be_focused()
        assert_in_view(nurse.locator("#register"))
        if size != "phone":
            assert_in_view(*nurse.locator("#ours-coming > .rows > .row").all())
        accessible(nurse)


def test_on_a_phone_the_next_vehicle_is_first_and_leaves_in_two_taps_and_its_unit(visit, incidents, accessible):
    lead = opened(visit("supervisor", "phone", **ON_A_PHONE), f"/med-alerts/{incidents['Bus']}/", "phone")
    following, first_row = lead.locator("#next"), lead.locator(".tally tbody tr").first
    expect(following).to_contain_text(re.compile(r"1 Immediate\s+to Kern Medical"))
    assert_in_view(following, lead.locator(".figures"), button(lead, "Send a vehicle"), first_row)
    assert following.bounding_box()["y"] < lead.locator(".figures").bounding_box()["y"]
    assert lead.locator("main").bounding_box()["height"] < 2.5 * SIZES["phone"]["height"]
    accessible(lead)

    taps = Taps(lead)
    taps.on(button(following, "Send"))
    expect(lead.get_by_label("Immediate", exact=True)).to_have_value("1")
    assert_in_view(*lead.locator("#form :is(select, input.number, [data-step])").all())
    accessible(lead)
    lead.get_by_label("Unit", exact=True).select_option("Medic 1")
    taps.on(button(lead, "It has left"))
    expect(lead.locator("#tally-kern-medical").get_by_role("img").first).to_contain_text("3 of 3")
    assert taps.count == 2
    assert_in_view(lead.locator("#next"))

    # In gloves, a count needs no keyboard.
    press(lead, "Recount")
    button(lead, "One more minor").dblclick()
    button(lead, "One fewer delayed").click()
    press(lead, "Save the count")
    expect(lead.locator(".figures")).to_contain_text(re.compile(r"4 Delayed\s+12 Minor"))
    press(lead, "Show the map")
    expect(lead.locator(".leaflet-container")).to_be_visible()


def test_a_poll_is_quiet_while_the_nurse_counts_and_her_desk_then_shows_the_offer(portal, visit, incidents):  # noqa: F811
    nurse, leak = opened(visit("nurse-heart"), "/", "desk"), incidents["Ammonia"]
    nurse.clock.install()
    nurse.evaluate(COUNT_TONES)
    nurse.locator("#sound").click()
    eventually(lambda: nurse.evaluate("tones") >= 8)  # the test, and the alarm
    alarm(nurse, "Ammonia").get_by_label("Immediate").fill("1")
    expect(alarm(nurse, "Ammonia").locator("[data-hush]")).to_have_text("Hushed")
    tones = nurse.evaluate("tones")
    nurse.wait_for_timeout(3500)
    assert nurse.evaluate("tones") == tones
    nurse.clock.set_system_time(nurse.evaluate("Date.now()") / 1000 + 60)  # she has been called away
    eventually(lambda: nurse.evaluate("tones") > tones)

    # She opens the poll's own page to read all of it, and dispatch polls again.
    nurse.get_by_role("link", name="How many can you take").click()
    expect(nurse.get_by_role("heading", level=1)).to_contain_text("How many can Bakersfield Heart")
    form = nurse.locator("#form")
    expect(form.get_by_label("Immediate", exact=True)).to_have_value("1")
    form.get_by_label("Delayed", exact=True).fill("2")
    form.get_by_label("Minor", exact=True).fill("5")
    portal.post("dispatch", f"med-alerts/{leak}/poll/")
    press(nurse, "Send the answer")
    expect(form).to_contain_text("A new poll has replaced that one")
    press(nurse, "Send the answer")
    portal.post("dispatch", f"med-alerts/{leak}/send/", hospital="heart", vehicle="Rescue 9", counts={"minor": 3})
    offer = nurse.locator(".offer", has_text="Ammonia")
    expect(offer.get_by_role("row", name="You offered").get_by_role("cell")).to_have_text(["1", "2", "5"])
    expect(offer.get_by_role("row", name="On the way").get_by_role("cell")).to_have_text(["0", "0", "3"])
    assert_in_view(offer.get_by_role("row", name="On the way"))


def test_a_tag_scanned_as_the_incident_closes_is_registered(portal, visit, incidents, accessible):  # noqa: F811
    crash = incidents["Bus"]
    nurse = opened(visit("nurse-kern-medical"), f"/med-alerts/{crash}/register/kern-medical/", "desk")
    press(nurse, "Arrived: Mutual aid 51")
    expect(nurse.locator("#ours-waiting .row")).to_have_count(2)
    press(nurse, "Undo arrival: Mutual aid 51, Patient 1")
    expect(nurse.locator("#ours-waiting")).to_have_count(0)
    press(nurse, "Arrived: Mutual aid 51")
    expect(nurse.locator("#ours-waiting .row")).to_have_count(2)
    nurse.keyboard.type("K1")
    portal.post("dispatch", f"med-alerts/{crash}/end/")
    portal.post("dispatch", f"med-alerts/{crash}/close/", reason="Closed too soon")
    nurse.keyboard.press("Enter")
    settled(nurse)
    expect(nurse.locator("#ours-registered")).to_contain_text("tag K1")
    assert_in_view(nurse.get_by_text("This Med-Alert is closed"))
    accessible(nurse)
