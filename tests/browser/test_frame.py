"""The alarm, the status strip and the links, in the busiest minute. The tests share one county, and run in order."""

import re

from playwright.sync_api import expect

from tests.support import screens
from tests.support.screens import SIZES, Taps, assert_in_view
from tests.support.steps import COUNT_TONES, acknowledge, alarm, press
from tests.support.waiting import eventually

# From the top of the window to the lowest thing that the frame shows.
NOTICES = """() => {
    const parts = [...document.querySelectorAll(".band, #alarms .alarm")].map((each) => each.getBoundingClientRect());
    return Math.max(...parts.map(({ bottom }) => bottom));
}"""
MOVES = """window.moved = 0;
    new PerformanceObserver((list) => list.getEntries().forEach(({ sources }) => {
        window.moved += sources.filter(({ node }) => node?.matches?.("main, main > *")).length;
    })).observe({ type: "layout-shift", buffered: true });"""
portal = screens.portal
SHOWN = "#alarms .alarm:visible"
LEAK = ": Ammonia leak"


def test_one_alarm_and_one_strip_take_at_most_a_fifth_of_any_window(portal, visit, accessible):
    nurse = visit("nurse-kern-medical")
    nurse.add_init_script(MOVES)
    nurse.goto("/pages/")
    expect(nurse.locator("#contact")).to_contain_text("Live")
    assert nurse.evaluate("moved") == 0
    expect(nurse).to_have_title(re.compile(r"^\(3\) Medic \d+ is inbound: cardiopulmonary arrest"))
    expect(nurse.locator("link[rel=icon]")).to_have_attribute("href", "/static/icon-alarm.svg")
    for name, size in SIZES.items():
        nurse.set_viewport_size(size)
        nurse.emulate_media(color_scheme="dark" if name == "phone" else "light")
        expect(nurse.locator(SHOWN)).to_contain_text(["cardiopulmonary arrest"])
        expect(nurse.locator("#more-alarms")).to_have_text("2 more")
        assert_in_view(nurse.locator(SHOWN), nurse.locator("#more-alarms"), nurse.locator("#strip summary"))
        assert nurse.evaluate(NOTICES) <= size["height"] / 5
        accessible(nurse)

    # The second half of a double click does not answer the alarm that comes next, and the page stays where it was.
    top = nurse.locator("main").bounding_box()["y"]
    nurse.locator(SHOWN).get_by_role("button", name="Acknowledge").dblclick(delay=150)
    expect(nurse.locator(SHOWN)).to_contain_text("Trauma")
    nurse.reload()
    expect(nurse.locator(SHOWN)).to_contain_text("Trauma")
    acknowledge(nurse, "Trauma")
    nurse.set_viewport_size(SIZES["phone"])
    assert_in_view(*nurse.locator(SHOWN).locator("input:visible, button").all())
    assert nurse.evaluate(NOTICES) <= SIZES["phone"]["height"] / 5
    accessible(nurse)
    nurse.set_viewport_size(SIZES["wall"])
    assert nurse.locator("main").bounding_box()["y"] == top


def test_a_bed_poll_can_be_hushed_and_keeps_a_half_typed_answer(portal, visit):
    nurse = visit("nurse-heart")
    nurse.clock.install()
    leak = portal.get("oncall", "med-alerts/")["results"][0]["id"]
    nurse.evaluate(COUNT_TONES)
    alarm(nurse, LEAK)
    nurse.locator("#sound").click()
    eventually(lambda: nurse.evaluate("tones") >= 8)  # the test, and the alarm
    press(nurse, "Hush 1 min")
    tones = nurse.evaluate("tones")
    nurse.wait_for_timeout(3500)
    assert nurse.evaluate("tones") == tones
    nurse.clock.set_system_time(nurse.evaluate("Date.now()") / 1000 + 60)
    eventually(lambda: nurse.evaluate("tones") > tones)

    alarm(nurse, LEAK).get_by_label("Immediate").fill("1")
    poll = nurse.locator("[name=poll]")
    before = poll.input_value()
    portal.post("dispatch", f"med-alerts/{leak}/poll/")
    expect(poll).not_to_have_value(before)
    press(nurse, "Messages")
    expect(alarm(nurse, LEAK).get_by_label("Immediate")).to_have_value("1")
    alarm(nurse, LEAK).get_by_label("Delayed").fill("2")
    nurse.keyboard.press("Tab")
    nurse.keyboard.type("3\n")
    expect(nurse.locator("#alarms")).to_be_empty()
    assert portal.get("oncall", f"med-alerts/{leak}/")["table"]["heart"]["minor"]["offered"] == 3
    expect(nurse).to_have_title(re.compile("^Demo: Messages"))


