"""The sheets of an Excel or OpenDocument workbook, with every cell as text. Needs no Django."""

import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from typing import IO, NamedTuple

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from edstatus.files.reading import FileError, Problem

# A workbook is held in memory whole, so it has limits of its own.
LARGEST_WORKBOOK, MOST_CELLS = 300 * 2**20, 10_000_000
CHUNK = 2**20
DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)
# Excel's built-in number formats that show the hour (ECMA-376, 18.8.30).
_CLOCK_FORMATS = {"18", "19", "20", "21", "22"}

Row = tuple[int, list[str]]
Place = tuple[int, int]  # a row and a column, each from 1


class Worksheet(NamedTuple):
    title: str
    is_hidden: bool
    rows: Iterator[Row]
    share: Callable[[int], float]  # how much of the workbook comes before a row of this sheet


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name in ("[Content_Types].xml", "mimetype") for name in archive.namelist())


def worksheets(file: IO[bytes], name: str) -> Iterator[Worksheet]:
    with _refusing_damage(name):
        _require_modest(file, name)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
        for n, about in enumerate(listed := book.sheets_metadata):
            sheet = book.get_sheet_by_name(about.name)
            if sheet.height and sheet.start and sheet.end:
                rows = _rows(sheet.iter_rows(), sheet.start[1] + 1, cache(partial(_midnights, file, n)), name)
                share = partial(_share, n, len(listed), sheet.end[0] + 1)
                yield Worksheet(about.name, about.visible != SheetVisibleEnum.Visible, rows, share)


def _share(sheet: int, sheets: int, rows: int, row: int) -> float:
    return (sheet + row / rows) / sheets


def _rows(rows: Iterable[Sequence[object]], left: int, midnights: Callable[[], set[Place]], name: str) -> Iterator[Row]:
    """A date and midnight on that date are one number. Only the cell's format tells which was meant."""
    with _refusing_damage(name):
        for number, cells in enumerate(rows, 1):
            texts = [
                f"{cell}T00:00:00" if type(cell) is date and (number, column) in midnights() else _written(cell)
                for column, cell in enumerate(cells, left)
            ]
            yield number, texts


def _written(cell: object) -> str:
    if isinstance(cell, datetime):  # stored as a fraction of a day, so it may fall just short
        return (cell + timedelta(milliseconds=500)).isoformat(timespec="seconds")
    if isinstance(cell, time):
        return _written(datetime.combine(date.min, cell)).partition("T")[2]
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def _midnights(file: IO[bytes], sheet: int) -> set[Place]:
    """The cells that hold a whole number in a format that shows the hour. Only .xlsx is looked into."""
    whole = rb"c ([^>]*)>(?:<[^>]*f\b[^<]*(?:</[^>]*>)?)?<(?:\w+:)?v>\d+(?:\.0+)?<"
    try:
        with zipfile.ZipFile(file) as archive:
            styles, found = _clock_styles(archive), set()
            for cell in _matches(archive, _path_of(archive, sheet), whole) if styles else ():
                style, at = re.search(rb'\bs="(\d+)"', cell[1]), re.search(rb'\br="([A-Z]+)(\d+)"', cell[1])
                if style and at and int(style[1]) in styles:
                    found.add((int(at[2]), _column(at[1])))
            return found
    except (zipfile.BadZipFile, LookupError, etree.XMLSyntaxError):
        return set()


def _part(archive: zipfile.ZipFile, path: str) -> etree._Element:
    return etree.fromstring(archive.read(path), etree.XMLParser(resolve_entities=False, no_network=True))


def _path_of(archive: zipfile.ZipFile, sheet: int) -> str:
    listed = _part(archive, "xl/workbook.xml").findall("{*}sheets/{*}sheet")[sheet]
    targets = {each.get("Id"): each.get("Target", "") for each in _part(archive, "xl/_rels/workbook.xml.rels")}
    target = targets[{etree.QName(name).localname: value for name, value in listed.items()}["id"]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _clock_styles(archive: zipfile.ZipFile) -> set[int]:
    styles = _part(archive, "xl/styles.xml")
    formats = _CLOCK_FORMATS | {
        each.get("numFmtId", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "h" in re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", each.get("formatCode", "")).lower()
    }
    return {n for n, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if each.get("numFmtId") in formats}


def _matches(archive: zipfile.ZipFile, path: str, pattern: bytes) -> Iterator[re.Match[bytes]]:
    """One that lies near the end of a chunk may come twice."""
    tail = b""
    with archive.open(path) as xml:
        while chunk := xml.read(CHUNK):
            yield from re.finditer(pattern, tail + chunk)
            tail = chunk[-1000:]


def _column(letters: bytes) -> int:
    return sum((each - 64) * 26**n for n, each in enumerate(reversed(letters)))


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except BaseException as error:
        # The workbook library is in Rust. Its panic is no Exception, and cannot be imported.
        if isinstance(error, DAMAGE) or type(error).__name__ == "PanicException":
            raise FileError(name, [Problem("this workbook is damaged, or has a password")]) from None
        raise


def _require_modest(file: IO[bytes], name: str) -> None:
    size, cells = file.seek(0, 2), 0
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            size = sum(each.file_size for each in archive.infolist())
            if size <= LARGEST_WORKBOOK:
                cells = max((_span(archive, each) for each in archive.namelist() if "worksheets/" in each), default=0)
    if size > LARGEST_WORKBOOK or cells > MOST_CELLS:
        cause = f"a workbook may unpack to {LARGEST_WORKBOOK >> 20} MB and span {MOST_CELLS:,} cells; save it as CSV"
        raise FileError(name, [Problem(cause)])


def _span(archive: zipfile.ZipFile, sheet: str) -> int:
    """One stray value in a far corner would have every cell up to it laid out in memory."""
    columns, height = set(), 0
    for cell in _matches(archive, sheet, rb' r="([A-Z]{1,3})(\d{1,7})"[^>/]*>'):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    return max(map(_column, columns), default=0) * height
