"""An export with one report in each row."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import IO

from destinations.offload.reading.elements import ELEMENTS, REQUIRED, element_named
from edstatus.files.reading import FileError, Problem
from edstatus.files.tables import Sheet, plain, sheets

WANTED = ("destination", "service", "destination_type")
LIKELY = "dest|hospital|facility|service|type"


class ColumnsNeeded(FileError):
    def __init__(self, name: str, headers: list[str], missing: list[str]) -> None:
        self.headers = [each[:200] for each in dict.fromkeys(headers) if each][:500]
        wanted = " or ".join(f"{ELEMENTS[each].label.lower()} ({ELEMENTS[each].number})" for each in missing)
        super().__init__(name, [Problem(f"no column is recognised as {wanted}")])


def reports(
    file: IO[bytes], name: str, chosen: Mapping[str, str], note: Callable[[str], None], can_ask: bool
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line and fields, from every sheet that has both times. `chosen` names headers for elements."""
    mapped = {plain(header): element for element, header in chosen.items()}

    def known(header: str) -> str | None:
        return mapped.get(plain(header)) or (None if (usual := element_named(header)) in chosen else usual)

    lacking, used = None, False
    for sheet in sheets(file, name, known):
        columns = {element: at for at, each in reversed(list(enumerate(sheet.header))) if (element := known(each))}
        if missing := [each for each in REQUIRED if each not in columns]:
            if any(re.search(r"\d:\d\d", each) for each in sheet.header):  # its cells may be a patient's details
                raise FileError(name, [Problem("it has no header row")])
            lacking = lacking or ColumnsNeeded(name, sheet.header, missing)
            if next(sheet.rows, None):
                note(f"{name}: the sheet headed {', '.join(sheet.header)[:80]} was passed over, lacking the two times.")
        else:
            absent = [each for each in WANTED if each not in columns]
            likely = [each for each in sheet.header if not known(each) and re.search(LIKELY, each.lower())]
            if absent and likely:
                if can_ask:
                    raise ColumnsNeeded(name, sheet.header, absent)
                if not chosen:
                    note(f"{name}: not recognised, and so not used: {', '.join(likely)[:200]}.")
            used = True
            yield from _rows(sheet, columns, name)
    if not used:
        raise lacking or FileError(name, [Problem("it is empty")])


def _rows(sheet: Sheet, columns: dict[str, int], name: str) -> Iterator[tuple[int, dict[str, str]]]:
    for line, cells in sheet.rows:
        if any(cells[len(sheet.header) :]):
            raise FileError(
                name, [Problem("this row has more fields than the header, so they cannot be told apart", line)]
            )
        fields = {element: cells[at] if at < len(cells) else "" for element, at in columns.items()}
        is_footer = sum(map(bool, cells)) == 1 and not any(fields[each][:1].isdigit() for each in REQUIRED)
        is_footer |= bool(re.match(r"(grand )?totals?\b", next(filter(None, cells)).lower()))
        if cells != sheet.header and not is_footer:
            yield line, fields