def test_after_acknowledge_an_update_is_still_enter_password_enter(portal, visit):
    nurse = visit("nurse-ridgecrest")
    portal.post("oncall", "update-alerts/", reason="Earthquake", hospitals=["ridgecrest"])
    acknowledge(nurse, "Earthquake")
    nurse.keyboard.type(f"\n{portal.accounts['nurse-ridgecrest']['password']}\n")
    done = nurse.locator(".passing")
    expect(done).to_contain_text("The score is")

    # A success goes as soon as there is other news.
    nurse.wait_for_timeout(1100)
    portal.post("oncall", "update-alerts/", reason="Aftershock", hospitals=["ridgecrest"])
    expect(nurse.locator("#alarms")).to_contain_text("Aftershock")
    assert done.count() == 0


def test_a_screen_with_its_sound_off_says_so_and_does_not_count_as_attended(portal, visit):
    def attended():
        return next(each for each in portal.get("oncall", "board/")["hospitals"] if each["slug"] == "delano")[
            "attended"
        ]

    nurse = visit(None)
    # As a browser that has not been touched has it.
    nurse.add_init_script("""Object.defineProperty(BaseAudioContext.prototype, "state", {
        get: () => (window.touched ? "running" : "suspended") });""")
    nurse.locator('button[value="nurse-delano"]').click()
    expect(nurse.locator("#contact")).to_contain_text("Live")
    assert_in_view(nurse.get_by_text("No alarm can sound"), nurse.get_by_role("button", name="Sound off: turn on"))
    eventually(lambda: not attended(), 60)  # the demo begins with it attended, which lapses in 45 seconds
    nurse.evaluate("window.touched = true")
    eventually(attended)


def test_at_double_zoom_no_alarm_covers_the_field_in_use(portal, visit):
    crew = visit("supervisor", "phone")
    crew.set_viewport_size({"width": 683, "height": 325})
    crew.goto("/med-alerts/new/")
    expect(crew.locator(SHOWN)).to_have_count(1)
    crew.get_by_role("button", name="Declare and page the hospitals").focus()
    fields = 0
    while not crew.evaluate("document.activeElement.id === 'id_title'"):
        crew.keyboard.press("Shift+Tab")
        if (field := crew.locator("main :is(input, select):focus")).count():
            assert_in_view(field)
            fields += 1
    assert fields > 4


def test_a_crew_has_its_links_under_the_thumb_and_one_alarm_for_a_closure(portal, visit, accessible):
    crew = visit("crew-bls", "phone")
    crew.set_viewport_size(SIZES["phone"])
    expect(crew.locator("#nav .tab")).to_have_text(["Trip", "Board", "Messages", "More"])
    assert_in_view(*crew.locator("#nav .tab").all())
    taps = Taps(crew)
    taps.on(crew.get_by_role("link", name="Messages"))
    expect(crew.locator("#alarms .alarm")).to_have_text([re.compile("has CLOSED")])
    expect(crew.locator("#strip .strip-chip.closed")).to_be_hidden()
    taps.on(crew.locator("#more-links summary"))
    accessible(crew)
    taps.on(crew.get_by_role("link", name="Reroute"))
    crew.wait_for_url("**/transports/*/")
    expect(crew.locator("#alarms")).to_be_empty()


def test_a_crews_first_load_is_under_100_kb(portal, visit):
    crew = visit(None, "phone", service_workers="block")
    sizes = "performance.getEntries().map(({ name, encodedBodySize }) => [name, encodedBodySize ?? 0])"
    loaded = dict(crew.evaluate(sizes))
    crew.locator('button[value="crew-als"]').click()
    expect(crew.locator("#contact")).to_contain_text("Live")
    loaded |= {name: size for name, size in crew.evaluate(sizes) if size}
    scripts = {name.rpartition("/")[2] for name in loaded}
    assert ("stamps.js" in scripts, scripts & {"census.js", "polls.js", "map.js"}) == (True, set())
    assert sum(size for name, size in loaded.items() if "/sign-in/" not in name) < 100_000


def test_an_open_tab_takes_up_an_upgrade_and_keeps_what_was_typed(portal, visit):
    nurse = visit("nurse-tehachapi", service_workers="block")

    def as_an_older_release(route):
        page = route.fetch()
        route.fulfill(response=page, body=re.sub(r'data-build="\w+"', 'data-build="older"', page.text()))

    nurse.clock.install()
    nurse.route("**/contact/", as_an_older_release, times=1)
    nurse.goto("/contact/")
    nurse.locator("#id_text").fill("The radio is")
    expect(nurse.locator("#contact")).to_contain_text("Live")
    release = nurse.locator("meta[name=portal]")
    expect(release).to_have_attribute("data-build", "older")
    nurse.clock.set_system_time(nurse.evaluate("Date.now()") / 1000 + 60)
    expect(release).not_to_have_attribute("data-build", "older")
    expect(nurse.locator("#id_text")).to_have_value("The radio is")
