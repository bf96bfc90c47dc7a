"""How far a long reading has come, in the terminal. Needs no Django."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

QUIET_SECONDS = 1.0

Progress = Callable[[float], None]  # told the share that is done, from 0 to 1


def part_of(progress: Progress, n: int, parts: int) -> Progress:
    return lambda share: progress((n + share) / parts)


@contextmanager
def shown_on(write: Callable[[str], object], *, is_terminal: bool) -> Iterator[Progress]:
    """A terminal has one line rewritten, and a log gets a line for each tenth. A short reading shows nothing."""
    began, shown = monotonic(), -1
    step = 1 if is_terminal else 10

    def show(share: float) -> None:
        nonlocal shown
        percent = int(share * 100) // step * step
        if percent > shown and monotonic() - began >= QUIET_SECONDS:
            shown = percent
            write(f"\rReading: {percent}%" if is_terminal else f"Reading: {percent}%\n")

    try:
        yield show
    finally:
        if is_terminal and shown >= 0:
            write("\r" + " " * len("Reading: 100%") + "\r")
