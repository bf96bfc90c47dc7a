"""A county of 300 hospitals. It has no target but to be usable."""

from statistics import median

from benchmarks.answers import as_crews
from benchmarks.figures import figure, side_by_side, spoken
from benchmarks.history import QUESTION
from benchmarks.rig import Rig
from benchmarks.screens import measure
from edstatus.accounts.models import User
from edstatus.county.services import load_version
from tests.support.large_county import large_county


def run(rig: Rig) -> None:
    load_version(actor=User.objects.get(username="admin"), text=large_county(), replaces=1)
    board, decision = side_by_side(rig.size(30, 5), as_crews(rig, "board/"), as_crews(rig, "decisions/", QUESTION))
    times, _, _ = measure(rig, screens := rig.size(1000, 100), rounds=7)
    figure("With 300 hospitals: reading the board", spoken(board))
    figure("With 300 hospitals: a destination", spoken(decision))
    figure(f"With 300 hospitals: an update reaches {screens:,} screens", spoken(median(times)))
