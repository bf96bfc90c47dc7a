"""CSV and Excel files as people really save them. Needs no Django."""

import codecs
import csv
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from io import TextIOWrapper
from itertools import chain, islice
from typing import IO

import charset_normalizer
from python_calamine import CalamineError, CalamineWorkbook

from edstatus.files.reading import FileError, Problem, declared_encoding

LONGEST_LINE = 1_000_000
# A workbook is held in memory whole, so it has limits of its own.
LARGEST_WORKBOOK, MOST_CELLS = 300 * 2**20, 10_000_000
HEADER_WITHIN = 30
CHUNK = 2**20
DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: Iterator[Row]


def plain(text: str) -> str:
    """For comparing names, whatever their case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name in ("[Content_Types].xml", "mimetype") for name in archive.namelist())


def sheets(file: IO[bytes], name: str, known: Callable[[str], object], *, guess: bool = True) -> Iterator[Sheet]:
    """Each sheet that is not empty. Its header is the early row with the most `known` cells, else the fullest.

    Without `guess`, text in a code page other than Windows' Western one is refused: a few words cannot tell which.
    """
    start = file.read(8)
    file.seek(0)
    workbook = start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    for every_row in _workbook(file, name) if workbook else [_separated(file, name, known, guess)]:
        rows = (row for row in every_row if any(row[1]))
        if first := list(islice(rows, HEADER_WITHIN)):
            fit = [(sum(bool(known(each)) for each in cells), len(set(cells) - {""})) for _, cells in first]
            fit = [(found if found > 1 else 0, filled) for found, filled in fit]  # one match may be a title's
            at = fit.index(max(fit))
            header = first[at][1]
            yield Sheet(header, chain(first[at + 1 :], rows))


def text_encoding(file: IO[bytes]) -> str:
    start = file.read(400)
    file.seek(0)
    if declared := declared_encoding(start):
        return declared
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[0] else "utf-16-be"
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk := file.read(CHUNK):
            decoder.decode(chunk)
        return "utf-8-sig"
    except UnicodeDecodeError:
        lenient = chunk.decode("utf-8", "replace")
        if sum(each > "\x7f" for each in lenient) > 2 * lenient.count("\ufffd"):  # UTF-8, with a stray byte
            return "utf-8-sig"
        guesses = charset_normalizer.from_bytes(chunk)
        best = guesses.best()
        # A few accents fit many code pages equally well, and Windows' own is by far the likeliest.
        windows = best is None or any(
            "cp1252" in each.could_be_from_charset and each.chaos <= best.chaos + 0.1 for each in guesses
        )
        return "cp1252" if windows or best is None else best.encoding
    finally:
        file.seek(0)


def _western(file: IO[bytes], name: str) -> str:
    """Western words never have four accents in a row. Words in other scripts do."""
    if re.search(rb"[\x80-\xff]{4}", file.read(CHUNK)):
        raise FileError(name, [Problem('its encoding is unclear; save it as "CSV UTF-8" or as an Excel workbook')])
    file.seek(0)
    return "cp1252"


def _separated(file: IO[bytes], name: str, known: Callable[[str], object], guess: bool) -> Iterator[Row]:
    encoding = text_encoding(file)
    if not (guess or encoding.startswith("utf")):
        encoding = _western(file, name)
    text = TextIOWrapper(file, encoding, errors="replace", newline="")
    lines = _lines(text, name)
    first = list(islice(lines, 2 * HEADER_WITHIN))
    reader = csv.reader(
        chain(first, lines), delimiter=max(",;\t|", key=partial(_fit, first, known)), strict=True, skipinitialspace=True
    )
    line = 1
    try:
        for cells in reader:
            yield line, [_unwrapped(each.strip()) for each in cells]
            line = reader.line_num + 1
    except csv.Error:
        cause = f"a quotation mark is unmatched, or a field is over {csv.field_size_limit():,} characters"
        raise FileError(name, [Problem(cause, line)]) from None
    finally:
        with suppress(ValueError):
            text.detach()  # the file is the caller's to close


def _lines(text: IO[str], name: str) -> Iterator[str]:
    for number, line in enumerate(iter(partial(text.readline, LONGEST_LINE), ""), 1):
        if "\0" in line or line.startswith("%PDF"):
            raise FileError(name, [Problem("this is not a CSV or Excel file")])
        if len(line) == LONGEST_LINE:
            raise FileError(name, [Problem(f"this line is over {LONGEST_LINE:,} characters", number)])
        yield line


def _fit(lines: list[str], known: Callable[[str], object], separator: str) -> tuple[int, int]:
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


def _workbook(file: IO[bytes], name: str) -> Iterator[Iterator[Row]]:
    with _refusing_damage(name):
        _require_modest(file, name)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            rows = sheet.iter_rows() if sheet.height else []
            yield _sheet(rows, name)


def _sheet(rows: Iterable[Sequence[object]], name: str) -> Iterator[Row]:
    with _refusing_damage(name):
        for number, cells in enumerate(rows, 1):
            yield number, [_written(each) for each in cells]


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
    width = height = 0
    with archive.open(sheet) as xml:
        while chunk := xml.read(CHUNK):
            for letters, row in re.findall(rb' r="([A-Z]{1,3})(\d{1,7})"[^>/]*>', chunk):
                width = max(width, sum((each - 64) * 26**n for n, each in enumerate(reversed(letters))))
                height = max(height, int(row))
    return width * height


def _written(cell: object) -> str:
    if isinstance(cell, datetime):  # stored as a fraction of a day, so it may fall just short
        return (cell + timedelta(milliseconds=500)).isoformat(timespec="seconds")
    if isinstance(cell, date):  # which is also how midnight comes
        return f"{cell}T00:00:00"
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()
