import pytest
from playwright.sync_api import expect

from tests.support.portal import Portal
from tests.support.steps import press, settled
from tests.support.waiting import eventually


@pytest.fixture
def portal(tmp_path):
    """One for each test. They send the same units and switch the plan, so in one portal a failure would spread."""
    with Portal(tmp_path) as running:
        yield running.start("demo", "--still")
        assert "Traceback" not in running.log, running.log


def take(dispatcher, address, complaint, **choices):
    dispatcher.get_by_label("Location").fill(address)
    dispatcher.get_by_label("Complaint, in").fill(complaint)
    for label, choice in {"Near": "Mercy Hospital", **choices}.items():
        dispatcher.get_by_label(label, exact=True).select_option(choice)


def key_in(keys, *fields):
    for n, text in enumerate(fields, 1):
        keys.type(text)
        keys.press("Enter" if n == len(fields) else "Tab")


def switch(dispatcher, plan):
    press(dispatcher, plan)
    expect(dispatcher.get_by_role("heading", level=1)).to_have_text(f"New call {plan} plan")


def test_a_call_from_intake_to_transfer_of_care_then_a_case_under_each_plan(portal, visit, accessible):
    dispatcher, crew = visit("dispatch"), visit("crew-als", "phone")
    response, keys = dispatcher.locator("#call"), dispatcher.keyboard

    # Pinellas, by keyboard: sent before the rest is known, then downgraded by its determinant.
    press(dispatcher, "Calls")
    expect(dispatcher.get_by_label("Location")).to_be_focused()
    key_in(keys, "1 Main St", "Mercy H", "555-0142", "", "Fell")
    expect(response).to_contain_text("Send Engine 5 and Medic 1")
    dispatcher.get_by_label("Patients", exact=True).fill("1")
    keys.press("Alt+s")
    expect(response).to_contain_text("Medic 1: dispatched")
    expect(response).to_contain_text("Patients: 1.")
    expect(dispatcher.get_by_label("Patients", exact=True)).to_have_value("1")
    crew.locator("#alarms .alarm-words a").click()
    expect(crew.get_by_role("heading", level=1)).to_contain_text("respond emergency")
    press(crew, "Acknowledge the call")
    expect(response).to_contain_text("Medic 1: acknowledged")
    keys.press("Alt+k")
    key_in(keys, "17-a-1", "80")
    expect(crew.get_by_role("heading", level=1)).to_contain_text("respond downgraded")
    dispatcher.get_by_label("Note for responders").fill("Dog loose")
    press(dispatcher, "Safety warning")
    expect(crew.locator(".verdict")).to_contain_text("Safety: Dog loose")
    accessible(dispatcher)
    accessible(crew)
    press(crew, "Acknowledge")
    for step in ("En route", "On scene", "At patient"):
        press(crew, step)
        expect(crew.locator("#call")).to_contain_text(f"Medic 1: {step.lower()}")
    press(crew, "Transport to an ED")
    expect(crew.get_by_label("Age", exact=True)).to_have_value("80")
    for step in ("Where do we go?", "Start transport", "Arrived"):
        press(crew, step)
    crew.locator("[name=receiver_name]").fill("Charge nurse")
    press(crew, "Transfer of care")
    expect(response).to_contain_text("Medic 1: clear")
    press(dispatcher, "Close")
    dispatcher.get_by_label("Dealt with").check()
    press(dispatcher, "Close the call")
    expect(response).to_contain_text("Closed: dealt with")

    switch(dispatcher, "Monterey")
    take(dispatcher, "2 Main St", "Collapsed")
    dispatcher.get_by_label("Determinant").fill("9E1")
    press(dispatcher, "Save the call")
    expect(response).to_contain_text("Priority 2")
    expect(response).to_contain_text("Stay on the line")

    switch(dispatcher, "Policy 7440")
    take(dispatcher, "3 Main St", "He is turning blue")
    expect(dispatcher.get_by_text("These words suggest extremis")).to_be_visible()
    dispatcher.get_by_label("In extremis").check()
    for step in ("Save the call", "Transferring to the EMD line", "No answer in three rings"):
        press(dispatcher, step)
    expect(dispatcher.locator("#queue section").first).to_contain_text("E, 3 Main St")
    press(dispatcher, "Pick up the parked call")
    expect(dispatcher.get_by_text("Parked for an EMD")).to_have_count(0)

    switch(dispatcher, "Rice")
    take(dispatcher, "The library", "", Problem="Stabbing", Near="Bakersfield Memorial Hospital")
    press(dispatcher, "Save the call")
    expect(response).to_contain_text("Request the fire department")
    press(dispatcher, "Send Ambulance 2")
    expect(response).to_contain_text("Paged the group")
    assert "Hazmat: Unk Detail: STAGE." in portal.pages("crew-bls", "call")[0]


