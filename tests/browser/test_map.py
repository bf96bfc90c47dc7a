import re
import struct
from datetime import UTC, datetime, timedelta
from itertools import combinations

import pytest
from playwright.sync_api import expect

from tests.support.cast import ADULT
from tests.support.large_county import large_county
from tests.support.layers import stations
from tests.support.portal import Portal, next_event
from tests.support.steps import SIZES, press
from tests.support.waiting import eventually
from tests.support.web import web_server

MARKUP = "<img src=x onerror=alert(1)>"
# A bitmap of one grey pixel. Every byte of it is ASCII, so the tests' web server can send it as text.
PIXEL = struct.pack("<2s3I3I2H6I4B", b"BM", 58, 0, 54, 40, 1, 1, 1, 24, 0, 4, 0, 0, 0, 0, 120, 120, 120, 0).decode()
LABELS = """() => [...document.querySelectorAll(".map-mark:not([data-shows=nothing]) .map-label")]
    .map((each) => ({ text: each.textContent, ...each.getBoundingClientRect().toJSON() }))"""
# Where Delano lies on the canvas, and how far Tehachapi is from it, tell the centre and the zoom.
VIEW = """() => {
    const [canvas, delano, tehachapi] = [".map-canvas", "[data-mark=hospital-delano]", "[data-mark=hospital-tehachapi]"]
        .map((each) => document.querySelector(each).getBoundingClientRect());
    const moving = document.querySelector(".leaflet-zoom-anim, .leaflet-pan-anim");
    return !moving && { x: delano.x - canvas.x, y: delano.y - canvas.y, span: tehachapi.x - delano.x };
}"""


def mark(page, name):
    return page.locator(f"[data-mark={name}]")


def label(page, name):
    return mark(page, name).locator(".map-label")


def opened(page, address):
    page.goto(address)
    expect(mark(page, "hospital-delano")).to_be_attached()
    return page


def view(page, *, where=lambda now: True):
    """Once the map is at rest there."""
    return eventually(lambda: (now := page.evaluate(VIEW)) and where(now) and now)


def collisions(page):
    def touch(a, b):
        return a["left"] < b["right"] and b["left"] < a["right"] and a["top"] < b["bottom"] and b["top"] < a["bottom"]

    return [(a["text"], b["text"]) for a, b in combinations(page.evaluate(LABELS), 2) if touch(a, b)]


def locate(portal, crew, *, seconds_ago=0, latitude=35.29, longitude=-118.7):
    """Gives the unit's mark."""
    unit, at = portal.get(crew, "shift/")["unit"], datetime.now(UTC) - timedelta(seconds=seconds_ago)
    fix = {"latitude": latitude, "longitude": longitude, "at": at.isoformat()}
    portal.client(crew).put(f"/api/v1/units/{unit}/position/", json=fix).raise_for_status()
    return f"unit-{unit}"


@pytest.fixture(scope="module", autouse=True)
def a_hospital_in_each_state(portal):
    for slug, score in [("mercy", 4), ("memorial", 10), ("kern-medical", 17), ("san-joaquin", 7)]:
        portal.report(slug, score)
    portal.post("oncall", "hospitals/heart/closures/", reason=MARKUP, cdph_notified=True)


def test_every_hospital_is_named_with_its_state_and_no_label_covers_another(visit, accessible, kern):
    page = opened(visit("supervisor"), "/board/")
    expect(label(page, "hospital-heart")).to_have_text("CLOSEDHeart")
    expect(label(page, "hospital-kern-medical")).to_have_text("17Kern Medical")
    expect(label(page, "hospital-mercy-southwest")).to_have_text("unknownMercy Southwest")
    expect(page.locator(".map-hospital-mark[data-shows=name]")).to_have_count(len(kern.hospitals))
    assert collisions(page) == []

    page.get_by_text("The map as text").click()
    text = page.get_by_role("group", name="The map as text")
    said = [f"CLOSED. Do not transport here. {MARKUP}", "Score 17, overloaded", "Score unknown", "Route 99", "Arvin"]
    for words in (*said, *(each.name for each in kern.destinations.values())):
        expect(text).to_contain_text(words)
    text.get_by_role("button", name="Bakersfield Heart Hospital").click()
    expect(page.locator(".map-card")).to_contain_text(MARKUP)
    view(page)
    accessible(page)

    page.set_viewport_size(SIZES["phone"])
    page.emulate_media(color_scheme="dark")
    press(page, "Metro")
    expect(page.locator(".map-hospital-mark[data-shows=name]")).to_have_count(6)
    view(page)
    assert collisions(page) == []
    accessible(page)


