"""Real Chromium against a real portal. Every page that a test looks at is checked with axe."""

import os
import shutil

import pytest
from axe_playwright_python.base import AxeResults
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.cast import DOWNTOWN
from tests.support.steps import SIZES

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
RUN_AXE = "(options) => axe.run(options).then(({ violations }) => ({ violations }))"

expect.set_options(timeout=15_000)


@pytest.fixture(scope="module")
def chromium(request):
    """Its headless shell is much quicker, but shows no notifications."""
    wanted = BROWSERS if getattr(request.module, "WHOLE_BROWSER", False) else ("chromium-headless-shell", *BROWSERS)
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, wanted)), None)
    if not program:
        pytest.skip("install Chromium (apt-get install chromium), or set CHROMIUM to a Chrome program")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(chromium, portal):
    """Sign in by the demo's button, in a browser of one's own."""
    contexts, faults = [], []

    def visit(username, size="desk", url=portal.url, **options):
        options = {"geolocation": DOWNTOWN, "permissions": ["geolocation"], "has_touch": size == "phone"} | options
        contexts.append(chromium.new_context(base_url=url, viewport=SIZES[size], **options))
        contexts[-1].on("weberror", lambda fault: faults.append(fault.error))
        contexts[-1].on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page = contexts[-1].new_page()
        page.goto("/sign-in/")
        if username:
            page.locator(f'button[value="{username}"]').click()
            expect(page.locator("#contact")).to_contain_text("Live")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture(scope="session")
def accessible():
    axe = Axe()

    def check(page):
        tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
        if not page.evaluate("'axe' in window"):
            page.evaluate(axe.axe_script)
        results = AxeResults(page.evaluate(RUN_AXE, {"runOnly": tags, "resultTypes": ["violations"]}))
        assert results.violations_count == 0, f"{page.url}\n{results.generate_report()}"
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), f"{page.url} scrolls sideways"

    return check
