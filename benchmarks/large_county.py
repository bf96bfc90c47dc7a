"""A county of 300 hospitals. It has no target but to be usable."""

from statistics import median

from benchmarks.answers import as_crews
from benchmarks.figures import note, side_by_side, spoken
from benchmarks.history import QUESTION
from benchmarks.rig import Rig
from benchmarks.screens import measure
from edstatus.accounts.models import User
from edstatus.county.services import load_version
from tests.support.large_county import large_county


def run(rig: Rig) -> None:
    load_version(actor=User.objects.get(username="admin"), text=large_county(), replaces=1)
    board, decision = side_by_side(100, as_crews(rig, "board/"), as_crews(rig, "decisions/", QUESTION))
    (times,), _ = measure(rig, 1000)
    note(
        f"With 300 hospitals the board is read in {spoken(board)}, a destination takes {spoken(decision)}, "
        f"and an update reaches 1,000 screens in {spoken(median(times))}."
    )
