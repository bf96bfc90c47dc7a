"""The board and a destination, each beside an empty API view."""

from collections import Counter
from collections.abc import Callable
from itertools import cycle
from typing import Any

from benchmarks.figures import compare, side_by_side
from benchmarks.history import QUESTION
from benchmarks.rig import Rig


def run(rig: Rig, when: str = "") -> None:
    board(rig, when)
    destinations(rig, when)


def board(rig: Rig, when: str) -> None:
    compare(f"Reading the board{when}", *side_by_side(500, as_crews(rig, "board/"), as_crews(rig, "empty/")), 1.5)


def destinations(rig: Rig, when: str, rounds: int = 500) -> None:
    ask, computers = as_crews(rig, "decisions/", QUESTION), Counter[str]()
    times = side_by_side(rounds, lambda: computers.update([ask()["computed_by"]]), as_crews(rig, "empty/"))
    bypassed = f" ({computers['web']} of {computers.total()} not by the worker)" if computers["web"] else ""
    compare(f"A destination{when}{bypassed}", *times, 5)


def as_crews(rig: Rig, path: str, body: object = None) -> Callable[[], Any]:
    tokens = cycle(secret for user, secret in rig.accounts.tokens.items() if user.is_crew)
    return lambda: rig.web.call(next(tokens), path, body)
