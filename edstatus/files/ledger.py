"""What became of each row of a file, so that the numbers add up to the file's. Needs no Django."""

from collections import Counter
from typing import TypedDict

LISTED_FOR_EACH_REASON = 20


class LeftOut(TypedDict):
    reason: str
    rows: int
    examples: list[str]


class Ledger:
    """It counts every row but headers and empty ones."""

    def __init__(self) -> None:
        self.rows = 0
        self.left_out: Counter[str] = Counter()
        self.examples: dict[str, list[str]] = {}

    @property
    def used(self) -> int:
        return self.rows - self.left_out.total()

    def leave_out(self, reason: str, example: str = "", rows: int = 1) -> None:
        if rows:
            self.left_out[reason] += rows
            self.cite(reason, example)

    def cite(self, reason: str, example: str) -> None:
        """Names a row, without counting it."""
        if example and len(listed := self.examples.setdefault(reason, [])) < LISTED_FOR_EACH_REASON:
            listed.append(example)

    def listed(self) -> list[LeftOut]:
        """The commonest reason first, fit to store as JSON."""
        return [
            LeftOut(reason=reason, rows=rows, examples=self.examples.get(reason, []))
            for reason, rows in self.left_out.most_common()
        ]
