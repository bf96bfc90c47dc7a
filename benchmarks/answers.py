"""The board and a destination, each beside an empty API view."""

from collections import Counter
from itertools import cycle

from benchmarks.figures import compare, side_by_side
from benchmarks.history import QUESTION
from benchmarks.rig import Rig
from edstatus.accounts.roles import Role


def run(rig: Rig, when: str = "", rounds: int = 500) -> None:
    crews = cycle(secret for user, secret in rig.accounts.tokens.items() if user.role == Role.CREW)
    computers: Counter[str] = Counter()

    def empty() -> None:
        rig.web.call(next(crews), "empty/")

    def decide() -> None:
        computers[rig.web.call(next(crews), "decisions/", QUESTION)["computed_by"]] += 1

    rig.web.hang_up()
    board, floor = side_by_side(rounds, lambda: rig.web.call(next(crews), "board/"), empty)
    compare(f"Reading the board{when}", board, floor, 1.5)
    decision, floor = side_by_side(rounds, decide, empty)
    bypassed = f" ({computers['web']} of {computers.total()} not by the worker)" if computers["web"] else ""
    compare(f"A destination{when}{bypassed}", decision, floor, 5)
