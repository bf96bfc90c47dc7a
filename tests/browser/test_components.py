"""The gallery holds every component in every state, so one look at it checks them all."""

import pytest
from playwright.sync_api import expect

from edstatus.web import components
from tests.support.screens import SIZES, Taps, assert_in_view

SMALL_TARGETS = """() => [...document.querySelectorAll("main :is(button, .button, .choices label)")]
    .filter((each) => each.checkVisibility() && each.getBoundingClientRect().height < 48)
    .map((each) => each.outerHTML)"""


@pytest.fixture
def gallery(visit):
    page = visit("admin")
    page.goto("/demo/gallery/")
    return page


def test_every_component_passes_axe_light_and_dark_and_takes_a_gloved_finger(gallery, accessible):
    for folder in components.folders():
        expect(gallery.locator(f"#{folder.name}-examples > :last-child")).not_to_be_empty()
        expect(gallery.locator(f"#{folder.name}-examples > :first-child .hint")).not_to_be_empty()
    for size, scheme in (("desk", "light"), ("phone", "dark")):
        gallery.set_viewport_size(SIZES[size])
        gallery.emulate_media(color_scheme=scheme)
        accessible(gallery)
    assert gallery.evaluate(SMALL_TARGETS) == []
    expect(gallery.locator("#duration-examples time").first).to_have_text("34 min")
    expect(gallery.locator("#duration-examples .wait[data-over]")).to_have_text("34 min")


def test_what_is_below_the_fold_or_under_a_sheet_is_not_in_view(gallery, accessible):
    taps, opener = Taps(gallery), gallery.get_by_role("button", name="Open a sheet")
    with pytest.raises(AssertionError, match="in a window of"):
        assert_in_view(opener)
    opener.evaluate("(button) => button.scrollIntoView({ block: 'center' })")
    taps.on(opener)
    accessible(gallery)
    with pytest.raises(AssertionError, match="is covered by"):
        assert_in_view(opener)
    gallery.reload()
    assert taps.count == 1
