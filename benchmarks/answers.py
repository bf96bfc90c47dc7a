"""The board and a destination, each beside an empty API view."""

from collections import Counter
from collections.abc import Callable
from itertools import cycle
from typing import Any

from django.utils import timezone

from benchmarks.figures import aside, compare, side_by_side
from benchmarks.history import QUESTION
from benchmarks.rig import Rig
from edstatus.accounts.models import Token, User


def run(rig: Rig, when: str = "") -> None:
    board(rig, when)
    destinations(rig, when)


def board(rig: Rig, when: str) -> None:
    times = side_by_side(rig.size(300, 30), as_crews(rig, "board/"), as_crews(rig, "empty/"))
    compare(f"Reading the board{when}", *times, 1.5)


def destinations(rig: Rig, when: str, rounds: int = 0) -> None:
    ask, computers = as_crews(rig, "decisions/", QUESTION), Counter[str]()
    rounds = rounds or rig.size(200, 30)
    times = side_by_side(rounds, lambda: computers.update([ask()["computed_by"]]), as_crews(rig, "empty/"))
    compare(f"A destination{when}", *times, 5)
    if computers["web"]:
        aside(f"{computers['web']} of {computers.total()} destinations were not worked out by the worker.")


def as_crews(rig: Rig, path: str, body: object = None) -> Callable[[], Any]:
    """All are marked as just used. Otherwise the first of two works would pay for noting that, and its floor not."""
    for model in (Token, User):
        model.objects.update(last_used_at=timezone.now())
    tokens = cycle(secret for user, secret in rig.accounts.tokens.items() if user.is_crew)
    return lambda: rig.web.call(next(tokens), path, body)
