"""The board on a phone, a desk, a wall and paper, in the busiest minute."""

import re

from playwright.sync_api import expect

from tests.support.boards import SMALLER_THAN, in_view, on_every_page, put_in_force
from tests.support.large_county import large_county
from tests.support.portal import Portal
from tests.support.screens import SIZES, assert_in_view, portal  # noqa: F401
from tests.support.steps import press
from tests.support.waiting import eventually

BLACK = "rgb(0, 0, 0)"
AS_DRAWN = """(rows) => rows.map((row) => {
    const copy = row.cloneNode(true);
    for (const time of copy.querySelectorAll("time")) time.replaceWith(time.dateTime);
    return copy.outerHTML;
})"""


def board(visit, username, size, **options):
    page = visit(username, **options)
    page.set_viewport_size(SIZES[size])
    page.goto("/board/")
    expect(page.locator("#contact")).to_contain_text("Live")
    return page


def row(page, slug):
    return page.locator(f"#hospital-{slug}")


def lose_contact(page):
    page.route("**/stream/*", lambda route: route.fulfill(status=502, body="Bad Gateway"))
    page.reload()
    expect(page.locator("#contact")).to_have_text("NOT LIVE")


def test_the_six_metro_hospitals_fit_on_a_phone_and_a_desk_with_their_gauges_and_trends(visit, accessible, kern):
    for username, size, scheme in (("crew-als", "phone", "dark"), ("dispatch", "desk", "light")):
        page = board(visit, username, size, color_scheme=scheme)
        busiest = row(page, "kern-medical")
        expect(busiest).to_contain_text(re.compile(r"15 inbound,\s+5 waiting, longest \d+ min"))
        assert_in_view(*(row(page, slug) for slug in kern.rotation))
        assert_in_view(*(busiest.locator(each) for each in (".reading b", ".meter", ".trend svg", ".advisory")))
        assert_in_view(row(page, "memorial").get_by_text("CLOSED"), row(page, "memorial").locator(".reason"))
        accessible(page)
    assert_in_view(page.locator(".map-stage"), page.get_by_role("button", name="Print"))
    page.set_viewport_size(SIZES["wall"])
    assert_in_view(*page.locator("#board tbody tr").all())
    accessible(page)


def test_a_phone_narrows_the_board_to_one_area(visit, accessible):
    crew = board(visit, "crew-als", "phone")
    crew.get_by_text("All areas").click()
    accessible(crew)
    press(crew, "Outside Bakersfield (4)")
    expect(crew.locator("#board tbody tr")).to_have_count(4)
    assert_in_view(crew.get_by_text("Only Outside Bakersfield: 4 of 10 hospitals"))


def test_a_wall_shows_the_whole_county_in_large_type(visit, accessible):
    wall = board(visit, "wall", "wall", color_scheme="dark")
    assert_in_view(*wall.locator("#board tbody tr, .strip-chip").all(), wall.locator("#fallback"))
    expect(wall.locator(".strip-chip")).to_have_count(3)
    expect(wall.locator("#turn")).to_be_hidden()
    expect(wall.locator("#own-ambulances")).to_have_count(0)
    assert wall.evaluate(SMALLER_THAN, 28) == []
    accessible(wall)


def test_a_hospitals_wall_keeps_its_urgent_ambulances_in_view_while_the_rest_turn_by_themselves(visit, accessible):
    wall = board(visit, "wall-ed", "wall")
    urgent, others = wall.locator("#own-urgent li"), wall.locator("#own-inbound li > b")
    expect(urgent.first).to_have_text(re.compile(r"Medic 38\s+Arrest"))
    assert_in_view(*urgent.all(), *wall.locator("#own-waiting li").all(), wall.locator("#alarms .alarm").first)
    assert wall.evaluate(SMALLER_THAN, 28) == []
    accessible(wall)

    before = in_view(others)
    expect(wall.locator("[data-page-of=own-inbound]")).not_to_have_text(
        wall.locator("[data-page-of=own-inbound]").inner_text()
    )
    assert before
    assert set(in_view(others)).isdisjoint(before)
    assert_in_view(*urgent.all())


def test_not_live_covers_a_wall(visit, accessible):
    wall = board(visit, "wall", "wall", service_workers="block")
    lose_contact(wall)
    assert wall.locator("#lost").bounding_box() == {"x": 0, "y": 0, **SIZES["wall"]}
    assert_in_view(wall.locator("#lost"), wall.locator("#lost").get_by_text("661-555-0100"))
    assert in_view(wall.locator("#board tbody tr")) == []
    accessible(wall)


def test_the_printed_board_is_the_downtime_sheet_on_one_page(visit):
    for username in ("nurse-kern-medical", "wall"):
        page = board(visit, username, "desk", color_scheme="dark")
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) == 1
        page.emulate_media(media="print")
        sheet = " ".join(page.locator("main").inner_text().split())
        assert re.search(r"Printed \w+,? \d+ \w+ \d{4} at \d\d:\d\d", sheet)
        assert re.search(r"Kern Medical OPEN Score 19 Overloaded .*?\d\d:\d\d Advisory: CT scanner down", sheet)
        for words in (
            "While the portal is down, phone ECC on 661-555-0100",
            "MED-ALERT: Bus crash, Hwy 99 at Olive Drive",
            "Ammonia leak, packing house on Edison Hwy HAZMAT",
            "CLOSED Do not transport here. Fire in the ED",
            "Ridgecrest Regional Hospital 661-555-0159",
        ):
            assert words in sheet
        assert not re.search("ago|just now|inbound|NOT LIVE", sheet)
        for part in (".tag", ".reason"):
            expect(row(page, "memorial").locator(part)).to_have_css("color", BLACK)


def test_a_sheet_that_is_printed_after_contact_was_lost_says_so(visit):
    page = board(visit, "dispatch", "desk", service_workers="block")
    lose_contact(page)
    page.pdf()
    page.emulate_media(media="print")
    expect(page.get_by_text(re.compile(r"NOT LIVE when printed\. These figures are from \d\d:\d\d"))).to_be_visible()
    expect(page.locator(".sheet-notices")).to_contain_text("Bus crash")


def test_a_wall_turns_pages_and_never_shrinks_however_much_there_is(tmp_path, visit, accessible, kern):
    with Portal(tmp_path) as county:
        wall = board(visit, "wall", "wall", url=county.start("demo", "--still").url)
        desk = board(visit, "dispatch", "desk", url=county.url)
        for slug in kern.by_slug:
            county.report(slug, 12)
            county.post("oncall", f"hospitals/{slug}/advisories/", text=f"No neurosurgeon at {slug} until morning")
        expect(wall.locator("#board .advisory")).to_have_count(10)
        expected = [f"Advisory: No neurosurgeon at {slug} until morning" for slug in kern.by_slug]
        assert on_every_page(wall, "#board .advisory") == expected

        fresh = desk.context.new_page()
        fresh.goto("/board/")
        live_rows, fresh_rows = (each.locator("#board tbody tr") for each in (desk, fresh))
        eventually(lambda: live_rows.evaluate_all(AS_DRAWN) == fresh_rows.evaluate_all(AS_DRAWN))
        desk.context.close()

        put_in_force(county, large_county())
        expect(wall.locator("#board tbody tr")).to_have_count(300)
        assert on_every_page(wall, "#board tbody .name") == wall.locator("#board tbody .name").all_text_contents()
        assert wall.evaluate(SMALLER_THAN, 28) == []
        wall.goto("/board/?area=Area 02")
        accessible(wall)
