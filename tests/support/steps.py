"""What people do in a browser."""

import re

from tests.support.cast import census

SIZES = {
    "phone": {"width": 360, "height": 740},
    "desk": {"width": 1440, "height": 900},
    "wall": {"width": 1920, "height": 1080},
}
COUNT_TONES = """() => {
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (...when) { window.tones++; start.apply(this, when); };
}"""


def press(page, name):
    control = {"name": re.compile("^" + re.escape(name).replace(":", " ?:") + "$")}
    found = page.get_by_role("button", **control).or_(page.get_by_role("link", **control))
    if (
        page.locator("#more-links:visible :is(a, button)").filter(has_text=control["name"]).count()
        and not found.count()
    ):
        page.locator("#more-links summary").click()
    found.first.click()
    settled(page)


def alarm(page, words):
    """The alarm that says so, brought out from behind any others."""
    found = page.locator("#alarms .alarm").filter(has_text=words)
    found.wait_for(state="attached")
    if not found.is_visible():
        page.locator("#more-alarms").click()
    return found


def acknowledge(page, words):
    button = alarm(page, words).locator("[data-acknowledge]")
    if not button.is_visible():
        page.locator("#more-alarms").click()
    button.click()
    page.locator("#alarms .alarm").filter(has_text=words).wait_for(state="detached")
    page.keyboard.press("Escape")


def settled(page):
    """Wait for the answer to every form sent, or for a link's page and its scripts."""
    page.locator("form[aria-busy]").first.wait_for(state="detached")
    page.wait_for_load_state()


def tap_the_map(page, **where):
    """It takes no tap until the county is drawn on it."""
    canvas = page.locator(".leaflet-container")
    canvas.wait_for()
    page.get_by_text("Loading the map").wait_for(state="hidden")
    canvas.click(**where)


def fill_census(page, score, **counts):
    for name, count in census(score, **counts).items():
        page.locator(f"#id_{name}").fill(str(count))


def sign(page, portal, username):
    page.get_by_label("Your password").fill(portal.accounts[username]["password"])
    press(page, "Sign and send")
