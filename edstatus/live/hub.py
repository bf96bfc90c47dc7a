"""One reader of the database for all of a process's streams. An event is built once for each audience."""

import asyncio
import json
import logging
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from django.core.serializers.json import DjangoJSONEncoder
from django.db import close_old_connections
from django.utils import timezone

from edstatus.county.selectors import in_county
from edstatus.live.bus import ACCESS
from edstatus.live.listeners import Listener, expelled
from edstatus.live.sources import FIRST, SOURCES, Channel, Items, Source, listening, streams_counted
from edstatus.live.streams import Stream

logger = logging.getLogger(__name__)

# static/js/stream.js reports lost contact after four of these pass in silence.
BEAT_SECONDS = 5
# Screens that join within this time share one read. It is longer while they come in crowds, as after a restart.
GATHER_SECONDS, CROWD, CROWD_SECONDS = 0.1, 5, 0.7

T = TypeVar("T")
State = dict[Channel, Items]


def encode(event: str, data: object) -> bytes:
    return f"event: {event}\ndata: {json.dumps(data, cls=DjangoJSONEncoder)}\n\n".encode()


def difference(channel: Channel, old: Items | None, new: Items) -> bytes:
    """The items that changed, or all of them if any came, went or moved."""
    complete = old is None or list(old) != list(new)
    changed = [item for key, item in new.items() if complete or old is None or old[key] != item]
    return encode(channel.event, {channel.field: changed, "complete": complete}) if complete or changed else b""


class Hub:
    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._reader = ThreadPoolExecutor(1, thread_name_prefix="live")
        self._wake = asyncio.Event()
        self._streams: set[Stream] = set()
        self._joining: set[Stream] = set()
        self._audiences: Counter[str] = Counter()
        self._accounts: Counter[int] = Counter()
        # The board goes out before the rest is read.
        self._rounds = [Round([each for each in SOURCES if (each in FIRST) == first]) for first in (True, False)]
        self._reloads: defaultdict[str, set[str]] = defaultdict(set)
        self._beat_due = self._admit_at = self._crowded_until = 0.0
        self._check_due = False
        self._closed = False

    def streams_of(self, user_id: int) -> int:
        return self._accounts[user_id]

    def join(self, stream: Stream) -> None:
        """It gets the whole state from the next read, so it can neither miss a change nor start from an old one."""
        self._joining.add(stream)
        self._audiences.update(stream.listener.audiences)
        self._accounts[stream.listener.user_id] += 1
        now = self._loop.time()
        if len(self._joining) >= CROWD:
            self._crowded_until = now + CROWD_SECONDS
        if now >= self._admit_at:
            self._admit_at = now + (CROWD_SECONDS if now < self._crowded_until else GATHER_SECONDS)
            self._loop.call_at(self._admit_at, self._wake.set)
        if self._closed:
            self.leave(stream)

    def leave(self, stream: Stream) -> None:
        stream.end()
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
        for audience in audiences:
            self._reloads[audience].add(topic)
        self._check_due |= topic == ACCESS
        self._wake.set()

    async def _update(self, beat: bool) -> None:
        if not self._audiences:
            self._reloads.clear()
            return
        joining, audiences = set(self._joining), set(self._audiences)
        await self._check(self._streams | joining if beat else joining, counting=beat)
        for each in self._rounds:
            before = each.state
            news = await self._off_loop(each.read, audiences)
            try:
                if self._check_due:  # what was read may be from after somebody's sign-out
                    self._check_due = False
                    await self._check(self._streams | joining)
            except Exception:
                each.state, self._check_due = before, True
                raise
            reloads, self._reloads = self._reloads, defaultdict(set)
            for audience, topics in reloads.items():
                news[audience] += encode("reload", {"topics": sorted(topics)})
            _send(self._streams, news, _beat() if beat and each is self._rounds[-1] else b"")
        if joining := joining & self._joining:
            theirs = set().union(*(each.listener.audiences for each in joining))
            state = {key: items for each in self._rounds for key, items in each.state.items() if key.audience in theirs}
            _send(joining, _by_audience({}, state), _beat())
            self._streams |= joining
            self._joining -= joining

    async def _check(self, streams: set[Stream], *, counting: bool = False) -> None:
        """End those that may no longer listen."""
        if streams:
            gone = await self._off_loop(_roll_call, {each.listener for each in streams}, len(streams) * counting)
            for stream in streams if gone else ():
                if stream.listener in gone:
                    self.leave(stream)

    async def _off_loop(self, work: Callable[..., T], *arguments: object) -> T:
        def with_database() -> T:
            try:
                return work(*arguments)
            finally:
                close_old_connections()

        return await self._loop.run_in_executor(self._reader, with_database)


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
