"""The report, and the choice of columns, on the command line."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from pathlib import Path

from destinations.offload.apot import BANDS, Tally
from destinations.offload.reading.elements import ELEMENTS
from edstatus.web.reports import minutes_and_seconds


def add_file_arguments(parser: ArgumentParser, *, nargs: str = "+") -> None:
    parser.add_argument("files", metavar="FILE", type=Path, nargs=nargs, help="NEMSIS XML, CSV, Excel, or zips of them")
    about = f"the header of a column that is not recognised. NAME is one of: {', '.join(ELEMENTS)}"
    parser.add_argument("--column", metavar="NAME=HEADER", type=_column, action="append", default=[], help=about)


def _column(text: str) -> tuple[str, str]:
    name, _, header = text.partition("=")
    if name not in ELEMENTS or not header:
        raise ArgumentTypeError(f"write it as NAME=HEADER, where NAME is one of: {', '.join(ELEMENTS)}")
    return name, header


def column_advice(headers: list[str]) -> str:
    return f'Its headers are: {", ".join(headers)}. Add --column "arrived=HEADER" --column "transferred=HEADER".'


def lines(tally: Tally) -> Iterator[str]:
    rows = [["Destination", "Offloads", "APOT-1", *(each.replace(" min", "") for each in BANDS), "Never events"]]
    for name, times in [*sorted(tally.hospitals.items()), ("All", tally.overall)]:
        shares = (f"{count / (times.count or 1):.1%}" for count in times.bands)
        name = "".join(filter(str.isprintable, name))
        rows.append([name, str(times.count), minutes_and_seconds(times.p90), *shares, str(times.never_events)])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        yield "  ".join([name.ljust(first), *map(str.rjust, cells, widths)])
    yield ""
    yield from tally.account
