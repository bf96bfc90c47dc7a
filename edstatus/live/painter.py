"""Keeps the regions of a process's streams drawn. It has a thread of its own, so the board never waits for it."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Set
from contextlib import suppress

from edstatus.county.selectors import in_county
from edstatus.live import seats
from edstatus.live.drawing import Drawing
from edstatus.live.reader import Reader
from edstatus.live.seats import Outcome, Seat, Trouble
from edstatus.live.streams import Stream, encode

logger = logging.getLogger(__name__)

# What has been drawn is sent this often, and newer cues are taken in. Each turn reads afresh what its regions share, so
# short turns make the most work when there is the least time for it.
TURN_SECONDS = 0.2
# Redraws that no cue asked for take at most this share of the time.
CHECKING_SHARE = 0.05
# When none is due, every seat is gone through for one no more often than this.
LOOKING_SECONDS = 0.5
# A screen that has waited this long for a drawing is told that it is not live.
LATE_SECONDS = 10


class Painter:
    def __init__(self, check_access: Callable[[], Awaitable[None]]) -> None:
        self._check_access = check_access
        self._reader = Reader("regions")
        self._wake = asyncio.Event()
        self._seats: dict[Seat, Stream] = {}
        self._of_stream: dict[Stream, list[Seat]] = {}
        self._cues: set[str] = set()
        # By key, until when.
        self._resting: dict[str, float] = {}
        self._turn_began = self._check_from = 0.0

    def seat(self, stream: Stream) -> None:
        if user := stream.listener.user:
            self._of_stream[stream] = [Seat(key, user, time.monotonic()) for key in stream.listener.regions]
            self._seats |= dict.fromkeys(self._of_stream[stream], stream)
            self._turn_began = self._turn_began or time.monotonic()
            self._wake.set()

    def unseat(self, stream: Stream) -> None:
        for seat in self._of_stream.pop(stream, ()):
            del self._seats[seat]

    def note(self, cues: Set[str]) -> None:
        """They wait for the next turn, when the drawings in hand will have said what they watch."""
        if self._seats:
            self._cues |= cues
            self._wake.set()

    def own_up(self) -> None:
        """Tell the screens that have been kept waiting. They are still drawn as soon as may be."""
        late = time.monotonic() - LATE_SECONDS
        stuck = 0 < self._turn_began < late
        for seat in self._seats:
            since = seat.dirty_since or (self._turn_began if stuck else None)
            if since and since < late:
                self._send({seat: Trouble.FAILED})
                seat.dirty_since = since

    async def run(self) -> None:
        while True:
            self._wake.clear()
            if not await self._take_turn():
                self._turn_began = 0
                pause = min([1, *(until - time.monotonic() for until in self._resting.values())])
                with suppress(TimeoutError):
                    async with asyncio.timeout(pause if self._seats else None):
                        await self._wake.wait()

    async def _take_turn(self) -> bool:
        """Whether there was anything to draw."""
        began = self._turn_began = time.monotonic()
        cues, self._cues = self._cues, set()
        self._resting = {key: until for key, until in self._resting.items() if until > began}
        cued = [each for each in seats.dirty(self._seats, cues) if each.key not in self._resting or not each.shown]
        if not (wanted := cued or self._unchecked(began)):
            return False
        try:
            outcomes = await self._reader.run(_draw, wanted)
            await self._check_access()  # what was read may be from after somebody's sign-out
        except Exception:
            logger.exception("Live regions could not read the database")
            outcomes = dict.fromkeys(wanted, Trouble.FAILED)
        self._send(outcomes)
        for outcome in set(outcomes.values()):
            if isinstance(outcome, Drawing) and outcome.rest_seconds:
                self._resting.setdefault(outcome.key, time.monotonic() + outcome.rest_seconds)
        if not cued:
            self._check_from = began + min(seats.RETRY_SECONDS, (time.monotonic() - began) / CHECKING_SHARE)
        return True

    def _unchecked(self, now: float) -> list[Seat]:
        if now < self._check_from:
            return []
        self._check_from = now + LOOKING_SECONDS
        return seats.unchecked(self._seats)

    def _send(self, outcomes: dict[Seat, Outcome]) -> None:
        events: dict[tuple[str, Outcome], bytes] = {}
        news: defaultdict[Stream, list[bytes]] = defaultdict(list)
        for seat, outcome in outcomes.items():
            if seat in self._seats and seat.show(outcome):
                if (seat.key, outcome) not in events:
                    events[seat.key, outcome] = _event(seat.key, outcome)
                news[self._seats[seat]].append(events[seat.key, outcome])
        for stream, theirs in news.items():
            stream.put(b"".join(theirs))


def _draw(wanted: list[Seat]) -> dict[Seat, Outcome]:
    with in_county():
        return seats.draw(wanted, TURN_SECONDS)


def _event(key: str, outcome: Outcome) -> bytes:
    if isinstance(outcome, Trouble):
        return encode("region", {"key": key, "trouble": outcome})
    return encode("region", {"key": key, "drawing": outcome.digest, "at": outcome.at, "html": outcome.html})
