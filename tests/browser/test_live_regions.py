"""A region is patched in place from the stream, and the browser asks for nothing."""

from playwright.sync_api import expect

from tests.support.cast import ADULT


def send(portal, crew, hospital):
    decision = portal.post(crew, "decisions/", requested=hospital, **ADULT)
    return portal.post(crew, "transports/", decision=decision["id"], hospital=hospital)["id"]


def test_events_change_a_desk_with_no_request_and_under_the_nurses_hands(portal, visit):
    nurse = visit("nurse-mercy")
    nurse.evaluate("navigator.serviceWorker.ready")
    asked = []
    nurse.on("request", lambda request: asked.append(request.url))
    beds = nurse.locator("[name=staffed_beds]")
    portal.report("mercy", 7)
    expect(nurse.locator("main")).to_contain_text("Recent updates")
    nurse.get_by_role("link", name="Update", exact=True).click()
    beds.fill("33")
    trip = send(portal, "crew-als", "mercy")
    acknowledge = nurse.locator(f"#coming-{trip}").get_by_role("button", name="Acknowledge")
    expect(acknowledge).to_be_visible()
    portal.report("mercy", 9)
    expect(nurse.locator("#standing .reading b")).to_have_text("9")
    expect(beds).to_be_focused()
    expect(beds).to_have_value("33")

    # A colleague is first. The next button must not inherit the focus, and with it the Enter.
    acknowledge.focus()
    portal.post("oncall", f"transports/{trip}/acknowledge/")
    expect(acknowledge).to_have_count(0)
    nurse.keyboard.press("Enter")
    assert portal.get("oncall", f"transports/{trip}/")["state"] == "en_route"
    assert asked == []

    # A pushed form has no token of its own.
    nurse.locator(f"#coming-{trip}").get_by_role("button", name="Arrived").click()
    expect(nurse.locator(f"#waiting-{trip}")).to_contain_text("Take over")


def test_each_tab_gets_its_own_regions_from_the_one_stream(portal, visit):
    first = visit("oncall")
    tabs = {slug: first.context.new_page() for slug in ("delano", "tehachapi")}
    for slug, tab in tabs.items():
        tab.goto(f"/hospitals/{slug}/")
        expect(tab.locator("#contact")).to_contain_text("Live")
    for score in (3, 4):
        for slug, tab in tabs.items():
            portal.post(f"nurse-{slug}", f"hospitals/{slug}/advisories/", text=f"{slug} {score}")
            expect(tab.locator("main")).to_contain_text(f"{slug} {score}")
        first.close()  # it held the stream


def test_a_page_is_not_live_while_the_stream_leaves_out_one_of_its_regions(portal, visit):
    nurse = visit("nurse-heart", service_workers="block")

    def without_ambulances(route):
        route.continue_(url="&".join(each for each in route.request.url.split("&") if "coming" not in each))

    nurse.route("**/stream/*", without_ambulances)
    nurse.reload()
    expect(nurse.locator("#contact")).to_have_text("NOT LIVE")
    portal.report("heart", 11)
    expect(nurse.locator("#standing .reading b")).to_have_text("11")
    expect(nurse.locator("#lost")).to_be_visible()
