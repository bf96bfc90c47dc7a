"""The go-live checklist. Each app adds its checks in a go_live.py. They are worked out afresh each time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple


class Lack(NamedTuple):
    text: str
    link: str


Finder = Callable[[], Iterable[Lack]]


@dataclass(frozen=True)
class Check:
    title: str
    essential: bool
    lacks: list[Lack]


_finders: dict[int, tuple[str, bool, Finder]] = {}


def check(place: int, title: str, *, essential: bool = True) -> Callable[[Finder], Finder]:
    """`title` says what is true when nothing is lacking. A lower `place` is better done first."""

    def register(find: Finder) -> Finder:
        _finders[place] = title, essential, find
        return find

    return register


def checklist() -> list[Check]:
    return [Check(title, essential, list(find())) for _, (title, essential, find) in sorted(_finders.items())]
