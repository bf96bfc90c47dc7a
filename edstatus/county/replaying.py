"""What a new version would have done to recent decisions. The app that makes decisions says how to find out."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from edstatus.county.models import CountyVersion
from edstatus.county.schema import County

DAYS = 90


class Move(NamedTuple):
    before: str
    after: str
    decisions: int


@dataclass
class Replay:
    days: int = DAYS
    decisions: int = 0
    unreplayable: int = 0  # the patient was bound for a hospital that the new version lacks
    moved: Counter[tuple[str, str]] = field(default_factory=Counter)

    @property
    def changed(self) -> int:
        return self.moved.total()

    @property
    def moves(self) -> list[Move]:
        return [Move(*names, many) for names, many in self.moved.most_common()]


Replayer = Callable[[Replay, CountyVersion, County], None]
REPLAYERS: list[Replayer] = []


def replay(current: CountyVersion, new: County) -> Replay:
    found = Replay()
    for fill_in in REPLAYERS:
        fill_in(found, current, new)
    return found
