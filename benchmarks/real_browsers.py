"""Holds the simulated screens to Chromium: with the same page open, each must ask the portal for the same things."""

import asyncio
import os
import shutil
from collections import Counter
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.async_api import Browser as Chromium
from playwright.async_api import Request, async_playwright, expect

from benchmarks import scene
from benchmarks.browsers import CSRF, POSITION_SECONDS, SPOT, Browser
from benchmarks.events import Cast
from benchmarks.figures import figure
from benchmarks.rig import Rig

PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
# As if somebody had clicked, so that a desk can sound.
OPTIONS = ["--disable-gpu", "--disable-background-networking", "--autoplay-policy=no-user-gesture-required"]
# A page fetches its files and its map as it opens. What it asks for after that is what is compared.
SETTLE_SECONDS = 6
WATCH_SECONDS = POSITION_SECONDS + 6


def run(rig: Rig) -> None:
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, PROGRAMS)), None)
    with scene.med_alert() as incident:
        asyncio.run(_compare(Cast(rig, incident), program or pytest.skip("install chromium")))


class Twin:
    """A real page beside a simulated one, on the same sign-in."""

    def __init__(self, simulated: Browser) -> None:
        self.simulated, self.stream, self.requests = simulated, "", Counter[tuple[str, str]]()

    async def open(self, chromium: Chromium, path: str) -> None:
        await self.simulated.load(path)
        address = f"http://localhost:{self.simulated.port}"
        context = await chromium.new_context(base_url=address, geolocation=SPOT, permissions=["geolocation"])
        cookies = {"sessionid": self.simulated.session, "csrftoken": CSRF}
        await context.add_cookies([{"name": name, "value": value, "url": address} for name, value in cookies.items()])
        context.on("request", self._note)
        page = await context.new_page()
        await page.goto(path)
        await expect(page.locator("#contact")).to_contain_text("Live", timeout=60_000)

    def check(self) -> None:
        path, chores = self.simulated.path, {(each.method, each.path): each for each in self.simulated.chores}
        if _asked_for(self.stream) != _asked_for(self.simulated.stream):
            raise RuntimeError(f"On {path} Chromium listens to {self.stream}, not {self.simulated.stream}")
        too_often = any(self.requests[key] > WATCH_SECONDS / each.seconds + 1 for key, each in chores.items())
        if too_often or self.requests.keys() != chores.keys():
            raise RuntimeError(f"On {path} Chromium asked for {dict(self.requests)}, not {self.simulated.chores}")

    def _note(self, request: Request) -> None:
        path = urlsplit(request.url).path
        self.requests[request.method, path] += 1
        if path == urlsplit(self.simulated.stream).path:
            self.stream = request.url


async def _compare(cast: Cast, program: str) -> None:
    # A desk, a Med-Alert as its leader and an ED see it, a crew on its way, and one with no patient.
    chosen = (cast.desks[scene.DOOR][0], *cast.on_the_med_alert[:2], cast.trips[0][0], next(cast.free_crews))
    twins = [Twin(each) for each in chosen]
    async with async_playwright() as playwright:
        chromium = await playwright.chromium.launch(executable_path=program, args=OPTIONS)
        for twin in twins:
            await twin.open(chromium, cast.pages[twin.simulated])
        await asyncio.sleep(SETTLE_SECONDS)
        for twin in twins:
            twin.requests.clear()
        await asyncio.gather(asyncio.sleep(WATCH_SECONDS), _stir(cast))
        await chromium.close()
    for twin in twins:
        twin.check()
    figure("Chromium pages that ask for just what their simulated twins do", f"{len(twins)} of {len(chosen)}")


async def _stir(cast: Cast) -> None:
    for n in range(len(cast.desks)):
        for act in cast.kinds.values():
            await act(n)
            await asyncio.sleep(0.2)


def _asked_for(address: str) -> set[tuple[str, str]]:
    return set(parse_qsl(urlsplit(address).query, keep_blank_values=True))
