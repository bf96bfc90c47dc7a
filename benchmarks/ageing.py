"""The board and a destination again, with ten times the history."""

from benchmarks import answers, history
from benchmarks.rig import Rig


def run(rig: Rig) -> None:
    history.repeat(days=9 * rig.days, after=rig.days)
    answers.run(rig, ", with ten years of history")
