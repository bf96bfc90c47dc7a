"""One reader of the database for all of a process's streams. An event is built once for each audience."""

import asyncio
import logging
import time
from collections import Counter, defaultdict
from contextlib import suppress
from typing import TypeVar

from django.utils import timezone

from edstatus.county.selectors import in_county
from edstatus.live.bus import ACCESS, CUES, NEWS, cues_in
from edstatus.live.listeners import Listener, expelled
from edstatus.live.painter import Painter
from edstatus.live.reader import Reader
from edstatus.live.sources import FIRST, SOURCES, Channel, Items, Source, listening, streams_counted
from edstatus.live.streams import Stream, encode

logger = logging.getLogger(__name__)

# static/js/stream.js reports lost contact after four of these pass in silence.
BEAT_SECONDS = 5
# Letting screens in takes a read. Those that come in a crowd share reads, which take at most this share of the time.
JOINING_SHARE = 0.25
# No screen is kept waiting for its crowd longer than this.
CROWD_SECONDS = 0.7
# Nothing here uses these. They were released, so they stay importable.
GATHER_SECONDS, CROWD = 0.1, 5
T = TypeVar("T")

State = dict[Channel, Items]


def difference(channel: Channel, old: Items | None, new: Items) -> bytes:
    """The items that changed, or all of them if any came, went or moved."""
    if old is not None and not (old or new):  # as for nearly every person's alarms
        return b""
    complete = old is None or list(old) != list(new)
    changed = [item for key, item in new.items() if complete or old is None or old[key] != item]
    return encode(channel.event, {channel.field: changed, "complete": complete}) if complete or changed else b""


class Hub:
    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._reader = Reader("live")
        self._painter = Painter(self._check_access)
        self._wake = asyncio.Event()
        self._streams: set[Stream] = set()
        self._joining: set[Stream] = set()
        self._audiences: Counter[str] = Counter()
        self._accounts: Counter[int] = Counter()
        # The board goes out before the rest is read.
        self._rounds = [Round([each for each in SOURCES if (each in FIRST) == first]) for first in (True, False)]
        self._beat_due = self._admit_at = 0.0
        self._checking = asyncio.Lock()
        self._check_due = False
        self._closed = False

    def streams_of(self, user_id: int) -> int:
        return self._accounts[user_id]

    def join(self, stream: Stream) -> None:
        """It gets the whole state from the next read, so it can neither miss a change nor start from an old one."""
        self._joining.add(stream)
        self._audiences.update(stream.listener.audiences)
        self._accounts[stream.listener.user_id] += 1
        if len(self._joining) == 1:
            self._loop.call_at(self._admit_at, self._wake.set)
        if self._closed:
            self.leave(stream)

    def leave(self, stream: Stream) -> None:
        stream.end()
        self._painter.unseat(stream)
        for among in (self._streams, self._joining):
            if stream in among:
                among.remove(stream)
                self._accounts[stream.listener.user_id] -= 1
                for audience in stream.listener.audiences:
                    self._audiences[audience] -= 1
                    if not self._audiences[audience]:
                        del self._audiences[audience]

    def nudge(self, topic: str, audiences: list[str]) -> None:
        """Safe from any thread."""
        self._loop.call_soon_threadsafe(self._note, topic, audiences)

    def close(self) -> None:
        self._closed = True
        for stream in self._streams | self._joining:
            self.leave(stream)

    async def run(self) -> None:
        await asyncio.gather(self._keep_reading(), self._painter.run())

    async def _keep_reading(self) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(self._beat_due - time.monotonic()):
                    await self._wake.wait()
            self._wake.clear()
            beat = time.monotonic() >= self._beat_due
            if beat:
                self._beat_due = time.monotonic() + BEAT_SECONDS
            try:
                await self._update(beat)
            except Exception:
                # No beat goes out, so screens say that they have lost contact: which they have.
                logger.exception("The live stream could not read the database")

    def _note(self, topic: str, audiences: list[str]) -> None:
        cues = cues_in(topic, audiences)
        self._check_due |= ACCESS in cues
        self._painter.note(cues)
        if topic != CUES or NEWS in cues:
            self._wake.set()

    async def _update(self, beat: bool) -> None:
        if not self._audiences:
            return
        began, joining, audiences = self._loop.time(), set(self._joining), set(self._audiences)
        if beat:
            self._painter.own_up()
        await self._check(self._streams | joining if beat else joining, counting=beat)
        for each in self._rounds:
            before = each.state
            news = await self._reader.run(each.read, audiences)
            try:
                await self._check_access()  # what was read may be from after somebody's sign-out
            except Exception:
                each.state = before
                raise
            _send(self._streams, news, _beat() if beat and each is self._rounds[-1] else b"")
        if joining := joining & self._joining:
            theirs = set().union(*(each.listener.audiences for each in joining))
            state = {key: items for each in self._rounds for key, items in each.state.items() if key.audience in theirs}
            _send(joining, _by_audience({}, state), _beat())
            self._streams |= joining
            self._joining -= joining
            for stream in joining:
                self._painter.seat(stream)
            self._admit_at = began + min(CROWD_SECONDS, (self._loop.time() - began) / JOINING_SHARE)
        if self._joining:
            self._loop.call_at(self._admit_at, self._wake.set)

    async def _check_access(self) -> None:
        """If anybody's has changed. Nothing is sent while another such check is under way."""
        async with self._checking:
            if self._check_due:
                self._check_due = False
                try:
                    await self._check(self._streams | self._joining)
                except Exception:
                    self._check_due = True
                    raise

    async def _check(self, streams: set[Stream], *, counting: bool = False) -> None:
        """End those that may no longer listen."""
        if streams:
            gone = await self._reader.run(_roll_call, {each.listener for each in streams}, len(streams) * counting)
            for stream in streams if gone else ():
                if stream.listener in gone:
                    self.leave(stream)


class Round:
    """Sources that are read together, and what they last gave."""

    def __init__(self, sources: list[Source]) -> None:
        self.sources = sources
        self.state: State = {}

    def read(self, audiences: set[str]) -> defaultdict[str, bytes]:
        """What is new, for each audience."""
        with in_county():
            state = {channel: items for read in self.sources for channel, items in read(audiences)}
        news, self.state = _by_audience(self.state, state), state
        return news


def _roll_call(listeners: set[Listener], count: int) -> set[Listener]:
    gone = expelled(listeners)
    listening.send(Hub, listeners=listeners - gone)
    if count:
        streams_counted.send(Hub, count=count)
    return gone


def _beat() -> bytes:
    return encode("beat", {"at": timezone.now()})


def _by_audience(old: State, new: State) -> defaultdict[str, bytes]:
    events: defaultdict[str, bytes] = defaultdict(bytes)
    for channel, items in new.items():
        if event := difference(channel, old.get(channel), items):
            events[channel.audience] += event
    return events


def _send(streams: set[Stream], events: dict[str, bytes], last: bytes) -> None:
    joined: dict[frozenset[str], bytes] = {}
    places, addressed = {audience: n for n, audience in enumerate(events)}, set(events)
    for stream in streams if events or last else ():
        concerned = stream.listener.audiences & addressed
        if concerned not in joined:
            joined[concerned] = (
                b"".join([events[audience] for audience in sorted(concerned, key=places.__getitem__)]) + last
            )
        stream.put(joined[concerned])
