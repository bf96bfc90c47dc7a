import pytest
from playwright.sync_api import expect

from tests.support.cast import ADULT
from tests.support.ports import free_port
from tests.support.steps import SIZES, press


@pytest.fixture(scope="module")
def addresses(portal):
    """A county with something in every state, and each page by who opens it."""
    for slug, score in [("mercy", 4), ("memorial", 10), ("kern-medical", 17)]:
        portal.report(slug, score)
    portal.post("nurse-mercy", "hospitals/mercy/advisories/", text="CT scanner down")
    portal.post("nurse-mercy", "contacts/", text="The radio is down", urgent=True)
    asked = portal.post("nurse-mercy", "hospitals/mercy/closures/", reason="Flood")["id"]
    closed = portal.post("oncall", "hospitals/heart/closures/", reason="Fire", cdph_notified=True)["id"]
    portal.post("oncall", "update-alerts/", hospitals=["delano"])
    decision = portal.post("crew-als", "decisions/", **ADULT, requested="kern-medical")["id"]
    trip = portal.post("crew-als", "decisions/", **ADULT, requested="mercy")["id"]
    trip = portal.post("crew-als", "transports/", decision=trip, hospital="mercy")["id"]
    portal.post("crew-als", f"transports/{trip}/arrive/")
    portal.post(
        "crew-als",
        "routing-requests/out-of-county/",
        decision=decision,
        facility="Burn centre",
        arrangements="Agreed",
        impression="Stable",
    )
    portal.post("admin", "gateways/", name="Carrier", url=f"snpp://127.0.0.1:{free_port()}")
    call = portal.post("dispatch", "calls/", address="1 Main St")["id"]
    unit = portal.get("dispatch", "units/")["results"][0]["id"]
    pages = {
        None: "sign-in/ offline/ nowhere/",
        "nurse-mercy": """
            hospitals/mercy/ hospitals/mercy/phones/ hospitals/mercy/history/ hospitals/mercy/advisories/new/
            hospitals/mercy/closures/new/ contact/ audit/ accounts/ med-alerts/warn/ policies/ complaints/new/""",
        "crew-als": f"destination/ decisions/{decision}/ board/ pages/ terms/ me/ me/password/ me/second-factor/",
        "supervisor": f"""
            transports/ units/ decisions/{decision}/confirm/?hospital=heart decisions/{decision}/out-of-county/
            transports/{trip}/ transports/{trip}/correct/ transports/{trip}/waiting-room/ transports/{trip}/note/
            transports/{trip}/close-clock/""",
        "dispatch": f"""
            calls/ calls/times/ calls/{call}/send/ calls/{call}/priority/ calls/{call}/close/ units/{unit}/post/""",
        "oncall": f"""
            on-call/ hospitals/heart/ hospitals/delano/close/ update-interval/ update-alerts/new/
            closures/{asked}/approve/ closures/{asked}/deny/ closures/{closed}/lift/ imports/ review/new/ disputes/
            history/board/?at=2025-11-02T01:30 departures/ complaints/ training/""",
        "admin": """
            manage/ status/ roster/ deliveries/ gateways/ gateways/new/ pagers/new/ me/paging/ addresses/new/ feed/
            accounts/ accounts/new/ accounts/import/ accounts/1/ providers/new/ county/ me/tokens/new/
            calls/certified/ map/layers/ map/tiles/""",
    }
    return {username: [f"/{each}" for each in paths.split()] for username, paths in pages.items()}


def test_every_page_passes_axe_on_a_dark_phone_and_a_light_desk(addresses, visit, accessible):
    refused = []
    for username, pages in addresses.items():
        page = visit(username, "phone")
        for address in pages:
            refused += [] if page.goto(address).ok else [address]
            expect(page.get_by_text("Demo: made-up figures")).to_be_visible()
            for size, scheme in (("desk", "light"), ("phone", "dark")):
                page.set_viewport_size(SIZES[size])
                page.emulate_media(color_scheme=scheme)
                accessible(page)
        page.context.close()
    assert refused == ["/nowhere/", "/accounts/"]


def test_the_page_that_ends_a_med_alert_passes_axe(portal, visit, accessible):
    incident = portal.post("dispatch", "med-alerts/", title="Crash", patients={"minor": 5}, hospitals=["delano"])["id"]
    for size, scheme in (("desk", "light"), ("phone", "dark")):
        page = visit("dispatch", size, color_scheme=scheme)
        assert page.goto(f"/med-alerts/{incident}/end/").ok
        accessible(page)


def test_an_administrator_adds_a_nurse_who_then_signs_in(visit, accessible):
    admin, nurse = visit("admin"), visit(None, "phone")
    press(admin, "Manage")
    press(admin, "Accounts")
    press(admin, "Add an account")
    admin.get_by_label("User name").fill("night-nurse")
    admin.get_by_label("Name", exact=True).fill("Night nurse")
    admin.get_by_label("Role").select_option("ED staff")
    admin.get_by_label("Hospital, provider or agency").select_option("Kern Medical")
    press(admin, "Add account")
    password = admin.locator(".secret").inner_text()
    accessible(admin)

    nurse.get_by_label("User name").fill("Night-nurse")
    nurse.get_by_label("Password").fill(password)
    press(nurse, "Sign in")
    nurse.get_by_label("I have read these terms").check()
    accessible(nurse)
    press(nurse, "Accept and continue")
    nurse.get_by_label("New password", exact=True).fill("twelve more hours")
    nurse.get_by_label("New password again").fill("twelve more hours")
    press(nurse, "Change password")
    expect(nurse.get_by_role("heading", level=1)).to_contain_text("Kern Medical")


def test_a_wall_shows_every_hospital_however_much_is_going_on(portal, addresses, visit, kern):
    wall = visit("wall", "wall")
    for slug in kern.by_slug:
        portal.post("oncall", f"hospitals/{slug}/advisories/", text="No neurosurgeon until morning")
    expect(wall.locator("#hospital-ridgecrest .advisory")).to_be_in_viewport(ratio=1)
