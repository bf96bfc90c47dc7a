"""Reads the sources, and works out what is new in them."""

import time
from collections import defaultdict
from math import inf

from edstatus.county.selectors import in_county
from edstatus.live.sources import FIRST, SOURCES, UNHURRIED, Channel, Items, Source
from edstatus.live.streams import encode

UNHURRIED_SECONDS = 1

State = dict[Channel, Items]


class Round:
    """Sources that are read together, what they last gave, and when they are next to be read."""

    def __init__(self, sources: list[Source], rest_seconds: float = 0) -> None:
        self.sources, self._rest_seconds = sources, rest_seconds
        self.state: State = {}
        # By the monotonic clock.
        self.due_at, self._rested_at = inf, -inf

    def want(self) -> None:
        self.due_at = self._rested_at

    def begin(self) -> None:
        """A change from here on needs another read."""
        self.due_at, self._rested_at = inf, time.monotonic() + self._rest_seconds

    def read(self, audiences: set[str]) -> defaultdict[str, bytes]:
        """What is new, for each audience."""
        with in_county():
            state = {channel: items for read in self.sources for channel, items in read(audiences)}
        news, self.state = by_audience(self.state, state), state
        return news


def rounds() -> list[Round]:
    """In order: the board goes out before the rest is read, and the unhurried come last."""
    return [
        Round([each for each in SOURCES if each in FIRST]),
        Round([each for each in SOURCES if each not in FIRST | UNHURRIED]),
        Round([each for each in SOURCES if each in UNHURRIED], UNHURRIED_SECONDS),
    ]


def by_audience(old: State, new: State) -> defaultdict[str, bytes]:
    events: defaultdict[str, bytes] = defaultdict(bytes)
    for channel, items in new.items():
        if event := difference(channel, old.get(channel), items):
            events[channel.audience] += event
    return events


def difference(channel: Channel, old: Items | None, new: Items) -> bytes:
    """The items that changed, or all of them if any came, went or moved."""
    if old is not None and not (old or new):  # as for nearly every person's alarms
        return b""
    complete = old is None or list(old) != list(new)
    changed = [item for key, item in new.items() if complete or old is None or old[key] != item]
    return encode(channel.event, {channel.field: changed, "complete": complete}) if complete or changed else b""