def test_changes_are_pushed_with_no_request_and_a_position_turns_stale_by_itself(portal, visit):
    page, requests = opened(visit("supervisor"), "/board/"), []
    page.on("request", lambda each: requests.append(each.url))
    portal.report("ridgecrest", 12)
    expect(label(page, "hospital-ridgecrest")).to_have_text("12Ridgecrest")
    unit = locate(portal, "crew-bls", seconds_ago=115)
    expect(label(page, unit)).to_have_text("Ambulance 2 · 1 min")
    expect(label(page, unit)).to_have_text("Ambulance 2 · stale, 2 min")
    locate(portal, "crew-bls")
    expect(label(page, unit)).to_have_text("Ambulance 2 · now")
    assert requests == []


def test_the_stream_gives_each_role_only_the_units_that_it_may_see(portal):
    for crew in ("crew-als", "crew-bls"):
        locate(portal, crew)
    decision = portal.post("crew-als", "decisions/", **ADULT, requested="mercy")["id"]
    trip = portal.post("crew-als", "transports/", decision=decision, hospital="mercy")["id"]

    def first_state(username, query="?screen&with=map"):
        with portal.stream(username, query) as events:
            sent = {}
            for name, data in events:
                if name == "beat":
                    break
                sent |= data if name == "map" else {}
            return sent

    both = {"Medic 1", "Ambulance 2"}
    sees = dict.fromkeys(("crew-bls", "supervisor", "dispatch", "oncall", "admin"), both)
    for username, units in (sees | {"nurse-mercy": {"Medic 1"}, "nurse-delano": set()}).items():
        assert {each["name"] for each in first_state(username)["map_units"]} == units
    assert first_state("wall") == first_state("crew-als", "?screen") == first_state("oncall", "?with=map") == {}

    with portal.stream("nurse-mercy", "?screen&with=map") as events:
        next_event(events, "beat")
        portal.post("crew-als", f"transports/{trip}/cancel/", reason="Refused care")
        assert next(data["map_units"] for _, data in events if "map_units" in data) == []


def test_the_map_moves_by_keys_mouse_and_fingers(visit):
    page = opened(visit("supervisor", has_touch=True), "/board/")
    canvas, whole = page.locator(".map-canvas"), view(page)
    canvas.press("ArrowLeft")
    view(page, where=lambda now: now["x"] > whole["x"] + 70)
    canvas.press("+")
    near = view(page, where=lambda now: now["span"] > 1.9 * whole["span"])

    box = canvas.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y + 60, steps=4)
    view(page, where=lambda now: now["y"] > near["y"] + 40)
    page.mouse.up()
    press(page, "County")
    view(page, where=lambda now: abs(now["span"] - whole["span"]) < 2)

    touch = page.context.new_cdp_session(page)
    for kind, spread in (("touchStart", 20), ("touchMove", 40), ("touchMove", 70), ("touchEnd", None)):
        fingers = [{"x": x + each * spread, "y": y} for each in (-1, 1)] if spread else []
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    view(page, where=lambda now: now["span"] > 1.5 * whole["span"])


def test_the_view_outlives_a_redrawn_page_and_does_not_look_live_without_contact(portal, visit, accessible):
    page = opened(visit("oncall"), "/on-call/")
    whole = view(page)
    page.locator(".map-canvas").press("+")
    page.get_by_text("The map as text").click()
    near = view(page, where=lambda now: now["span"] > 1.9 * whole["span"])
    portal.post("nurse-mercy", "contacts/", text="Please call", urgent=False)
    press(page, "Mark as handled")
    expect(page.get_by_text("Please call", exact=True)).to_have_count(0)
    assert view(page) == near
    expect(page.get_by_role("group", name="The map as text")).to_be_visible()
    portal.report("delano", 6)
    expect(label(page, "hospital-delano")).to_have_text("6Delano")

    warning = page.locator(".map").get_by_text("NOT LIVE")
    expect(warning).to_be_hidden()
    page.context.set_offline(True)
    expect(warning).to_be_visible()
    expect(mark(page, "hospital-delano")).to_have_css("filter", "grayscale(1)")
    accessible(page)
    portal.report("delano", 8)
    page.context.set_offline(False)
    expect(label(page, "hospital-delano")).to_have_text("8Delano")
    expect(warning).to_be_hidden()


def test_a_crew_fetches_nothing_of_the_map_until_a_press_even_in_a_second_tab(portal, visit):
    first, requests = visit("crew-als", "phone"), []
    first.context.on("request", lambda each: requests.append(each.url))
    page = first.context.new_page()
    page.goto("/board/")
    expect(page.locator("#contact")).to_contain_text("Live")
    assert [each for each in requests if re.search("map|leaflet", each)] == []
    page.get_by_role("button", name="Show the map").tap()
    label(page, "hospital-heart").tap()
    expect(page.locator(".map-card")).to_contain_text("Do not transport here")
    first.close()  # it was reading the stream for both
    portal.report("tehachapi", 2)
    expect(mark(page, "hospital-tehachapi").locator(".map-badge")).to_have_text("2")


