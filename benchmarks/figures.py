"""Timing, and the table of docs/benchmarks.md."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

DOC = Path(__file__).parents[1] / "docs" / "benchmarks.md"
HEADING = "| Work | Portal | Floor | Ratio | Target |\n|---|---|---|---|---|"

_rows: dict[str, str] = {}


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def side_by_side(rounds: int, *works: Callable[[], object], warm_up: int = 3) -> list[float]:
    """Each one's median time. They take turns, so that whatever else the machine is doing slows them alike."""
    times = [[timed(work) for work in works] for _ in range(warm_up + rounds)]
    return [median(column) for column in zip(*times[warm_up:], strict=True)]


def spoken(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.{0 if seconds >= 0.02 else 1}f} ms"


def say(text: str) -> None:
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()


def aside(text: str) -> None:
    """For whoever is watching. It is no part of the table."""
    sys.stderr.write(f"{text}\n")


def compare(work: str, seconds: float, floor: float, target: float) -> None:
    ratio = seconds / floor
    shown = f"{ratio:.{2 if ratio >= 0.1 else 3}f}"
    _row(work, spoken(seconds), spoken(floor), shown, _verdict(f"{target:g}", ratio <= target))


def within(work: str, seconds: float, target: float) -> None:
    _row(work, spoken(seconds), "", "", _verdict(f"{target:g} s", seconds <= target))


def figure(work: str, measured: str) -> None:
    """One with no floor and no target."""
    _row(work, measured, "", "", "")


def write_to_doc() -> None:
    """Each row that was measured replaces the doc's row for the same work."""
    text = DOC.read_text().splitlines()
    figures = text[: text.index("## Where the time goes")]  # later tables name some of the same work
    lines = {work: n for n, line in enumerate(figures) for work in _rows if _is_for(work, line)}
    if missing := [work for work in _rows if work not in lines]:
        sys.exit(f"Nothing was written. Add these rows to {DOC.name} first: {'; '.join(missing)}")
    for work, n in lines.items():
        text[n] = _rows[work]
    DOC.write_text("\n".join(text) + "\n")


def _is_for(work: str, line: str) -> bool:
    return line.startswith(f"| {work} |")


def _verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**not met**'}"


def _row(work: str, *cells: str) -> None:
    _rows[work] = f"| {work} |" + "".join(f" {each} |" if each else " |" for each in cells)
    say(_rows[work])
