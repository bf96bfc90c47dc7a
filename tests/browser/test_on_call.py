"""The on-call desk in the busiest minute."""

import re

from playwright.sync_api import expect

from tests.support import screens
from tests.support.cast import ADULT
from tests.support.screens import SIZES, Taps, assert_in_view
from tests.support.steps import press

portal = screens.portal
WORDS = """(element) => {
    const range = new Range();
    range.selectNodeContents(element);
    return range.getBoundingClientRect().toJSON();
}"""


def test_the_gravest_row_and_its_action_are_in_view_and_said_once(portal, visit, accessible):
    officer = visit("oncall")
    rows = officer.locator("#work .row")
    expect(rows.locator("h2")).to_contain_text(
        [
            "Mercy Hospital asks to close",
            "Ambulance 2 is bound for a closed ED",
            "Bus crash",
            "Ammonia leak",
            "is closed",
        ]
    )
    for name, size in SIZES.items():
        officer.set_viewport_size(size)
        officer.emulate_media(color_scheme="dark" if name == "phone" else "light")
        assert_in_view(rows.first.get_by_role("link", name="Approve"), rows.nth(1))
        expect(officer.locator("#alarms .alarm", has_text="CLOSURE REQUEST")).to_be_hidden()
        expect(rows.first).to_have_attribute("data-sounding", "")
        if name != "phone":
            assert_in_view(rows.nth(3), officer.locator("#hospitals"), officer.get_by_role("button", name="Metro"))
        accessible(officer)

    # Scrolled out of sight, the request is the alarm's to say.
    officer.set_viewport_size(SIZES["phone"])
    officer.locator("#hospitals").evaluate("(board) => board.scrollIntoView()")
    assert_in_view(officer.locator("#alarms .alarm", has_text="CLOSURE REQUEST"))

    officer.goto("/hospitals/kern-medical/close/")
    assert_in_view(officer.get_by_text(re.compile("No hospital will be left for: Trauma")))
    assert_in_view(officer.get_by_text(re.compile(r"\d+ ambulances on the way")))
    accessible(officer)


def test_on_a_phone_the_count_of_alarms_fits_its_button_and_an_alarm_says_hazmat(visit):
    officer = visit("oncall")
    # Tall enough for the queue to say every alarm itself, which gives the button its longest words.
    officer.set_viewport_size(SIZES["phone"] | {"height": 1100})
    more = officer.locator("#more-alarms")
    expect(more).to_have_text("3 sounding")
    words, box = more.evaluate(WORDS), more.bounding_box()
    assert box["x"] < words["left"] < words["right"] < box["x"] + box["width"]
    assert words["height"] < box["height"] * 0.7

    # Only an alarm's first lines show.
    expect(officer.locator("#alarms .alarm", has_text="Ammonia leak")).to_contain_text("Edison Hwy: HAZMAT. Patients")


def test_at_double_zoom_the_last_alarm_of_the_list_can_be_reached(visit):
    officer = visit("oncall")
    officer.set_viewport_size({"width": 683, "height": 325})
    officer.locator("#more-alarms").click()
    officer.locator("#alarms").evaluate("(list) => list.scrollTo(0, list.scrollHeight)")
    assert_in_view(officer.locator("#alarms"), officer.locator("#alarms .alarm").last)


def test_a_closure_is_approved_in_three_taps_from_its_page(portal, visit, accessible):
    officer = visit("oncall", "phone")
    officer.set_viewport_size(SIZES["phone"])
    press(officer, "Messages")
    officer.get_by_role("link", name=re.compile("^CLOSURE REQUEST")).last.click()
    expect(officer.get_by_role("heading", level=1)).to_have_text("On-call desk")

    taps = Taps(officer)
    taps.on(officer.locator("#work").get_by_role("link", name="Approve"))
    effects = officer.locator("#effects")
    expect(effects).to_contain_text("No ambulance is on the way")
    decision = portal.post("crew-als", "decisions/", **ADULT, requested="mercy")["id"]
    portal.post("crew-als", "transports/", decision=decision, hospital="mercy")
    expect(effects).to_contain_text(re.compile(r"1 ambulance on the way.*Medic 1", re.DOTALL))
    assert_in_view(effects)
    accessible(officer)
    taps.on(officer.get_by_label("I have confirmed"))
    taps.on(officer.get_by_role("button", name="Approve and close"))
    expect(officer.get_by_role("heading", name="Mercy Hospital is closed")).to_be_attached()
    assert taps.count == 3
    expect(officer.locator("#alarms")).not_to_contain_text("CLOSURE REQUEST")
    assert officer.locator("#work .row-lead").first.bounding_box()["width"] < 80, "the desk has its own styles"


def test_the_longest_approval_keeps_its_button_in_view_until_the_request_is_withdrawn(portal, visit):
    officer = visit("oncall", "phone")
    officer.set_viewport_size(SIZES["phone"])
    asked = portal.post("nurse-kern-medical", "hospitals/kern-medical/closures/", reason="Power failure")["id"]
    officer.goto(f"/closures/{asked}/approve/")
    approve = officer.get_by_role("button", name="Approve and close")
    assert_in_view(officer.get_by_role("heading", level=1), officer.get_by_text("15 cannot be paged"), approve)
    portal.post("nurse-kern-medical", f"closures/{asked}/withdraw/")
    expect(officer.locator("#effects")).to_contain_text("This request was withdrawn")
    expect(approve).to_be_hidden()
