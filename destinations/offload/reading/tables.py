"""An export with one report in each row."""

from collections.abc import Iterator, Mapping
from typing import IO

from destinations.offload.reading.elements import ELEMENTS, REQUIRED, element_named
from edstatus.core.reading import FileError, Problem
from edstatus.core.tables import Sheet, plain, sheets


class ColumnsNeeded(FileError):
    def __init__(self, name: str, headers: list[str], missing: list[str]) -> None:
        self.headers = [each[:200] for each in dict.fromkeys(headers) if each][:500]
        wanted = " or ".join(f"{ELEMENTS[each].label.lower()} ({ELEMENTS[each].number})" for each in missing)
        super().__init__(name, [Problem(f"no column is recognised as {wanted}")])


def reports(file: IO[bytes], name: str, chosen: Mapping[str, str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line and fields, from every sheet that has both times. `chosen` names headers for elements."""
    mapped = {plain(header): element for element, header in chosen.items()}

    def known(header: str) -> str | None:
        return mapped.get(plain(header)) or (None if (usual := element_named(header)) in chosen else usual)

    lacking, used = None, False
    for sheet in sheets(file, name, known):
        columns = {element: at for at, each in reversed(list(enumerate(sheet.header))) if (element := known(each))}
        if missing := [each for each in REQUIRED if each not in columns]:
            lacking = lacking or ColumnsNeeded(name, sheet.header, missing)
        else:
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
        if cells != sheet.header and not is_footer:
            yield line, fields
