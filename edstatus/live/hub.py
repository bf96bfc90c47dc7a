"""One reader of the database for all of a process's streams. An event is built once for each audience."""

import asyncio
import logging
import time
from collections import Counter
from contextlib import suppress
from math import inf
from typing import TypeVar

from django.utils import timezone

from edstatus.live.bus import ACCESS, CUES, NEWS, SMALL_NEWS, cues_in
from edstatus.live.listeners import Listener, expelled
from edstatus.live.painter import Painter
from edstatus.live.reader import Reader
from edstatus.live.rounds import Round, State, by_audience, difference, rounds
from edstatus.live.sources import listening, streams_counted
from edstatus.live.streams import Stream, encode

__all__ = ["Hub", "Round", "State", "difference", "encode"]

logger = logging.getLogger(__name__)

# static/js/stream.js reports lost contact after four of these pass in silence.
BEAT_SECONDS = 5
# Letting screens in takes a read. Those that come in a crowd share reads, which take at most this share of the time.
JOINING_SHARE = 0.1
# No screen is kept waiting for its crowd longer than this.
CROWD_SECONDS = 0.7
# Nothing here uses these. They were released, so they stay importable.
GATHER_SECONDS, CROWD = 0.1, 5
T = TypeVar("T")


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
        self._rounds = rounds()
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
            self._wake.set()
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
            await self._wait()
            now = time.monotonic()
            if beat := now >= self._beat_due:
                self._beat_due = now + BEAT_SECONDS
            joining = set(self._joining) if now >= self._admit_at else set()
            due = [each for each in self._rounds if beat or joining or each.due_at <= now]
            for each in due:
                each.begin()
            try:
                await self._update(due, joining, beat)
            except Exception:
                # No beat goes out, so screens say that they have lost contact: which they have.
                logger.exception("The live stream could not read the database")
                self._admit_at = self._beat_due
            else:
                if joining:
                    self._admit_at = now + min(CROWD_SECONDS, (time.monotonic() - now) / JOINING_SHARE)

    async def _wait(self) -> None:
        """Until something is due, or what is due may have changed."""
        due = min(self._beat_due, self._admit_at if self._joining else inf, *(each.due_at for each in self._rounds))
        with suppress(TimeoutError):
            async with asyncio.timeout(max(0, due - time.monotonic())):
                await self._wake.wait()
        self._wake.clear()

    def _note(self, topic: str, audiences: list[str]) -> None:
        cues = cues_in(topic, audiences)
        self._check_due |= ACCESS in cues
        self._painter.note(cues)
        if topic != CUES or NEWS in cues:
            self._want(self._rounds)
        elif SMALL_NEWS in cues:
            self._want(self._rounds[-1:])  # the unhurried

    def _want(self, wanted: list[Round]) -> None:
        for each in wanted:
            each.want()
        self._wake.set()

    async def _update(self, due: list[Round], joining: set[Stream], beat: bool) -> None:
        if not (due and self._audiences):
            return
        audiences = set(self._audiences)
        if beat:
            self._painter.own_up()
        await self._check(self._streams | joining if beat else joining, counting=beat)
        for each in due:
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
            _send(joining, by_audience({}, state), _beat())
            self._streams |= joining
            self._joining -= joining
            for stream in joining:
                self._painter.seat(stream)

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


def _roll_call(listeners: set[Listener], count: int) -> set[Listener]:
    gone = expelled(listeners)
    listening.send(Hub, listeners=listeners - gone)
    if count:
        streams_counted.send(Hub, count=count)
    return gone


def _beat() -> bytes:
    return encode("beat", {"at": timezone.now()})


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