def test_a_tap_or_enter_sets_the_scene_of_a_med_alert(portal, visit, accessible, kern):
    page = opened(visit("dispatch"), "/med-alerts/new/")

    def chosen():
        return [float(page.locator(f"[name={each}]").input_value()) for each in ("latitude", "longitude")]

    page.locator(".map-canvas").press("Enter")
    expect(label(page, "pick")).to_have_text("Scene")
    assert chosen() == pytest.approx([35.35, -118.65], abs=0.25)
    mark(page, "hospital-tehachapi").locator("> .map-shape").click()
    tehachapi = kern.by_slug["tehachapi"]
    assert chosen() == pytest.approx([tehachapi.latitude, tehachapi.longitude], abs=0.02)
    expect(page.locator(".map-answer")).to_contain_text("Tehachapi")
    expect(page.locator("form:has(.map)")).to_have_attribute("data-edited", "")
    accessible(page)


def test_a_med_alerts_map_opens_on_its_scene_and_keeps_its_view_and_focus(portal, visit):
    details = {"title": "Crash", "patients": {"minor": 5}, "location": {"latitude": 35.6, "longitude": -119.2}}
    incident = portal.post("dispatch", "med-alerts/", **details)["id"]
    page = opened(visit("dispatch"), f"/med-alerts/{incident}/")
    expect(label(page, f"med-alert-{incident}")).to_be_visible()
    expect(label(page, "hospital-ridgecrest")).to_be_hidden()
    first = view(page)
    page.locator(".map-canvas").press("ArrowLeft")
    moved = view(page, where=lambda now: now["x"] > first["x"] + 70)
    portal.post("dispatch", f"med-alerts/{incident}/messages/", text="Road closed")
    expect(page.locator("main").get_by_text("Road closed")).to_be_visible()
    assert view(page) == moved
    expect(page.locator(".map-canvas")).to_be_focused()


def test_a_layer_reaches_open_maps_and_its_names_stay_text(visit, accessible):
    admin, nurse = opened(visit("admin"), "/map/layers/"), opened(visit("nurse-delano"), "/board/")
    admin.get_by_label("Name").fill(MARKUP)
    file = {"name": "stations.geojson", "mimeType": "application/geo+json", "buffer": stations(f"{MARKUP} 7")}
    admin.get_by_label("GeoJSON file").set_input_files(file)
    press(admin, "Add the layer")
    nurse.locator(".map-layer").dispatch_event("click")
    expect(nurse.locator(".map-card")).to_have_text(f"{MARKUP} 7In the layer {MARKUP}.")
    nurse.get_by_text("The map as text").click()
    expect(nurse.get_by_role("group", name="The map as text")).to_contain_text(f"{MARKUP} 7")
    nurse.get_by_role("checkbox", name=MARKUP).uncheck()
    expect(nurse.locator(".map-layer")).to_have_count(0)
    expect(admin.locator(".map-layer")).to_have_count(1)
    accessible(admin)
    admin.get_by_role("button", name="Remove").click()
    expect(admin.locator(".map-layer")).to_have_count(0)
    expect(nurse.get_by_role("checkbox")).to_have_count(0)


def test_tiles_are_drawn_with_their_attribution_and_the_map_outlives_their_server(portal, visit):
    asked, status, picture = [], 200, PIXEL

    def serve(request):
        asked.append(request.path)
        return status, picture

    with web_server(serve) as server:
        page = visit("admin")
        page.goto("/map/tiles/")
        page.get_by_label("Tile URL").fill(f"{server}/{{z}}/{{x}}/{{y}}.png")
        page.get_by_label("Attribution").fill(MARKUP)
        press(page, "Save")
        expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
        expect(page.locator(".map-credit")).to_have_text(MARKUP)
        assert all(re.fullmatch(r"/\d+/\d+/\d+\.png", each) for each in asked)
        status, picture = 503, ""
        press(page, "Metro")
        expect(page.locator(".map-credit")).to_contain_text("Some tiles did not load")
        expect(label(page, "hospital-heart")).to_be_visible()
        portal.client("admin").put("/api/v1/map/tiles/", json={"url": ""}).raise_for_status()
        expect(page.locator(".leaflet-tile")).to_have_count(0)


def test_among_300_hospitals_a_closure_is_named_and_any_other_is_a_press_away(tmp_path, visit):
    with Portal(tmp_path) as large:
        large.start("demo", "--still")
        large.post("admin", "county/versions/", text=large_county(), replaces=1)
        large.post("oncall", "hospitals/hospital-137/closures/", reason="Fire", cdph_notified=True)
        page = opened(visit("supervisor", url=large.url), "/board/")
        expect(page.locator(".map-hospital-mark")).to_have_count(300)
        expect(mark(page, "hospital-hospital-137")).to_have_attribute("data-shows", "name")
        expect(page.locator(".map-crowding")).to_contain_text("Zoom in for")
        assert collisions(page) == []
        page.get_by_text("The map as text").click()
        page.get_by_role("button", name="Hospital 212", exact=True).click()
        expect(mark(page, "hospital-hospital-212")).to_have_attribute("data-shows", "name")
        view(page)
        assert collisions(page) == []
        page.context.close()
