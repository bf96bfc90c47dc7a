import re

from playwright.sync_api import expect

from tests.support.steps import acknowledge, alarm, press, tap_the_map


def fill(within, **counts):
    for acuity, count in counts.items():
        within.get_by_label(acuity.capitalize(), exact=True).fill(str(count))


def bars(page, slug):
    return page.locator(f"#tally-{slug}").get_by_role("img")


def test_a_whole_incident(portal, visit, accessible):
    dispatcher, lead = visit("dispatch"), visit("supervisor", "phone")
    mercy, kern = visit("nurse-mercy"), visit("nurse-kern-medical", "phone")

    press(lead, "Med-Alert")
    press(lead, "Declare a Med-Alert")
    lead.get_by_label("What and where").fill("Bus crash")
    fill(lead, immediate=2, minor=4)
    expect(lead.locator("#gps")).to_contain_text("GPS has you")
    accessible(lead)
    press(lead, "Declare and page the hospitals")
    press(dispatcher, "Open")
    expect(dispatcher.locator("#alarms")).to_be_empty()
    expect(dispatcher.locator("#tally-mercy")).to_contain_text("No answer")

    # A second incident is declared while a nurse is in the middle of both her update and her answer.
    mercy.get_by_label("ESI 3").fill("7")
    poll = mercy.get_by_role("form", name="Bed poll: Bus crash")
    fill(poll, immediate=1, delayed=2)
    portal.post("oncall", "med-alerts/", title="Gas leak", patients={"minor": 2}, hazmat=True, drill=True)
    expect(mercy.locator("#alarms .alarm", has_text="Gas leak")).to_contain_text("DRILL")
    expect(poll.get_by_label("Delayed")).to_be_focused()
    accessible(mercy)
    mercy.keyboard.press("Tab")
    mercy.keyboard.type("6\n")
    expect(poll).to_have_count(0)
    expect(mercy.get_by_label("ESI 3")).to_have_value("7")
    expect(bars(dispatcher, "mercy")).to_contain_text(["0 of 1", "0 of 2", "0 of 6"])

    poll = kern.get_by_role("form", name="Bed poll: Bus crash")
    fill(poll, immediate=3, delayed=0, minor=0)
    accessible(kern)
    poll.get_by_role("button").click()
    expect(bars(lead, "mercy").last).to_have_accessible_name("Minor: 6 offered, 4 planned, 6 remaining")
    expect(bars(lead, "kern-medical").first).to_have_accessible_name("Immediate: 3 offered, 2 planned, 3 remaining")
    expect(lead.get_by_role("img", name="planned")).to_have_count(2)
    acknowledge(lead, "Gas leak")
    accessible(lead)

    press(lead, "Send to Kern Medical")
    lead.get_by_label("Unit", exact=True).select_option("Medic 1")
    fill(lead, immediate=2)
    accessible(lead)
    press(lead, "It has left")
    expect(kern.locator("#ambulances")).to_contain_text("Med-Alert: 2 immediate")
    expect(dispatcher.locator("#next")).to_contain_text(re.compile(r"4 Minor\s+to Mercy Hospital"))
    press(dispatcher, "Send to Mercy Hospital")
    dispatcher.get_by_label("Or name any vehicle").fill("Sheriff 12")
    fill(dispatcher, minor=4)
    press(dispatcher, "It has left")
    expect(lead.locator(".figures")).to_contain_text("6 en route")
    press(lead, "End")
    press(lead, "The scene is clear: end it")
    expect(dispatcher.get_by_role("heading", level=1)).to_contain_text("Ended")

    mercy.locator("#side section", has_text="Bus crash").get_by_role("link", name="Register").click()
    mercy.wait_for_url("**/register/mercy/")
    press(mercy, "Arrived: Sheriff 12")
    expect(mercy.locator("#ours")).to_contain_text("Not registered")
    expect(mercy.get_by_label("Tag number")).to_be_focused()
    for tag, outcome in [
        ("T1", "Patient 3 is registered"),
        ("T1", "already registered"),
        ("T2", "Patient 4 is registered"),
    ]:
        mercy.keyboard.type(f"{tag}\n")  # as a scanner does
        expect(mercy.get_by_text(outcome)).to_be_visible()
    accessible(mercy)
    press(mercy, "Name of Patient 3")
    mercy.get_by_label("Name (optional)").fill("Test Patient")
    press(mercy, "Save")
    expect(mercy.get_by_text("Patient 3 is saved")).to_be_visible()
    mercy.goto("/med-alerts/search/")
    mercy.get_by_label("Name, detail or tag").fill("test")
    press(mercy, "Search")
    expect(mercy.get_by_role("heading", name="Test Patient")).to_be_visible()
    accessible(mercy)

    expect(dispatcher.locator(".figures")).to_contain_text("4 arrived")
    accessible(dispatcher)
    press(dispatcher, "Close")
    dispatcher.get_by_label("Reason").fill("Everyone is accounted for")
    press(dispatcher, "Close it")
    press(dispatcher, "Report")
    expect(dispatcher.get_by_role("row", name="Mercy Hospital").first).to_contain_text("4 of 6")
    accessible(dispatcher)
    for part in (
        "",
        "1/patients/",
        "1/patients/1/",
        "2/count/",
        "2/leaders/",
        "2/poll/",
        "2/update/",
        "2/capacity/heart/",
    ):
        dispatcher.goto(f"/med-alerts/{part}")
        accessible(dispatcher)
    assert "Test Patient" not in portal.log


