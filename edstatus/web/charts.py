"""Charts that the server draws. Each carries its figures as text, and tells its marks apart by lightness alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from edstatus.web.reports import Cell, Table

LIGHT, DARK = 1, 3  # of the tones from 0 to 4


class Length(NamedTuple):
    value: float
    tone: int = DARK


class Box(NamedTuple):
    """In hundredths of the space that it is drawn in."""

    x: float
    y: float
    width: float
    height: float
    tone: int


class BarRow(NamedTuple):
    name: Cell
    boxes: list[Box]
    figures: list[tuple[str, Cell]]
    is_total: bool


@dataclass(frozen=True)
class Bars:
    """A table with a bar in each row. A row with no lengths has no bar, since unknown is never drawn as zero."""

    table: Table
    lengths: Sequence[Sequence[Length]]
    top: float = 0  # the full width, if that is not simply the longest
    mark: float = 0
    mark_name: str = ""
    legend: Sequence[tuple[int, str]] = ()
    side_by_side: bool = False  # else a row's lengths are laid end to end
    has_total: bool = False  # in its first row

    @property
    def headers(self) -> Sequence[str]:
        return self.table.headers[1:]

    @property
    def mark_x(self) -> float:
        return round(100 * self.mark / self._full, 2)

    @property
    def rows(self) -> list[BarRow]:
        return [
            BarRow(row[0][1], self._boxes(lengths), row[1:], self.has_total and not n)
            for n, (row, lengths) in enumerate(zip(self.table.labelled, self.lengths, strict=True))
        ]

    @property
    def _full(self) -> float:
        extent = max if self.side_by_side else sum
        longest = max((extent(each.value for each in row) for row in self.lengths if row), default=0)
        return self.top or max(longest, self.mark * 1.5) or 1

    def _boxes(self, lengths: Sequence[Length]) -> list[Box]:
        boxes, x, full = [], 0.0, self._full
        for n, (value, tone) in enumerate(lengths):
            width = 100 * value / full
            if self.side_by_side:
                boxes.append(Box(0, 16 + n * 68 / len(lengths), round(width, 2), 68 / len(lengths), tone))
            else:
                boxes.append(Box(round(x, 2), 22, round(width, 2), 56, tone))
                x += width
        return [each for each in boxes if each.width]


class Step(NamedTuple):
    name: str
    value: float | None
    x: float
    box: Box | None


@dataclass(frozen=True)
class Columns:
    """One of a set of small charts over time, which share a `top`. The last column is the one in question."""

    title: str
    points: Sequence[tuple[str, float | None]]
    top: float
    mark: float

    @property
    def mark_y(self) -> float:
        return self._y(self.mark)

    @property
    def steps(self) -> list[Step]:
        steps, room = [], 100 / len(self.points)
        for n, (name, value) in enumerate(self.points):
            tone, y = DARK if n == len(self.points) - 1 else LIGHT, self._y(value or 0)
            box = Box(round((n + 0.2) * room, 2), y, round(0.6 * room, 2), round(100 - y, 2), tone)
            steps.append(Step(name, value, round((n + 0.5) * room, 2), None if value is None else box))
        return steps

    def _y(self, value: float) -> float:
        return round(100 * (1 - value / self.top), 2)
