import pytest
from playwright.sync_api import expect

from tests.support.cast import ADULT
from tests.support.steps import SIZES, press


@pytest.fixture(scope="module")
def addresses(portal):
    """A county with something in every state, and pages in states that test_tour.py does not see, by who opens each."""
    for slug, score in [("mercy", 4), ("memorial", 10), ("kern-medical", 17)]:
        portal.report(slug, score)
    portal.post("nurse-mercy", "hospitals/mercy/advisories/", text="CT scanner down")
    portal.post("nurse-mercy", "contacts/", text="The radio is down", urgent=True)
    portal.post("nurse-mercy", "hospitals/mercy/closures/", reason="Flood")
    portal.post("oncall", "hospitals/heart/closures/", reason="Fire", cdph_notified=True)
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
    pages = {
        None: "sign-in/ nowhere/",
        "nurse-mercy": "hospitals/mercy/ accounts/",
        "supervisor": f"decisions/{decision}/confirm/?hospital=heart transports/{trip}/",
        "oncall": "on-call/ hospitals/heart/ history/board/?at=2025-11-02T01:30",
    }
    return {username: [f"/{each}" for each in paths.split()] for username, paths in pages.items()}


def test_refusals_and_pages_in_unusual_states_pass_axe(addresses, visit, accessible):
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


def test_an_administrator_adds_a_nurse_who_then_signs_in(portal, visit, accessible):
    admin, nurse = visit("admin"), visit(None, "phone")
    press(admin, "Manage")
    press(admin, "Accounts")
    press(admin, "Add an account")
    admin.get_by_label("User name").fill("night-nurse")
    admin.get_by_label("Name", exact=True).fill("Night nurse")
    admin.get_by_label("Role").select_option("ED staff")
    admin.get_by_label("Hospital, provider or agency").select_option("Kern Medical")
    admin.locator("[name=invite]").uncheck()
    admin.get_by_label("Your password").fill(portal.accounts["admin"]["password"])
    press(admin, "Add account")
    password = admin.locator(".secret").first.inner_text()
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
