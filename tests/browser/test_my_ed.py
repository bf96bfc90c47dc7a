"""Kern Medical's nurse, in the busiest minute. The tests share one county, and each keeps to ambulances of its own."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.cast import census
from tests.support.screens import SIZES, Taps, assert_in_view, portal  # noqa: F401
from tests.support.steps import press, settled

NURSE = "nurse-kern-medical"
ARREST, CUT_HAND, LONGEST_WAIT, UNTRIAGED = "Medic 38", "Medic 36", "Medic 21", "Medic 24"


@pytest.fixture
def nurse(visit):
    page = visit(NURSE)
    page.set_viewport_size(SIZES["desk"])
    return page


def row(page, unit, where="#ambulances"):
    return page.locator(f"{where} .row", has=page.get_by_role("link", name=unit, exact=True))


def button(within, name):
    return within.locator("button, .button").filter(has_text=name).first


def trip(county, unit):
    return next(each for each in county.get(NURSE, "transports/")["results"] if each["unit"] == unit)


def test_what_needs_the_nurse_is_in_view_at_every_size(nurse, accessible):
    arrest, offer = row(nurse, ARREST), nurse.locator(".offer", has_text="Bus crash")
    expect(nurse.locator(".row").first).to_contain_text("cardiopulmonary arrest")
    expect(offer.get_by_role("row", name="You offered").get_by_role("cell")).to_have_text(["3", "4", "10"])
    expect(offer.get_by_role("row", name="On the way").get_by_role("cell")).to_have_text(["2", "1", "3"])
    for size, scheme in (("phone", "dark"), ("desk", "light"), ("wall", "dark")):
        nurse.set_viewport_size(SIZES[size])
        nurse.emulate_media(color_scheme=scheme)
        assert_in_view(arrest, button(arrest, "Acknowledge"), button(nurse, "Acknowledge all"))
        assert_in_view(*nurse.locator("#standing .button").all())
        if size != "phone":
            assert_in_view(*nurse.locator(".row.new, #waiting .row").all())
            assert_in_view(offer.get_by_role("row", name="You offered"))
        accessible(nurse)


def test_a_colleagues_acknowledgement_moves_nothing_and_a_control_that_did_move_takes_no_press(portal, nurse):  # noqa: F811
    def places():
        return [each.bounding_box() for each in nurse.locator("button[name=arrive]").all()]

    before, cut_hand = places(), row(nurse, CUT_HAND)
    acknowledge = button(cut_hand, "Acknowledge").bounding_box()
    portal.post(NURSE, f"transports/{trip(portal, CUT_HAND)['id']}/acknowledge/")
    expect(cut_hand).to_contain_text("Seen")
    assert places() == before
    nurse.mouse.click(acknowledge["x"] + 20, acknowledge["y"] + 20)
    assert trip(portal, CUT_HAND)["state"] == "en_route"

    # A crew records its own arrival, and the row below comes up to where the pointer is. The press follows at once.
    aimed_at = button(row(nurse, "Mutual aid 51"), "Arrived").bounding_box()
    nurse.evaluate("() => { const now = performance.now(); performance.now = () => now; }")
    portal.post("supervisor", f"transports/{trip(portal, 'Mutual aid 51')['id']}/arrive/")
    expect(row(nurse, "Mutual aid 51", "#coming")).to_have_count(0)
    nurse.mouse.click(aimed_at["x"] + 20, aimed_at["y"] + 20)
    expect(nurse.locator("[data-missed]")).to_have_attribute("data-missed", re.compile("This row is now: Medic"))
    assert [each["state"] for each in portal.get(NURSE, "transports/")["results"]].count("waiting") == 6


def test_a_button_that_slides_under_a_parked_mouse_waits_for_longer_than_one_that_is_being_watched(portal, nurse):  # noqa: F811
    nurse.evaluate("() => { window.time = performance.now(); performance.now = () => window.time; }")
    button(row(nurse, "Medic 27"), "Arrived").hover()
    nurse.evaluate("window.time += 100")
    portal.post("supervisor", f"transports/{trip(portal, 'Medic 27')['id']}/cancel/", reason="Refused transport")
    expect(row(nurse, "Medic 27", "#coming")).to_have_count(0)
    nurse.evaluate("window.time += 2500")
    expect(nurse.locator("[data-settling]")).to_have_count(1)
    expect(button(row(nurse, "Medic 28"), "Arrived")).to_have_attribute("data-settling", "")
    nurse.evaluate("window.time += 2600")
    expect(nurse.locator("[data-settling]")).to_have_count(0)


def test_acknowledge_all_is_one_tap_and_then_an_update_is_enter_password_enter(portal, nurse):  # noqa: F811
    taps = Taps(nurse)
    taps.on(button(nurse, "Acknowledge all"))
    expect(nurse.locator(".row.new")).to_have_count(0)
    assert_in_view(row(nurse, ARREST))
    assert trip(portal, ARREST)["acknowledged_at"]
    nurse.keyboard.press("Enter")
    nurse.keyboard.type(portal.accounts[NURSE]["password"])
    assert_in_view(nurse.locator("#census"), row(nurse, ARREST))
    nurse.keyboard.press("Enter")
    expect(nurse.get_by_text("Update sent at")).to_be_visible()
    expect(nurse.locator("#census")).to_be_hidden()
    assert taps.count == 1


def test_taking_over_care_is_two_taps_on_the_desk_and_every_slip_has_undo(portal, nurse, accessible):  # noqa: F811
    address, taps, longest = nurse.url, Taps(nurse), row(nurse, LONGEST_WAIT)
    taps.on(button(longest, "Take over"))
    expect(nurse.get_by_role("dialog")).to_contain_text("Take over care from Medic 21")
    accessible(nurse)
    taps.on(button(nurse, "Record transfer of care"))
    expect(longest).to_contain_text("Taken over")
    assert (taps.count, nurse.url, trip(portal, LONGEST_WAIT)["receiver_name"]) == (2, address, "Charge nurse")
    press(nurse, f"Undo transfer: {LONGEST_WAIT}")
    assert trip(portal, LONGEST_WAIT)["state"] == "waiting"

    press(nurse, f"Triaged: {UNTRIAGED}")
    press(nurse, f"Undo triage: {UNTRIAGED}")
    expect(row(nurse, UNTRIAGED)).to_contain_text("Not triaged")
    press(nurse, "Arrived: Medic 26")
    accessible(nurse)
    press(nurse, "Undo arrival: Medic 26")
    assert trip(portal, "Medic 26")["state"] == "en_route"
    press(nurse, "Clear: CT scanner down")
    press(nurse, "Undo")
    expect(nurse.locator("#published .advisory")).to_have_text("CT scanner down")


def test_a_press_in_the_lists_under_an_open_form_leaves_the_page_where_it_was(nurse):
    press(nurse, "Update")
    nurse.get_by_label("ESI 3").fill("14")
    nurse.evaluate("scrollTo(0, 250)")
    seizure = row(nurse, "Medic 25")
    assert_in_view(button(seizure, "Triaged"))
    expect(nurse.locator("[data-settling]")).to_have_count(0)
    before = seizure.bounding_box()["y"]
    press(nurse, "Triaged: Medic 25")
    assert_in_view(button(seizure, "Undo"))
    assert seizure.bounding_box()["y"] == pytest.approx(before, abs=8)
    expect(nurse.get_by_label("ESI 3")).to_have_value("14")
    press(nurse, "Undo triage: Medic 25")


def test_at_double_zoom_the_sheet_shows_whose_patient_is_taken_over(nurse):
    nurse.set_viewport_size({"width": 683, "height": 325})
    button(row(nurse, UNTRIAGED), "Take over").click()
    sheet = nurse.get_by_role("dialog")
    assert_in_view(sheet.get_by_role("heading", name=UNTRIAGED), *sheet.locator("label, button").all())


def test_an_advisory_is_chosen_and_the_desk_that_it_returns_to_is_styled(visit):
    page = visit("nurse-heart", "phone")
    press(page, "Post an advisory")
    press(page, "Cath lab unavailable")
    press(page, "Post and page crews")
    expect(page.locator("#published .advisory")).to_have_text("Cath lab unavailable")
    expect(page.locator("#coming")).to_have_css("display", "contents")


def test_the_form_opens_by_itself_when_an_update_is_owed_and_leaves_the_arrest_in_view(portal, nurse, accessible):  # noqa: F811
    form = nurse.locator("#census")
    expect(form).to_be_hidden()
    portal.post("oncall", "update-alerts/", hospitals=["kern-medical"])
    assert_in_view(form, row(nurse, ARREST))
    accessible(nurse)
    press(nurse, "Later")
    press(nurse, "Triaged: Medic 25")
    expect(form).to_be_hidden()

    nurse.set_viewport_size(SIZES["phone"])
    nurse.reload()
    settled(nurse)
    expect(form).to_be_visible()
    expect(nurse.locator("#contact")).to_contain_text("Live")
    expect(form.locator(":focus")).to_have_count(0)
    assert_in_view(row(nurse, ARREST))
    accessible(nurse)
    portal.post(NURSE, "hospitals/kern-medical/census/", **census(19))
    expect(form).to_be_hidden()
