"""CSV and Excel files as people really save them: their sheets, and the header of each. Needs no Django."""

import csv
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from io import TextIOWrapper
from itertools import chain, islice
from typing import IO

from edstatus.files.charsets import CHUNK, charset_of
from edstatus.files.reading import FileError, Problem
from edstatus.files.workbooks import DAMAGE, LARGEST_WORKBOOK, MOST_CELLS, Row, is_workbook, worksheets

__all__ = ["CHUNK", "DAMAGE", "LARGEST_WORKBOOK", "MOST_CELLS", "Row", "Sheet", "is_workbook", "plain", "sheets"]

LONGEST_LINE = 1_000_000
HEADER_WITHIN = 30
RESEARCH_SEPARATOR = "~|~"  # of NEMSIS's research extracts, which quote nothing but their headers
SAVE_AS_UNICODE = 'save it as "CSV UTF-8" or as an Excel workbook'

Known = Callable[[str], object]


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: Iterator[Row]
    above: Sequence[Row] = ()  # the rows before the header, such as a title
    title: str = ""  # only in a workbook
    is_hidden: bool = False
    guessed_encoding: str = ""
    share: Callable[[int], float] = lambda line: 0  # how much of the file comes before a line


def plain(text: str) -> str:
    """For comparing names, whatever their case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


def whole_number(text: str) -> str:
    """A spreadsheet may have written 1200 as 1200.0, or with a mark between its thousands. Other text is kept."""
    folded = text if text.isascii() else unicodedata.normalize("NFKC", text)
    found = re.fullmatch(r"(\d+)(?:[.,]00?)?|([1-9]\d{0,2}(?:[ .,]\d{3})+)", folded, re.ASCII)
    return re.sub(r"\D", "", found[1] or found[2]) if found else text


def sheets(file: IO[bytes], name: str, known: Known, *, guess: bool = True) -> Iterator[Sheet]:
    """Each sheet that is not empty. Its header is the early row with the most `known` cells, else the fullest.

    Without `guess`, text whose character set is in doubt is refused.
    """
    size = file.seek(0, 2)
    file.seek(0)
    start = file.read(8)
    file.seek(0)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        for each in worksheets(file, name):
            if sheet := _headed(each.rows, known):
                yield replace(sheet, title=each.title, is_hidden=each.is_hidden, share=each.share)
        return
    encoding, is_sure = charset_of(file)
    if sheet := _headed(_separated(file, encoding, name, known), known):
        if not (is_sure or guess):
            raise FileError(name, [Problem(f"its encoding is unclear; {SAVE_AS_UNICODE}")])
        yield replace(sheet, guessed_encoding="" if is_sure else encoding, share=lambda line: file.tell() / size)


def most_rows(file: IO[bytes]) -> int:
    """A quick count of its lines, which its rows cannot outnumber. 0 for a workbook that must be read to tell."""
    if zipfile.is_zipfile(file):
        with suppress(*DAMAGE), zipfile.ZipFile(file) as archive:
            parts = [each for each in archive.infolist() if "worksheets/" in each.filename]
            if sum(each.file_size for each in parts) <= LARGEST_WORKBOOK:
                return sum(_count(archive.open(each), b"<row") for each in parts)
        return 0
    file.seek(0)
    return _count(file, b"\n", b"\r") + 1


def _count(file: IO[bytes], *marks: bytes) -> int:
    return sum(max(map(chunk.count, marks)) for chunk in iter(partial(file.read, CHUNK), b""))


def text_encoding(file: IO[bytes]) -> str:
    return charset_of(file).encoding


def _headed(every_row: Iterator[Row], known: Known) -> Sheet | None:
    rows = (row for row in every_row if any(row[1]))
    if not (first := list(islice(rows, HEADER_WITHIN))):
        return None
    fit = [(sum(bool(known(each)) for each in cells), len(set(cells) - {""})) for _, cells in first]
    fit = [(found if found > 1 else 0, filled) for found, filled in fit]  # one match may be a title's
    at = fit.index(max(fit))
    return Sheet(first[at][1], chain(first[at + 1 :], rows), first[:at])


def _separated(file: IO[bytes], encoding: str, name: str, known: Known) -> Iterator[Row]:
    text = TextIOWrapper(file, encoding, errors="replace", newline="")
    try:
        lines = _lines(text, name)
        first = list(islice(lines, 2 * HEADER_WITHIN))
        if sum(RESEARCH_SEPARATOR in each for each in first) > len(first) / 2:
            for number, line in enumerate(chain(first, lines), 1):
                yield number, [each.strip().strip("'") for each in line.split(RESEARCH_SEPARATOR)]
        else:
            yield from _quoted(chain(first, lines), max(",;\t|", key=partial(_fit, first, known)), name)
    finally:
        with suppress(ValueError):
            text.detach()  # the file is the caller's to close


def _quoted(lines: Iterator[str], separator: str, name: str) -> Iterator[Row]:
    reader, line = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True), 1
    try:
        for cells in reader:
            yield line, [_unwrapped(each.strip()) for each in cells]
            line = reader.line_num + 1
    except csv.Error:
        cause = f"a quotation mark is unmatched, or a field is over {csv.field_size_limit():,} characters"
        raise FileError(name, [Problem(cause, line)]) from None


def _lines(text: IO[str], name: str) -> Iterator[str]:
    for number, line in enumerate(iter(partial(text.readline, LONGEST_LINE), ""), 1):
        if "\0" in line or line.startswith("%PDF"):
            raise FileError(name, [Problem("this is not a CSV or Excel file")])
        if len(line) == LONGEST_LINE:
            raise FileError(name, [Problem(f"this line is over {LONGEST_LINE:,} characters", number)])
        yield line


def _fit(lines: list[str], known: Known, separator: str) -> tuple[int, int]:
    """How many known headers it sets apart, then how many cells lie in rows of one width.

    Commas inside another separator's fields come and go.
    """
    try:
        rows = list(csv.reader(lines, delimiter=separator))
    except csv.Error:
        return 0, 0
    found = max((len(set(map(known, row)) - {None}) for row in rows[:HEADER_WITHIN] if len(row) > 1), default=0)
    widths = Counter(map(len, rows))
    regular = max((count * count * (width - 1) for width, count in widths.items()), default=0)
    return found if found > 1 else 0, regular


def _unwrapped(cell: str) -> str:
    """Exporters write ="0123" to keep Excel from dropping the zero."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
