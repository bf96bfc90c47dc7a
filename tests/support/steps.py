"""What people do in a browser."""

import re

from tests.support.cast import census

COUNT_TONES = """() => {
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (...when) { window.tones++; start.apply(this, when); };
}"""


def press(page, name):
    control = {"name": re.compile("^" + re.escape(name).replace(":", " ?:") + "$")}
    page.get_by_role("button", **control).or_(page.get_by_role("link", **control)).first.click()
    page.wait_for_load_state()  # a link's page is shown before its scripts have come


def fill_census(page, score, **counts):
    for name, count in census(score, **counts).items():
        page.locator(f"#id_{name}").fill(str(count))


def sign(page, portal, username):
    page.get_by_label("Your password").fill(portal.accounts[username]["password"])
    press(page, "Sign and send")
