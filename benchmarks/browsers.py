"""Screens that do what static/js does with an open page, at a cost that lets a thousand share a core.

Each learns what to do from the page that it is given. real_browsers.py holds them to what Chromium does.
"""

import asyncio
import json
import re
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field
from html import unescape
from random import Random
from typing import NamedTuple
from urllib.parse import quote

LIVE = b"event: beat"
CSRF = "0123456789abcdef" * 2
SPOT = {"latitude": 35.37, "longitude": -119.02}
# ed.js speaks on the first beat after 27 seconds, and track.js every 30.
EARSHOT_SECONDS, POSITION_SECONDS = 30, 30
LOADING_AT_ONCE, JOINING_AT_ONCE = 2, 100

REGION = re.compile(r' data-live="([^"]+)" data-drawing=')
OPEN_MAP = re.compile(r"<(?![^>]*\sdata-waits)[^>]*\sdata-map[\s=>]")
AT_AN_ED = re.compile(r'<meta name="portal"[^>]*\sdata-ed[\s>]')
TRACKED_UNIT = re.compile(r'\sdata-track="(\d+)"')
NEXT_PAGE = re.compile(rb"HTTP/1.1 302 .*\r\nlocation: (\S+)", re.I | re.S)


class Chore(NamedTuple):
    """A request that a page goes on making by itself."""

    method: str
    path: str
    seconds: float
    body: object = None


