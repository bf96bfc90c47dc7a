"""The board and a destination again, with ten times the history."""

from benchmarks import answers, history
from benchmarks.rig import Rig


def run(rig: Rig) -> None:
    history.repeat(years=9, after=1)
    answers.run(rig, ", with ten years")
