"""Reading a board as a person would, and giving a demo another county."""

from playwright.sync_api import expect

from tests.support.screens import HINDRANCE

# An update in Basin County, which scores 175.
CROWDED = {
    "patients": 30,
    "ed_beds": 20,
    "admits": 8,
    "hospital_beds": 200,
    "ventilated": 2,
    "longest_admit_hours": 4,
    "last_wait_hours": 2,
}
# The words on the screen whose type is smaller than so many pixels.
SMALLER_THAN = """(least) => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), found = [];
    while (walker.nextNode()) {
        const [words, holder] = [walker.currentNode.data.trim(), walker.currentNode.parentElement];
        if (!words || holder.closest(".unseen, .skip, .demo") || !holder.checkVisibility()) continue;
        if (parseFloat(getComputedStyle(holder).fontSize) < least) found.push(words);
    }
    return found;
}"""


def in_view(locator):
    """The text of those that can be seen whole."""
    whole = f"(all) => all.filter((each) => !({HINDRANCE})(each)).map((each) => each.textContent.trim())"
    return locator.evaluate_all(whole)


def on_every_page(wall, selector):
    """What is seen, in order, as a wall's board is turned from its first page to its last."""
    turn, seen = wall.locator("#turn"), []
    expect(turn).to_be_visible()
    turn.click()  # which also stops it turning by itself
    while not turn.inner_text().startswith("Page 1 "):
        turn.click()
    for _ in range(int(turn.inner_text().split()[-1])):
        seen += in_view(wall.locator(selector))
        turn.click()
    return seen


def put_in_force(portal, text):
    replaces = portal.post("admin", "county/preview/", text=text)["replaces"]
    portal.post("admin", "county/versions/", text=text, replaces=replaces)