def test_a_dispatcher_keeps_their_place_and_one_press_acknowledges_a_call(portal, visit, accessible):
    dispatcher, crew = visit("dispatch", color_scheme="dark", service_workers="block"), visit("crew-als", "phone")
    response, keys = dispatcher.locator("#call"), dispatcher.keyboard
    press(dispatcher, "Calls")
    switch(dispatcher, "Monterey")
    take(dispatcher, "4 Main St", "Fell")
    expect(dispatcher.get_by_text("Not saved yet")).to_be_visible()

    # The caller goes on talking while the save is on its way.
    held = []
    dispatcher.route("**/calls/", lambda route: held.append(route), times=1)
    with dispatcher.expect_request("**/calls/"):
        dispatcher.get_by_label("Complaint").press("Enter")
    keys.press("End")
    keys.type(" off a")
    held[0].continue_()
    expect(response).to_contain_text("Medic 1")
    keys.type(" ladder")
    dispatcher.get_by_label("Conscious").select_option("No")
    dispatcher.get_by_label("Conscious").press("Enter")
    expect(response).to_contain_text("Complaint: Fell off a ladder. Conscious: no.")
    expect(dispatcher.get_by_label("Conscious")).to_be_focused()

    keys.press("Alt+s")
    press(crew, "Acknowledge")
    expect(crew.get_by_role("heading", level=1)).to_contain_text("4 Main St")
    expect(response).to_contain_text("Medic 1: acknowledged")
    accessible(dispatcher)


def test_what_is_typed_before_the_scripts_have_come_is_kept(portal, visit):
    dispatcher, held = visit("dispatch", service_workers="block"), []
    call = portal.post("dispatch", "calls/", address="9 Main St")["id"]
    dispatcher.route("**/js/drafts.js", lambda route: held.append(route), times=1)
    dispatcher.goto(f"/calls/{call}/", wait_until="commit")
    dispatcher.get_by_label("Patients", exact=True).fill("2")
    eventually(lambda: dispatcher.wait_for_timeout(10) or held)[0].continue_()
    portal.client("dispatch").patch(f"/api/v1/calls/{call}/", json={"complaint": "Fell"}).raise_for_status()
    expect(dispatcher.locator("#queue")).to_contain_text("Fell")
    expect(dispatcher.get_by_label("Patients", exact=True)).to_have_value("2")


def test_a_note_begun_while_the_call_is_being_saved_is_kept(portal, visit):
    dispatcher, held = visit("dispatch", service_workers="block"), []
    call = portal.post("dispatch", "calls/", address="10 Main St")["id"]
    dispatcher.goto(f"/calls/{call}/")
    dispatcher.get_by_label("Complaint, in").fill("Bitten")
    dispatcher.route(f"**/calls/{call}/", lambda r: held.append(r) if r.request.method == "POST" else r.fallback())
    dispatcher.keyboard.press("Enter")
    dispatcher.keyboard.press("Alt+m")
    dispatcher.keyboard.type("Dog")
    eventually(lambda: dispatcher.wait_for_timeout(10) or held)[0].continue_()
    expect(dispatcher.locator("#call")).to_contain_text("Complaint: Bitten.")
    settled(dispatcher)
    dispatcher.keyboard.type(" loose")
    press(dispatcher, "Safety warning")
    expect(dispatcher.locator("#call")).to_contain_text("Dog loose")
    expect(dispatcher.get_by_label("Note for responders")).to_have_value("")


