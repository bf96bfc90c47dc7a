"""Timing, and printing it as Markdown."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import median

_notes: list[str] = []


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def side_by_side(rounds: int, *works: Callable[[], object]) -> list[float]:
    """Each one's median time. They take turns, so that whatever else the machine is doing slows them alike."""
    times = [[timed(work) for work in works] for _ in range(rounds + 3)]
    return [median(column) for column in zip(*times[3:], strict=True)]


def spoken(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.{0 if seconds >= 0.02 else 1}f} ms"


def say(text: str) -> None:
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()


def note(text: str) -> None:
    """Printed beneath the table."""
    _notes.append(text)


def compare(work: str, seconds: float, floor: float, target: float) -> None:
    ratio = seconds / floor
    verdict = "met" if ratio <= target else "**not met**"
    say(f"| {work} | {spoken(seconds)} | {spoken(floor)} | {ratio:.2f} | {target:g}: {verdict} |")


@contextmanager
def table() -> Iterator[None]:
    say("| Work | Portal | Floor | Ratio | Target |\n|---|---|---|---|---|")
    yield
    say("".join(f"\n- {each}" for each in _notes))