@dataclass(eq=False)
class News:
    """Something saved. A screen has it once it is sent `sign`, or the sign of later news on the same `subject`."""

    subject: object
    sign: bytes
    screens: list["Browser"]
    began: float = field(default_factory=time.perf_counter)
    # For each screen that has it: how long that took, and what it read at that moment.
    arrivals: list[tuple[float, bytes]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.everywhere = asyncio.Event()
        for screen in self.screens:
            screen.awaited.append(self)

    def arrive(self, data: bytes) -> None:
        self.arrivals.append((time.perf_counter() - self.began, data))
        if len(self.arrivals) == len(self.screens):
            self.everywhere.set()

    async def last_screen(self) -> float:
        try:
            await asyncio.wait_for(self.everywhere.wait(), 60)
        except TimeoutError:
            missed = len(self.screens) - len(self.arrivals)
            raise RuntimeError(f"{missed} of {len(self.screens)} screens never got {self.sign!r}") from None
        return self.arrivals[-1][0]


class Browser:
    def __init__(self, port: int, session: str, token: str = "") -> None:
        self.port, self.session, self.token, self.random = port, session, token, Random(session)
        self.path, self.stream = "", "/api/v1/stream/?screen"
        self.regions: list[str] = []
        self.chores: list[Chore] = []
        self.awaited: list[News] = []
        self.live = asyncio.Event()
        self._unheard: set[bytes] = set()
        self._tasks: list[asyncio.Task[None]] = []

    async def open(self, path: str) -> None:
        await self.load(path)
        await self.listen()

    async def load(self, path: str) -> None:
        self.close()
        head, content = await self.fetch("GET", path)
        while moved := NEXT_PAGE.match(head):
            head, content = await self.fetch("GET", path := moved[1].decode())
        self._learn(path, content.decode())

    async def listen(self) -> None:
        """Waits until the page would say "Live"."""
        self._tasks = [asyncio.create_task(each) for each in (self._stay_live(), *map(self._repeat, self.chores))]
        await asyncio.wait_for(self.live.wait(), 120)

    def close(self) -> None:
        """Raises whatever went wrong while the page was open."""
        tasks, self._tasks = self._tasks, []
        self.live.clear()
        for task in [each for each in tasks if not each.cancel()]:
            task.result()

    async def fetch(self, method: str, path: str, body: object = None) -> tuple[bytes, bytes]:
        """The answer's head and its content."""
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        with closing(writer):
            writer.write(self._request(method, path, body))
            head = await reader.readuntil(b"\r\n\r\n")
            length = re.search(rb"content-length: (\d+)", head, re.I)
            content = await reader.readexactly(int(length[1])) if length else b""
        if int(head.split()[1]) >= 400:
            raise RuntimeError(f"{method} {path}: {head.split()[1].decode()} {content[:300]!r}")
        return head, content

    def _learn(self, path: str, html: str) -> None:
        self.path, self.regions = path, list(dict.fromkeys(map(unescape, REGION.findall(html))))
        asked = ["with=map"] * bool(OPEN_MAP.search(html)) + [f"live={quote(key, safe='')}" for key in self.regions]
        self.stream = "&".join(["/api/v1/stream/?screen", *asked])
        self.chores = [Chore("POST", "/earshot/", EARSHOT_SECONDS)] if AT_AN_ED.search(html) else []
        if unit := TRACKED_UNIT.search(html):
            self.chores.append(Chore("PUT", f"/api/v1/units/{unit[1]}/position/", POSITION_SECONDS, SPOT))

    def _request(self, method: str, path: str, body: object = None) -> bytes:
        content = b"" if body is None else body if isinstance(body, bytes) else json.dumps(body).encode()
        lines = (
            f"{method} {path} HTTP/1.1",
            "Host: localhost",
            f"Authorization: Bearer {self.token}"
            if self.token
            else f"Cookie: sessionid={self.session}; csrftoken={CSRF}",
            f"X-CSRFToken: {CSRF}",
            "Content-Type: application/json",
            f"Content-Length: {len(content)}",
        )
        return "\r\n".join([*lines, "", ""]).encode() + content

    async def _repeat(self, chore: Chore) -> None:
        await asyncio.sleep(self.random.uniform(0, chore.seconds))  # pages were not all opened in one instant
        while True:
            with suppress(OSError, asyncio.IncompleteReadError):  # the portal is restarting
                await self.fetch(chore.method, chore.path, chore.body)
            await asyncio.sleep(chore.seconds)

    async def _stay_live(self) -> None:
        """With the pauses of stream.js."""
        failures = 0
        while True:
            self._unheard = {LIVE, *(f'"key": {json.dumps(key)}, "drawing"'.encode() for key in self.regions)}
            with suppress(OSError):
                await self._read()
            failures = 0 if self.live.is_set() else failures + 1
            self.live.clear()
            await asyncio.sleep(min(0.5 * 2**failures, 4) * (1 + self.random.random()))

    async def _read(self) -> None:
        line, reading = await asyncio.get_running_loop().create_connection(
            lambda: _Reading(self), "127.0.0.1", self.port
        )
        with closing(line):
            line.write(self._request("GET", self.stream))
            await reading.ended.wait()

    def hear(self, data: bytes) -> None:
        if self._unheard:
            self._unheard = {each for each in self._unheard if each not in data}
            if not self._unheard:
                self.live.set()
        come = set()
        for news in self.awaited[::-1]:
            if news.subject in come or news.sign in data:
                come.add(news.subject)
                self.awaited.remove(news)
                news.arrive(data)


class _Reading(asyncio.Protocol):
    # Longer than any sign, since one may be split between two reads.
    OVERLAP = 200

    def __init__(self, browser: Browser) -> None:
        self.browser, self.tail, self.ended = browser, b"", asyncio.Event()

    def data_received(self, data: bytes) -> None:
        self.browser.hear(self.tail + data)
        self.tail = b"" if data.endswith(b"\n\n\r\n") else data[-self.OVERLAP :]

    def connection_lost(self, error: Exception | None) -> None:
        self.ended.set()


async def open_all(pages: dict[Browser, str]) -> None:
    waiting = iter(pages.items())

    async def load_in_turn() -> None:
        for browser, path in waiting:
            await browser.load(path)

    await asyncio.gather(*(load_in_turn() for _ in range(LOADING_AT_ONCE)))
    await listen_all(list(pages))


async def listen_all(browsers: list[Browser]) -> None:
    for start in range(0, len(browsers), JOINING_AT_ONCE):
        await asyncio.gather(*(each.listen() for each in browsers[start : start + JOINING_AT_ONCE]))
