"""One reader of the database for all of a process's streams. An event is built once for each audience."""

import asyncio
import json
import logging
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from django.core.serializers.json import DjangoJSONEncoder
from django.db import close_old_connections
from django.utils import timezone

from edstatus.county.selectors import current_county
from edstatus.live.bus import ACCESS
from edstatus.live.listeners import Listener, expelled
from edstatus.live.sources import SOURCES, Channel, Items, listening, streams_counted

logger = logging.getLogger(__name__)

# static/js/stream.js reports lost contact after four of these pass in silence.
BEAT_SECONDS = 5
BACKLOG = 200

State = dict[Channel, Items]


def encode(event: str, data: object) -> bytes:
    return f"event: {event}\ndata: {json.dumps(data, cls=DjangoJSONEncoder)}\n\n".encode()


def difference(channel: Channel, old: Items | None, new: Items) -> bytes:
    """The items that changed, or all of them if any came, went or moved."""
    complete = old is None or list(old) != list(new)
    changed = [item for key, item in new.items() if complete or old is None or old[key] != item]
    return encode(channel.event, {channel.field: changed, "complete": complete}) if complete or changed else b""


class Stream:
    """What is waiting to be written to one connection. None ends it."""

    def __init__(self, listener: Listener) -> None:
        self.listener = listener
        self.queue: asyncio.Queue[bytes | None] = asyncio.Queue()
        self.ended = False

    def put(self, data: bytes) -> None:
        if self.queue.qsize() >= BACKLOG:
            self.end()
        elif data and not self.ended:
            self.queue.put_nowait(data)

    def end(self) -> None:
        if not self.ended:
            self.ended = True
            self.queue.put_nowait(None)


class Hub:
    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._reader = ThreadPoolExecutor(1, thread_name_prefix="live")
        self._wake = asyncio.Event()
        self._streams: set[Stream] = set()
        self._joining: set[Stream] = set()
        self._state: State = {}
        self._reloads: defaultdict[str, set[str]] = defaultdict(set)
        self._beat_due = 0.0
        self._closed = False

    def join(self, listener: Listener) -> Stream:
        """It gets the whole state from the next read, so it can neither miss a change nor start from an old one."""
        stream = Stream(listener)
        self._joining.add(stream)
        self._wake.set()
        if self._closed:
            stream.end()
        return stream

    def leave(self, stream: Stream) -> None:
        stream.end()
        self._joining.discard(stream)
        self._streams.discard(stream)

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
                await asyncio.wait_for(self._wake.wait(), self._beat_due - time.monotonic())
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
        if topic == ACCESS:
            self._beat_due = 0
        self._wake.set()

    async def _update(self, beat: bool) -> None:
        reloads, self._reloads = self._reloads, defaultdict(set)
        settled, joining = set(self._streams), set(self._joining)
        everyone = settled | joining
        if not everyone:
            return
        audiences = set().union(*(stream.listener.audiences for stream in everyone))
        checked = {stream.listener for stream in (everyone if beat else joining)}
        state, gone = await self._loop.run_in_executor(self._reader, _read, audiences, checked, len(everyone) * beat)
        for stream in everyone if gone else ():
            if stream.listener in gone:
                self.leave(stream)

        now = {"at": timezone.now()}
        news = _by_audience(self._state, state)
        for audience, topics in reloads.items():
            news[audience] += encode("reload", {"topics": sorted(topics)})
        _send(settled, news, encode("beat", now) if beat else b"")
        if joining:
            _send(joining, _by_audience({}, state), encode("beat", now))
        self._state = state
        self._streams |= {stream for stream in joining if not stream.ended}
        self._joining -= joining


def _read(audiences: set[str], checked: set[Listener], count: int) -> tuple[State, set[Listener]]:
    try:
        gone = set()
        if checked:
            gone = expelled(checked)
            listening.send(Hub, listeners=checked - gone)
        if count:
            streams_counted.send(Hub, count=count)
        with timezone.override(current_county().time_zone):
            return {channel: items for read in SOURCES for channel, items in read(audiences)}, gone
    finally:
        close_old_connections()


def _by_audience(old: State, new: State) -> defaultdict[str, bytes]:
    events: defaultdict[str, bytes] = defaultdict(bytes)
    for channel, items in new.items():
        events[channel.audience] += difference(channel, old.get(channel), items)
    return events


def _send(streams: set[Stream], events: dict[str, bytes], last: bytes) -> None:
    for stream in streams:
        stream.put(b"".join([events.get(audience, b"") for audience in stream.listener.audiences]) + last)
