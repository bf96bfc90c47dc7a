"""Files for spreadsheets."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from io import BytesIO
from unicodedata import normalize

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from xlsxwriter import Workbook

EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula. The apostrophe makes it plain text."""
    # Some take a full-width sign for the plain one.
    is_formula = isinstance(cell, str) and normalize("NFKC", cell.lstrip()[:1]) in ("=", "+", "-", "@")
    return f"'{cell}" if is_formula else cell


def csv_file(name: str, rows: Iterable[Sequence[object]]) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    response = HttpResponse("\N{BYTE ORDER MARK}", "text/csv; charset=utf-8", headers=headers)  # or Excel guesses
    csv.writer(response).writerows([as_text(cell) for cell in row] for row in rows)
    return response


def excel_file(name: str, sheets: Mapping[str, Iterable[Sequence[object]]], *, headed: bool = False) -> HttpResponse:
    """With `headed`, each sheet's first row is its header, which stays in view."""
    file = BytesIO()
    with Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True, "text_wrap": True})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(re.sub(r"[^\w .-]", "", title)[:31])
            sheet.set_column(0, 0, 34)
            sheet.set_column(1, 30, 20)
            if headed:
                sheet.freeze_panes(1, 0)
            for y, row in enumerate(rows):
                for x, cell in enumerate(row):
                    # Written by kind, since the library's own guess would make formulas and links of text.
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    if cell != "":  # empty text would count as a value
                        write(y, x, cell, bold if headed and not y else None)
    return HttpResponse(file.getvalue(), EXCEL, headers={"Content-Disposition": content_disposition_header(True, name)})
