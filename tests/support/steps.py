"""What people do in a browser."""

from tests.support.cast import census


def press(page, name):
    control = {"name": name, "exact": True}
    page.get_by_role("button", **control).or_(page.get_by_role("link", **control)).first.click()


def fill_census(page, score, **counts):
    for name, count in census(score, **counts).items():
        page.locator(f"#id_{name}").fill(str(count))


def sign(page, portal, username):
    page.get_by_label("Your password").fill(portal.accounts[username]["password"])
    press(page, "Sign and send")
