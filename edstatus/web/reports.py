"""A report is a list of tables, so that its page, its print and its exports cannot disagree."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Self

from django.utils.text import slugify


class Duration(str):
    """Words for a page, and seconds for a spreadsheet."""

    seconds: int | None

    def __new__(cls, words: str, seconds: int | None = None) -> Self:
        duration = super().__new__(cls, words)
        duration.seconds = seconds
        return duration


@dataclass(frozen=True)
class Cell:
    value: object
    link: str = ""
    bar: float | None = None  # from 0 to 1, as is the mark drawn across it
    mark: float | None = None
    shade: int = 0
    suffix: str = ""
    action: bool = False  # a link to do something, which has no place in an export

    @property
    def is_number(self) -> bool:
        return isinstance(self.value, int | float)

    @property
    def text(self) -> str:
        return f"{self.value:,}{self.suffix}" if self.is_number else "" if self.value is None else str(self.value)

    @property
    def is_long(self) -> bool:
        return len(self.text) > 28

    @property
    def exported(self) -> object:
        return "" if self.action else self.value if self.is_number and not self.suffix else self.text

    @property
    def datum(self) -> object:
        """For a spreadsheet to work with. Its `unit` goes in the header."""
        if isinstance(self.value, Duration):
            return "" if self.value.seconds is None else self.value.seconds
        return "" if self.action else self.value if self.is_number else self.text

    @property
    def unit(self) -> str:
        return "seconds" if isinstance(self.value, Duration) else self.suffix.strip()


@dataclass(frozen=True)
class Line:
    """A line chart, in a box 100 units square. It breaks where there is no figure, which is never drawn as zero."""

    points: Sequence[tuple[str, float | None]]
    mark: float
    mark_name: str

    @property
    def top(self) -> int:
        return 10 * ceil(max([self.mark, *(value or 0 for _, value in self.points)]) * 1.05 / 10)

    @property
    def path(self) -> str:
        segments, pen = [], "M"
        for x, (_, value) in zip(self._xs, self.points, strict=True):
            if value is not None:
                segments.append(f"{pen}{x:.2f} {self._y(value)}h0")
            pen = "M" if value is None else "L"
        return "".join(segments)

    @property
    def dots(self) -> str:
        return self.path.replace("L", "M") if len(self.points) <= 31 else ""

    @property
    def mark_y(self) -> float:
        return self._y(self.mark)

    @property
    def labels(self) -> list[tuple[float, str]]:
        """A few, spread along it."""
        every = ceil(len(self.points) / 4)
        return [(round(x, 2), name) for x, (name, _) in zip(self._xs, self.points, strict=True)][every // 2 :: every]

    @property
    def _xs(self) -> list[float]:
        return [100 * (n + 0.5) / len(self.points) for n in range(len(self.points))]

    def _y(self, value: float) -> float:
        return round(100 * (1 - value / self.top), 2)


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    empty: str = "None."
    chart: Line | None = None
    dense: bool = False

    @property
    def cells(self) -> list[list[Cell]]:
        return [[each if isinstance(each, Cell) else Cell(each) for each in row] for row in self.rows]

    @property
    def labelled(self) -> list[list[tuple[str, Cell]]]:
        return [list(zip(self.headers, row, strict=True)) for row in self.cells]

    @property
    def slug(self) -> str:
        return slugify(self.title)

    def data(self) -> list[Sequence[object]]:
        """One row of headers and then the rows, with numbers as numbers. A column of buttons is left off."""
        cells, kept = self.cells, [at for at, header in enumerate(self.headers) if header]
        units = {at: cell.unit for row in cells for at, cell in enumerate(row) if cell.unit}
        headers = [f"{self.headers[at]} ({units[at]})" if at in units else self.headers[at] for at in kept]
        return [headers, *([row[at].datum for at in kept] for row in cells)]

    def exported(self) -> list[Sequence[object]]:
        notes = [[self.note]] if self.note else []
        return [[self.title], self.headers, *([each.exported for each in row] for row in self.cells), *notes]


def minutes_and_seconds(seconds: int | None) -> str:
    """In words, since a spreadsheet would read 45:10 as hours."""
    return Duration("" if seconds is None else f"{seconds // 60} min {seconds % 60:02} s", seconds)


def percent(part: float, whole: float) -> Cell:
    return Cell(round(100 * part / whole, 1), suffix="%", bar=part / whole) if whole else Cell("", suffix="%")


def action(label: str, link: str) -> Cell:
    return Cell(label, link, action=True)
