"""Every row of every sheet: handed on with its cells named, or entered in the ledger. Needs no Django."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import IO

from edstatus.files.columns import NOT_USED, Choice, Columns, Layout, distinct, recall
from edstatus.files.ledger import Ledger
from edstatus.files.reading import FileError, Problem, without_controls
from edstatus.files.tables import SAVE_AS_UNICODE, Sheet, plain, sheets

SAMPLE_ROWS, MOST_LAYOUTS = 20, 20
ABOVE_HEADER, REPEATED_HEADER, TOTALS = "Stands above the header", "Repeats the header", "A row of totals"
PASSED_OVER = "On a sheet that lacks the columns needed"
OVERLONG = "Has more cells than the header, so they may be out of place"

_TOTAL = re.compile(r"\d*((grand|sub)?totals?|average|count)(records|rows|count|runs|calls|offloads|staff)?\d*")


class Unclear(FileError):
    """Someone must say which column is which."""

    def __init__(self, name: str, cause: str, layout: Layout) -> None:
        super().__init__(name, [Problem(cause)])
        self.layout = layout


class NoTable(FileError):
    """The file has no row of headers."""


@dataclass(slots=True)
class Row:
    sheet: Sheet
    layout: Layout
    line: int
    cells: list[str]
    fields: dict[str, str]  # by the name of each column that was found

    @property
    def is_overlong(self) -> bool:
        return any(self.cells[len(self.sheet.header) :])


class Rows:
    """One pass over one or more files."""

    def __init__(
        self, columns: Columns, chosen: Mapping[str, str], *, earlier: Sequence[Choice] = (), guess: bool = True
    ) -> None:
        """`chosen` holds for every sheet. `earlier` choices each hold for sheets like the one they were made for."""
        self.columns, self.earlier, self.guess = columns, earlier, guess
        self.chosen = {name: header for name, header in chosen.items() if header}
        self.ledger = Ledger()
        self.layouts: list[Layout] = []  # each set of headers that was met, read or not
        self.notes: list[str] = []
        decided = (self.chosen, *(each.columns for each in earlier))
        self._decided = {plain(header): name for each in decided for name, header in each.items() if plain(header)}
        self._strangers = {name: header for name, header in self.chosen.items() if header != NOT_USED}

    @property
    def headers(self) -> list[str]:
        """Of every sheet, to choose from."""
        return list(dict.fromkeys(each for layout in self.layouts for each in layout.offered))

    @property
    def strangers(self) -> list[str]:
        """Chosen headers that no sheet had."""
        return list(self._strangers.values())

    def read(self, file: IO[bytes], name: str) -> Iterator[Row]:
        """Raises `Unclear` for a tie, or if no sheet has the columns needed."""
        return self.of_sheets(sheets(file, name, self._known, guess=self.guess), name)

    def of_sheets(self, found: Iterable[Sheet], name: str) -> Iterator[Row]:
        passed: list[Layout] = []
        any_read = any_met = False
        for sheet in found:
            any_met, sample = True, list(islice(sheet.rows, SAMPLE_ROWS))
            sheet = replace(sheet, rows=chain(sample, sheet.rows))
            layout = self._layout(sheet, name, [cells for _, cells in sample])
            for line, _ in sheet.above:
                self._leave_out(ABOVE_HEADER, self.where(name, sheet, line))
            if layout.lacking or not self.is_wanted(sheet):
                passed += self.pass_over(sheet, layout, name)
                continue
            self._keep(layout)
            self.check(sheet, layout, name)
            any_read = True
            yield from self._rows(sheet, layout, name)
        if not any_read and passed:
            likeliest = max(passed, key=lambda each: (len(each.columns) + len(each.ties), len(each.offered)))
            raise Unclear(name, self.columns.question(likeliest), likeliest)
        if not any_read:
            raise NoTable(name, [Problem("it has no header row" if any_met else "it is empty")])

    def is_wanted(self, sheet: Sheet) -> bool:
        return True

    def check(self, sheet: Sheet, layout: Layout, name: str) -> None:
        """Before a sheet's rows are read."""
        if layout.ties:
            raise Unclear(name, self.columns.question(layout), layout)
        if sheet.guessed_encoding:
            guessed = f"its character set is unclear, and was taken as {sheet.guessed_encoding}"
            self.notes.append(f"{name}: {guessed}. If names look wrong, {SAVE_AS_UNICODE}.")
        if sheet.is_hidden:
            self.notes.append(f"{layout.source} is hidden, and was read.")

    def where(self, name: str, sheet: Sheet, line: int) -> str:
        return f"{source_of(name, sheet)}, line {line}"

    def _known(self, header: str) -> str | None:
        return self._decided.get(plain(header)) or self.columns.named(header)

    def _layout(self, sheet: Sheet, name: str, sample: list[list[str]]) -> Layout:
        chosen = {**(recall(self.earlier, sheet.header) or {}), **self.chosen}
        layout = self.columns.layout(source_of(name, sheet), sheet.header, chosen, sample)
        self._strangers = {each: header for each, header in self._strangers.items() if each not in layout.chosen}
        return layout

    def _keep(self, layout: Layout) -> None:
        if len(self.layouts) < MOST_LAYOUTS and all(each.headers != layout.headers for each in self.layouts):
            self.layouts.append(layout)

    def pass_over(self, sheet: Sheet, layout: Layout, name: str) -> list[Layout]:
        """Gives the layout, unless its first row is no header: those cells may be about a person, and are not kept."""
        is_headed = not any(re.search(r"\d:\d\d", each) for each in sheet.header)
        if rows := sum(1 for _ in sheet.rows) + (not is_headed):
            reason = PASSED_OVER if layout.lacking else "On a hidden sheet"
            self._leave_out(reason, layout.source, rows)
            headed = f"headed {', '.join(layout.offered)[:80]}" if is_headed else "with no header row"
            why = self.columns.question(layout) if layout.lacking else "it is hidden"
            self.notes.append(f"{layout.source}, {headed}, was passed over: {why}.")
        if not (is_headed and layout.lacking):
            return []
        if len(layout.offered) > 1:
            self._keep(layout)
        return [layout]

    def _rows(self, sheet: Sheet, layout: Layout, name: str) -> Iterator[Row]:
        places, headers = layout.places, set(sheet.header) - {""}
        order: list[int] = []
        for line, cells in sheet.rows:
            first = next(filter(None, cells), "")
            if first in headers and set(cells) - {""} == headers:
                self._leave_out(REPEATED_HEADER, f"{self.where(name, sheet, line)}: {distinct([first])[0]}")
                # A table pasted under another may have the same columns in another order.
                is_same = cells[: len(sheet.header)] == sheet.header
                order = [] if is_same else [cells.index(each) if each else len(cells) for each in sheet.header]
            elif _is_totals(first, cells):
                self._leave_out(TOTALS, self.where(name, sheet, line))
            else:
                self.ledger.rows += 1
                cells = [cells[at] if at < len(cells) else "" for at in order] or cells
                fields = {each: cells[at] if at < len(cells) else "" for each, at in places.items()}
                yield Row(sheet, layout, line, cells, fields)

    def _leave_out(self, reason: str, example: str, rows: int = 1) -> None:
        self.ledger.rows += rows
        self.ledger.leave_out(reason, example, rows)


def source_of(name: str, sheet: Sheet) -> str:
    return f'{name}, sheet "{without_controls(sheet.title)}"' if sheet.title else name


def line_of(sheet: Sheet, line: int, word: str = "line") -> str:
    """For an import of one file, which need not be named."""
    return f'Sheet "{without_controls(sheet.title)}", {word} {line}' if sheet.title else f"{word.capitalize()} {line}"


def _is_totals(first: str, cells: list[str]) -> bool:
    """The word alone, beside nothing but figures. "Total Care Ambulance" is a name."""
    return (
        bool(_TOTAL.fullmatch(plain(first[:40]))) and sum(bool(re.search(r"[^\W\d]{3}", each)) for each in cells) == 1
    )
