"""The example counties' boards, walls, sheets and maps."""

import re

from playwright.sync_api import expect

from tests.support.boards import CROWDED, SMALLER_THAN
from tests.support.portal import Portal
from tests.support.screens import SIZES, assert_in_view
from tests.support.steps import press

TIME_LEFT = r"(2 h|1 h 5\d min)"


def colours(locator):
    return set(locator.evaluate("(each) => ['color', 'backgroundColor'].map((name) => getComputedStyle(each)[name])"))


def test_a_diversion_shows_everywhere_with_its_time_left_and_never_looks_closed(tmp_path, visit, accessible):
    with Portal(tmp_path) as bay:
        desk = visit("dispatch", url=bay.start("demo", "--still", "--county", "bay").url)
        desk.goto("/board/")
        bay.post("nurse-bay-2", "hospitals/bay-2/statuses/", status="diversion")
        asked = bay.post("nurse-bay-3", "hospitals/bay-3/closures/", reason="Fire")
        bay.post("oncall", f"closures/{asked['id']}/approve/", cdph_notified=True)

        diverting, closed = desk.locator("#hospital-bay-2"), desk.locator("#hospital-bay-3")
        expect(diverting).to_contain_text(re.compile(rf"OPEN[\s\S]*Diversion\s+ends in {TIME_LEFT}"))
        expect(closed).to_contain_text("CLOSED")
        assert colours(diverting.locator(".avoid")).isdisjoint(colours(closed.locator(".tag")))
        mark = desk.locator("[data-mark=hospital-bay-2]")
        expect(mark).to_have_text(re.compile(rf"Diversion.*still open, {TIME_LEFT} left"))
        expect(desk.get_by_role("button", name="Metro")).to_have_count(0)
        desk.get_by_text("The map as text").click()
        expect(desk.locator(".map-text")).to_contain_text(re.compile(rf"Open\. Diversion, which ends in {TIME_LEFT}"))
        accessible(desk)
        for size in ("desk", "phone"):
            desk.set_viewport_size(SIZES[size])
            desk.evaluate("scrollTo(0, 0)")
            assert_in_view(*desk.locator("#board tbody tr").all()[:6])
        accessible(desk)
        desk.emulate_media(media="print")
        expect(diverting).to_have_text(re.compile(r"OPEN\s+Diversion until .*\d\d:\d\d\s*$"), use_inner_text=True)

        wall = visit("wall", "wall", url=bay.url)
        assert_in_view(*wall.locator("#board tbody tr").all(), wall.locator("#board .avoid"))
        assert wall.evaluate(SMALLER_THAN, 28) == []
        accessible(wall)

        nurse = visit("nurse-bay-2", url=bay.url)
        press(nurse, "History")
        expect(nurse.get_by_role("row", name="Diversion").first).to_contain_text("0.0 h")
        accessible(nurse)


def test_a_countys_own_score_and_two_statuses_fit_its_wall_and_its_map(tmp_path, visit, accessible):
    with Portal(tmp_path) as basin:
        basin.start("demo", "--still", "--county", "basin")
        basin.post("nurse-basin-1", "hospitals/basin-1/census/", **CROWDED)
        nurse = visit("nurse-basin-1", url=basin.url)
        nurse.set_viewport_size({"width": 1366, "height": 650})
        closure = nurse.get_by_role("link", name="Request closure")
        place = closure.bounding_box()["x"]
        for status in ("saturation", "ct_down"):
            basin.post("nurse-basin-1", "hospitals/basin-1/statuses/", status=status)
        expect(nurse.locator("#standing h1")).to_contain_text("CT down")
        assert closure.bounding_box()["x"] == place
        wall = visit("wall", "wall", url=basin.url)
        expect(wall.locator("#hospital-basin-1 .reading")).to_have_text(re.compile(r"175\s+Severely overcrowded"))
        expect(wall.locator("#board .avoid")).to_have_text(["Saturation", "CT down"])
        assert_in_view(*wall.locator("#board tbody tr, #board tbody .tag").all())
        accessible(wall)

        desk = visit("dispatch", url=basin.url)
        desk.goto("/board/")
        expect(desk.locator("[data-mark=hospital-basin-1]")).to_have_text(
            re.compile("175.*Saturation.*CT down", re.DOTALL)
        )
        expect(desk.locator(".map-key")).to_contain_text("Open, with Saturation or CT down")
        accessible(desk)
