"""What a person can see and reach without scrolling, and how many taps a job takes."""

import pytest

from tests.support.portal import Portal
from tests.support.waiting import eventually

SIZES = {
    "phone": {"width": 360, "height": 640},
    "desk": {"width": 1366, "height": 650},
    "wall": {"width": 1920, "height": 1080},
}
# What keeps an element from being seen whole, if anything does.
HINDRANCE = """(element) => {
    const { top, right, bottom, left, width, height } = element.getBoundingClientRect();
    if (!element.checkVisibility({ visibilityProperty: true }) || width < 2 || height < 2) return "is not shown";
    if (top < -1 || left < -1 || bottom > innerHeight + 1 || right > innerWidth + 1) {
        return `spans ${left},${top} to ${right},${bottom} in a window of ${innerWidth} x ${innerHeight}`;
    }
    for (const line of element.getClientRects()) {
        const [x, y, inset] = [line.left + line.width / 2, line.top + line.height / 2, 3];
        const rim = [[x, line.top + inset], [x, line.bottom - inset], [line.left + inset, y], [line.right - inset, y]];
        for (const point of line.width > 2 * inset ? [[x, y], ...rim] : []) {
            const over = document.elementFromPoint(...point);
            if (!element.contains(over)) return `is covered by ${over?.outerHTML.slice(0, 200)}`;
        }
    }
    return "";
}"""


def assert_in_view(*locators):
    """Each is whole in the window as it is scrolled now, with nothing over it."""
    for locator in locators:
        try:
            eventually(lambda each=locator: not each.evaluate(HINDRANCE), 5)
        except AssertionError:
            raise AssertionError(f"{locator} {locator.evaluate(HINDRANCE)}") from None


class Taps:
    """Counts every press of a finger or the mouse from here on, across pages."""

    def __init__(self, page):
        self.page = page
        listen = """() => {
            window.countTap ??= () => (sessionStorage.taps = Number(sessionStorage.taps ?? 0) + 1);
            addEventListener("pointerdown", window.countTap, { capture: true });
        }"""
        page.add_init_script(f"({listen})()")
        page.evaluate(listen)
        page.evaluate("sessionStorage.taps = 0")

    def on(self, locator):
        """A tap that needed no scrolling."""
        assert_in_view(locator)
        locator.click()

    @property
    def count(self):
        return int(self.page.evaluate("sessionStorage.taps"))


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    """The busy county, standing still. A module that imports this has `visit` open it."""
    with Portal(tmp_path_factory.mktemp("busy")) as running:
        yield running.start("demo", "--still", "--busy")
        assert "Traceback" not in running.log, running.log
