"""An export with one report in each row."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import tzinfo
from itertools import chain, islice
from typing import IO, NamedTuple

from destinations.offload.reading import formerly
from destinations.offload.reading.columns import COLUMNS, DATE_OF, unrecognised
from destinations.offload.reading.elements import ELEMENTS, REQUIRED
from destinations.offload.reading.times import joined
from edstatus.files.columns import NOT_USED, Choice, Layout
from edstatus.files.reading import FileError, Problem
from edstatus.files.rows import Row, Rows, Unclear
from edstatus.files.tables import Sheet, whole_number
from edstatus.files.zones import zone_in, zone_in_title

WANTED = ("destination", "service", "destination_type")
LIKELY = "dest|hospital|facility|service|type"
REMARK = "A remark, with no time"
_TIMES = (*REQUIRED, "notified")


class ColumnsNeeded(Unclear):
    def __init__(self, name: str, headers: list[str], missing: list[str], layout: Layout | None = None) -> None:
        layout = layout or COLUMNS.layout(name, headers, {})
        super().__init__(name, unrecognised(missing) if missing else COLUMNS.question(layout), layout)
        self.headers = layout.offered


class Written(NamedTuple):
    """One report, as its file has it."""

    source: str
    line: int
    fields: dict[str, str]
    zones: Mapping[str, tzinfo] = {}
    former_fields: dict[str, str] | None = None  # if version 0.1 would have read it otherwise
    cells: Sequence[str] = ()
    share: Callable[[int], float] | None = None


class Exports(Rows):
    def __init__(self, chosen: Mapping[str, str], earlier: Sequence[Choice] = (), *, can_ask: bool = False) -> None:
        super().__init__(COLUMNS, chosen, earlier=earlier)
        self.can_ask = can_ask
        # Of the last file: whether a table that was passed over seems to hold reports, or was meant to be left.
        self.missed = self.declined = False
        self._zones: dict[str, tzinfo] = {}
        self._former: dict[str, int] = {}

    def reports(self, file: IO[bytes], name: str) -> Iterator[Written]:
        self.missed = self.declined = False
        try:
            for row in self.read(file, name):
                if sum(map(bool, row.cells)) == 1 and not any(row.fields[each][:1].isdigit() for each in REQUIRED):
                    self.ledger.leave_out(REMARK, self.where(name, row.sheet, row.line))
                else:
                    yield self._written(row)
        except ColumnsNeeded:
            raise
        except Unclear as error:
            self.missed |= not error.layout.lacking
            raise ColumnsNeeded(name, error.layout.headers, error.layout.lacking, error.layout) from None

    def check(self, sheet: Sheet, layout: Layout, name: str) -> None:
        super().check(sheet, layout, name)
        absent = [each for each in WANTED if each not in layout.columns]
        likely = [each for each in layout.offered if not COLUMNS.named(each) and re.search(LIKELY, each.lower())]
        if absent and likely and not layout.chosen:
            if self.can_ask:
                self.missed = True
                raise ColumnsNeeded(name, layout.headers, absent, layout)
            self.notes.append(f"{name}: not recognised, and so not used: {', '.join(likely)[:200]}.")
        try:
            self._zones = _stated_zones(sheet, layout)
        except ValueError as error:
            raise FileError(layout.source, [Problem(str(error))]) from None
        if sum(each in self._zones for each in REQUIRED) == 1:
            self.notes.append(f"{layout.source}: only one of the two times states a zone. The other is county time.")
        former, now = formerly.places(layout), layout.places
        is_same = former == {each: at for each, at in now.items() if each in formerly.IDENTIFYING}
        self._former = {} if is_same and not self._zones and "zone" not in now else former

    def pass_over(self, sheet: Sheet, layout: Layout, name: str) -> list[Layout]:
        first = list(islice(sheet.rows, 5))
        passed = super().pass_over(replace(sheet, rows=chain(first, sheet.rows)), layout, name)
        if all(layout.chosen.get(each) == NOT_USED for each in REQUIRED):
            self.declined = True
        elif any(_has_two_times(cells) for cells in (sheet.header, *(cells for _, cells in first))):
            self.missed = True
            if self.can_ask and passed:
                raise ColumnsNeeded(name, layout.headers, layout.lacking, layout)
        return passed

    def _written(self, row: Row) -> Written:
        source, cells, as_typed = row.layout.source, row.cells, None
        try:
            if row.is_overlong:
                raise ValueError("this row has more fields than the header, so they cannot be told apart")
            fields = {name: text for name, text in row.fields.items() if name in ELEMENTS} | joined(row.fields)
            zones = self._zones | _zones_of_row(row.fields.get("zone", ""))
        except ValueError as error:
            raise FileError(source, [Problem(str(error), row.line)]) from None
        if (number := whole_number(fields.get("number", ""))) != fields.get("number", ""):
            as_typed, fields = fields, fields | {"number": number}
        former = {name: cells[at] if at < len(cells) else "" for name, at in self._former.items()}
        return Written(source, row.line, fields, zones, former or as_typed, cells, row.sheet.share)


def reports(
    file: IO[bytes], name: str, chosen: Mapping[str, str], note: Callable[[str], None], can_ask: bool
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line and fields, from every sheet that has both times. `chosen` names headers for elements."""
    exports = Exports(chosen, can_ask=can_ask)
    yield from ((each.line, each.fields) for each in exports.reports(file, name))
    for each in exports.notes:
        note(each)


def _has_two_times(cells: Sequence[str]) -> bool:
    return sum(bool(re.search(r"\d:\d\d|^[3-6]\d{4}[.,]\d", each[:40])) for each in cells) > 1


def _stated_zones(sheet: Sheet, layout: Layout) -> dict[str, tzinfo]:
    """A column's own header comes before a title."""
    titled = next(filter(None, (zone_in_title(" ".join(cells)[:500]) for _, cells in sheet.above)), None)
    zones = {}
    for name in _TIMES:
        headers = [layout.columns.get(each, "") for each in (name, DATE_OF.get(name, ""))]
        is_local = "local" in headers[0].lower()
        if zone := zone_in(headers[0]) or zone_in(headers[1]) or (None if is_local else titled):
            zones[name] = zone
    return zones


def _zones_of_row(text: str) -> dict[str, tzinfo]:
    zone = zone_in(f"({text[:60]})") if text else None
    if text and not zone and "local" not in text.lower():
        raise ValueError(f'the time zone "{text[:60]}" is not known')
    return dict.fromkeys(_TIMES, zone) if zone else {}
