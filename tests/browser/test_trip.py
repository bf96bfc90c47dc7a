from datetime import UTC, datetime

from playwright.sync_api import expect

from tests.support.portal import Portal
from tests.support.steps import COUNT_TONES, fill_census, press
from tests.support.waiting import eventually


def ask(crew, hospital=None):
    expect(crew.locator("#gps")).to_contain_text("GPS has you")
    crew.get_by_label("Age", exact=True).fill("58")
    if hospital:
        crew.get_by_label("Hospital asked for").select_option(hospital)
    press(crew, "Where do we go?")


def heading(page):
    return page.get_by_role("heading", level=1).last


def hand_over(crew):
    crew.get_by_label("Who took the patient").fill("Triage nurse")
    press(crew, "Transfer of care")


def test_a_crew_and_a_nurse_from_the_scene_to_transfer_of_care(portal, visit, accessible):
    portal.report("mercy", 3)
    crew, nurse, dispatcher = visit("crew-als", "phone"), visit("nurse-mercy"), visit("dispatch")
    nurse.evaluate(COUNT_TONES)
    press(nurse, "Update")
    nurse.get_by_label("ESI 3").click()
    fill_census(nurse, 7)
    ask(crew)  # a tap on the age, and one here
    press(crew, "Start transport")  # and the third
    expect(heading(crew)).to_contain_text("Medic 1 on the way to")
    accessible(crew)

    ambulances = nurse.locator("#ambulances")
    expect(ambulances).to_contain_text("58 years")
    expect(dispatcher.locator("#traffic-mercy")).to_contain_text("1 sent since this score, 1 inbound")
    accessible(nurse)
    press(nurse, "Acknowledge: Medic 1")
    expect(crew.get_by_text("ED has seen it")).to_be_visible()
    expect(nurse.get_by_label("ESI 3")).to_have_value("7")

    press(crew, "Arrived")
    expect(ambulances.locator(".wait")).to_have_text("0 min")
    expect(dispatcher.locator("#traffic-mercy")).to_contain_text("1 waiting")
    accessible(crew)
    assert nurse.evaluate("tones") == 2  # one chime, of two notes
    press(nurse, "Take over care: Medic 1")
    accessible(nurse)
    press(nurse, "Record transfer of care")
    expect(crew.get_by_text("Taken by Charge nurse, RN")).to_be_visible()
    expect(nurse.get_by_label("ESI 3")).to_have_value("7")


def test_a_closure_in_mid_trip(portal, visit, accessible):
    crew, nurse = visit("crew-als", "phone"), visit("nurse-mercy")
    portal.report("mercy", 3)
    ask(crew, "heart")
    press(crew, "Start transport")
    expect(heading(crew)).to_contain_text("on the way to")
    portal.post("oncall", "hospitals/heart/closures/", reason="Fire", cdph_notified=True)
    expect(crew.locator("#alarms")).to_contain_text("Recommended instead: Mercy Hospital")
    accessible(crew)
    press(crew, "Go to Mercy Hospital")
    expect(crew.locator("#alarms")).to_be_empty()
    expect(heading(crew)).to_contain_text("Medic 1 on the way to")
    expect(heading(crew)).to_contain_text("Mercy Hospital")
    expect(nurse.locator("#ambulances")).to_contain_text("Medic 1")
    press(crew, "Cancel transport")
    crew.get_by_label("Reason").fill("Patient refused")
    press(crew, "Cancel the transport")
    expect(nurse.locator("#ambulances")).to_contain_text("no longer coming")


def test_an_order_reaches_the_crew_at_once(portal, visit, accessible):
    on_call, crew = visit("oncall"), visit("crew-bls", "phone")
    press(on_call, "Set routing")
    on_call.get_by_label("Centralized routing").check()
    on_call.get_by_label("Reason").fill("System overload")
    accessible(on_call)
    press(on_call, "Set routing")
    expect(crew.locator("#strip")).to_contain_text("On-call staff give each destination")
    press(crew, "Acknowledge")
    ask(crew)
    crew.get_by_label("Female").check()
    crew.get_by_label("Impression").fill("Fall, hip pain")
    accessible(crew)
    press(crew, "Ask on-call staff")
    expect(heading(crew)).to_have_text("Waiting for an order")
    on_call.get_by_label("Hospital for Ambulance 2").select_option("memorial")
    accessible(on_call)
    press(on_call, "Order Ambulance 2")
    expect(heading(crew)).to_have_text("EMS orders you to Bakersfield Memorial Hospital")
    portal.client("oncall").put("/api/v1/routing/", json={"mode": "normal"}).raise_for_status()


def test_a_trip_finished_with_no_signal_is_delivered_once_with_its_true_times(tmp_path, visit, accessible):
    with Portal(tmp_path) as portal:
        portal.start("demo", "--still").report("mercy", 4)
        crew = visit("crew-als", "phone", url=portal.url)
        ask(crew)
        press(crew, "Start transport")
        expect(heading(crew)).to_contain_text("on the way to")
        crew.evaluate("navigator.serviceWorker.ready")
        portal.stop()

        press(crew, "Arrived")
        expect(crew.locator("#unsent")).to_contain_text("Not yet sent: Medic 1, Arrived")
        crew.reload()
        expect(crew.get_by_text("It cannot recommend a destination")).to_be_visible()
        expect(crew.locator("#hospital-mercy .reading b")).to_have_text("4")
        expect(crew.locator("#kept-board h2")).to_contain_text("just now")
        expect(crew.locator("#designations li").first).to_have_text("TraumaKern Medical")
        hand_over(crew)
        expect(crew.locator("#unsent p")).to_have_count(2)
        accessible(crew)
        stamps = crew.evaluate("localStorage.stamps")
        while_down = datetime.now(UTC)

        portal.start()
        expect(crew.locator("#contact")).to_contain_text("Live")
        crew.evaluate("(stamps) => (localStorage.stamps = stamps)", stamps)  # as if no reply had got through
        eventually(lambda: crew.evaluate("localStorage.stamps") == "[]")
        events = portal.get("oncall", "transports/1/events/")["results"]
        assert [each["kind"] for each in events] == ["transferred", "arrived", "sent"]
        assert datetime.fromisoformat(events[0]["at"]) < while_down < datetime.fromisoformat(events[0]["recorded_at"])

        press(crew, "Sign out")
        expect(heading(crew)).to_have_text("Sign in")
        assert crew.evaluate("localStorage.length + sessionStorage.length") == 0


def test_the_crews_first_load_is_under_100_kb_as_transferred(visit):
    """With nothing cached, and with every response's headers."""
    crew, sizes = visit("crew-bls", "phone", service_workers="block"), []
    network = crew.context.new_cdp_session(crew)
    network.send("Network.enable")
    network.send("Network.clearBrowserCache")
    network.on("Network.loadingFinished", lambda done: sizes.append(done["encodedDataLength"]))
    crew.goto("/destination/")
    expect(crew.locator("#contact")).to_contain_text("Live")
    assert len(sizes) > 10
    assert sum(sizes) < 100_000


def test_the_crews_app_can_be_installed(visit):
    crew = visit("crew-bls", "phone")
    session = crew.context.new_cdp_session(crew)
    assert session.send("Page.getAppManifest")["errors"] == []
    faults = session.send("Page.getInstallabilityErrors")["installabilityErrors"]
    assert {each["errorId"] for each in faults} <= {"in-incognito"}
