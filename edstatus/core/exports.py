"""Files for spreadsheets."""

import csv
from collections.abc import Iterable, Sequence

from django.http import HttpResponse
from django.utils.http import content_disposition_header


def as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula. The apostrophe makes it plain text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def csv_file(name: str, rows: Iterable[Sequence[object]]) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    response = HttpResponse("\N{BYTE ORDER MARK}", "text/csv; charset=utf-8", headers=headers)  # or Excel guesses
    csv.writer(response).writerows([as_text(cell) for cell in row] for row in rows)
    return response