def test_slips_in_two_overlapping_incidents_leave_one_true_record(portal, visit, accessible):
    dispatcher, crew, nurse = visit("dispatch"), visit("crew-bls", "phone"), visit("nurse-heart")

    # Dispatch places a crash on the map. A crew then declares it again, and joins it instead.
    dispatcher.goto("/med-alerts/new/")
    dispatcher.get_by_label("What and where").fill("Train derailment")
    fill(dispatcher, immediate=4, minor=4)
    dispatcher.get_by_label("Scene", exact=True).select_option("Ridgecrest")
    tap_the_map(dispatcher)
    expect(dispatcher.get_by_label("Scene", exact=True)).to_have_value("")
    tapped = float(dispatcher.locator("#id_latitude").input_value())
    dispatcher.get_by_label("Hospitals to poll").select_option("county")
    accessible(dispatcher)
    press(dispatcher, "Declare and page the hospitals")
    first = int(dispatcher.url.split("/")[-2])
    assert portal.get("dispatch", f"med-alerts/{first}/")["location"]["latitude"] == tapped
    expect(dispatcher.locator(".leaflet-container")).to_be_visible()
    press(dispatcher, "Update")
    dispatcher.get_by_label("Scene", exact=True).select_option("Mercy Hospital")
    press(dispatcher, "Save")

    crew.goto("/med-alerts/new/")
    crew.get_by_label("What and where").fill("Derailment")
    fill(crew, immediate=4, minor=4)
    expect(crew.locator("[data-map]")).to_have_count(0)
    press(crew, "Declare and page the hospitals")
    accessible(crew)
    press(crew, f"Join it: Med-Alert {first} (Train derailment)")
    expect(crew.locator(".figures")).to_contain_text("8 at the scene")

    # Both record one departure.
    portal.post(
        "dispatch", f"med-alerts/{first}/send/", hospital="heart", vehicle="ambulance2", counts={"immediate": 2}
    )
    press(crew, "Send a vehicle")
    crew.get_by_label("To", exact=True).select_option("heart")
    crew.get_by_label("Unit", exact=True).select_option("Ambulance 2")
    fill(crew, immediate=1)
    press(crew, "It has left")
    expect(crew.get_by_role("heading", name="Is this the same trip?")).to_be_visible()
    accessible(crew)
    press(crew, "The same trip")
    expect(dispatcher.locator(".figures")).to_contain_text("2 en route")

    # Another incident's poll tells the nurse of those two.
    portal.post("oncall", "med-alerts/", title="Warehouse fire", patients={"immediate": 3, "minor": 2})
    poll = alarm(nurse, ": Warehouse fire.")
    expect(poll).to_contain_text("(Train derailment): 2 immediate sent")
    accessible(nurse)

    # Her hospital closes, and the vehicle is turned in one press.
    closure = portal.post("nurse-heart", "hospitals/heart/closures/", reason="Burst main")["id"]
    portal.post("oncall", f"closures/{closure}/approve/", cdph_notified=True)
    expect(poll).to_have_count(0)
    confirm = crew.get_by_role("button", name="Confirm Kern Medical")
    expect(confirm).to_be_visible()
    accessible(crew)
    confirm.click()
    expect(dispatcher.locator("#vehicles")).to_contain_text("to Kern Medical")
    expect(dispatcher.locator("#tally-heart")).to_contain_text("CLOSED")
    accessible(dispatcher)
    portal.post("oncall", f"closures/{closure}/lift/", reason="Dry")
    expect(alarm(nurse, ": Warehouse fire.")).to_be_visible()

    # A program declares it a third time, and dispatch merges that.
    twin = portal.post("oncall", "med-alerts/", title="Train derailment", patients={"immediate": 4, "minor": 5})["id"]
    dispatcher.goto(f"/med-alerts/{twin}/")
    press(dispatcher, f"Merge into Med-Alert {first}")
    accessible(dispatcher)
    press(dispatcher, "Merge them")
    expect(dispatcher.locator(".figures")).to_contain_text("7 at the scene")
    accessible(dispatcher)
    press(dispatcher, "Report")
    expect(dispatcher.locator("#every-patient tbody tr")).to_have_count(9)
    accessible(dispatcher)