def test_every_action_on_the_console_saves_what_was_typed_first(portal, visit):
    dispatcher = visit("dispatch", service_workers="block")
    response, keys, field = dispatcher.locator("#call"), dispatcher.keyboard, dispatcher.get_by_label
    press(dispatcher, "Calls")
    take(dispatcher, "5 Main St", "Fell")
    keys.press("Alt+s")
    expect(response).to_contain_text("Send Engine 5 and Medic 1")

    # With no answer from the portal, nobody is sent without the warning.
    field("Hazards").fill("Man with a gun")
    field("Age", exact=True).fill("60s")
    field("Note for responders").fill("Gate code 12")
    dispatcher.route("**/calls/*/", lambda route: route.abort() if route.request.method == "POST" else route.fallback())
    keys.press("Alt+s")
    expect(dispatcher.get_by_text("was not done, since what you typed is not saved")).to_be_visible()
    assert portal.pages("crew-als", "call") == []
    dispatcher.unroute("**/calls/*/")
    keys.press("Alt+s")
    keys.press("Alt+s")
    expect(response).to_contain_text("Medic 1: dispatched")
    (page,) = portal.pages("crew-als", "call")
    assert ("Man with a gun" in page, "Gate code 12" in page) == (True, True)

    field("Patients", exact=True).fill("2-3")
    press(dispatcher, "En route: Medic 1")
    expect(response).to_contain_text("Medic 1: en route")
    expect(response).to_contain_text("Patients: 2-3.")

    field("Complaint, in").fill("Fell, and is bleeding")
    press(dispatcher, "Mode or priority")
    expect(dispatcher.get_by_text("Fell, and is bleeding, 5 Main St")).to_be_visible()

    # The console that a form's answer brings up saves first too, and so does leaving a new call.
    field("Downgraded", exact=True).check()
    field("Why").fill("Fog")
    with dispatcher.expect_response("**/css/console.css"):
        press(dispatcher, "Save")
    field("Call-back").fill("555-0142")
    keys.press("Alt+n")
    expect(dispatcher.get_by_role("heading", level=1)).to_contain_text("New call")
    settled(dispatcher)
    field("Location").fill("6 Main St")
    keys.press("Alt+1")
    expect(field("Call-back")).to_have_value("555-0142")
    expect(dispatcher.locator("#queue")).to_contain_text("6 Main St")


def test_an_address_is_found_by_keyboard_and_units_chosen_for_another_town_are_not_sent(portal, visit, accessible):
    dispatcher = visit("dispatch")
    response, keys, location = dispatcher.locator("#call"), dispatcher.keyboard, dispatcher.get_by_label("Location")
    press(dispatcher, "Calls")
    keys.type("100 main stre bak")
    expect(dispatcher.get_by_role("listbox").get_by_role("option")).to_have_count(1)
    keys.press("ArrowDown")
    accessible(dispatcher)
    keys.press("Enter")
    expect(dispatcher.get_by_text("Exact position, from the county's address list")).to_be_visible()
    expect(location).to_have_value("100 Main St, Bakersfield")
    expect(response).to_contain_text("and Medic 1")

    location.fill("100 main del")
    dispatcher.get_by_role("option", name="100 Main St, Delano").click()
    keys.press("Alt+s")
    expect(dispatcher.get_by_text("Saved, and that changes the response")).to_be_visible()
    expect(response).to_contain_text("and Medic 4")
    assert portal.pages("crew-als", "call") == []

    # A second caller, from the same house.
    keys.press("Alt+n")
    expect(location).to_have_value("")
    settled(dispatcher)
    key_in(keys, "100 Main Street Delano", "", "", "", "Not breathing")
    expect(response).to_contain_text("The same patient?")
    accessible(dispatcher)
    dispatcher.get_by_role("button", name="Close, and add to").click()
    expect(response).to_contain_text("Complaint: Not breathing.")


def test_a_tap_on_the_map_places_a_call_and_a_stray_one_does_not_move_it(portal, visit, accessible):
    dispatcher = visit("dispatch")
    press(dispatcher, "Calls")

    def tap(x):
        expect(dispatcher.get_by_text("Loading the map")).to_have_count(0)
        dispatcher.get_by_role("application").click(position={"x": x, "y": 150})

    expect(dispatcher.get_by_text("Tap the map where the scene is")).to_be_visible()
    tap(120)
    press(dispatcher, "Save the call")
    expect(dispatcher.get_by_text("Exact position, from the map")).to_be_visible()
    accessible(dispatcher)
    first = portal.get("dispatch", "calls/1/")["position"]
    tap(200)
    expect(dispatcher.get_by_text("Not saved yet")).to_be_hidden()
    press(dispatcher, "Move the scene")
    expect(dispatcher.get_by_text("Tap the map where the scene is")).to_be_visible()
    tap(60)
    press(dispatcher, "Save changes")
    assert portal.get("dispatch", "calls/1/")["position"] not in (None, first)
