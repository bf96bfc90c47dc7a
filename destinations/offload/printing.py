"""The report, and the choice of columns, on the command line."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path

from django.core.management import BaseCommand

from destinations.offload.apot import BANDS, Tally
from destinations.offload.reading.columns import COLUMNS
from edstatus.files.columns import NOT_USED, Layout
from edstatus.files.ledger import LeftOut
from edstatus.files.progress import Progress, shown_on
from edstatus.web.reports import minutes_and_seconds


def add_file_arguments(parser: ArgumentParser, *, nargs: str = "+") -> None:
    parser.add_argument("files", metavar="FILE", type=Path, nargs=nargs, help="NEMSIS XML, CSV, Excel, or zips of them")
    about = f"say which column holds what, or {NOT_USED} for none. NAME is one of: {', '.join(COLUMNS.wanted)}"
    parser.add_argument("--column", metavar="NAME=HEADER", type=_column, action="append", default=[], help=about)


def _column(text: str) -> tuple[str, str]:
    name, _, header = text.partition("=")
    if name not in COLUMNS.wanted or not header:
        raise ArgumentTypeError(f"write it as NAME=HEADER, where NAME is one of: {', '.join(COLUMNS.wanted)}")
    return name, header


def column_advice(headers: list[str], names: Iterable[str] = ()) -> str:
    options = " ".join(f'--column "{each}=HEADER"' for each in list(names) or COLUMNS.required)
    return f"Its headers are: {', '.join(headers)}. Add {options}."


def progress(command: BaseCommand) -> AbstractContextManager[Progress]:
    return shown_on(partial(command.stderr.write, style_func=str, ending=""), is_terminal=command.stderr.isatty())


def columns_read(layouts: Iterable[Layout]) -> Iterator[str]:
    for each in layouts:
        if not each.lacking:
            yield f"Columns of {each.source}:"
            yield from (f'  {label}: "{header}"' for label, header in COLUMNS.read_as(each))


def rows_read(rows: int, tally: Tally, left_out: Iterable[LeftOut]) -> Iterator[str]:
    """`left_out` is of the rows that gave no record. The tally has those of its own."""
    yield f"Rows in all: {rows:,}. Counted: {tally.overall.count:,}. Left out: {rows - tally.overall.count:,}."
    yield from (f"  {count:,}: {reason}" for reason, count in tally.left_out)
    for each in left_out:
        yield f"  {each['rows']:,}: {each['reason']}"
        yield from (f"    {example}" for example in each["examples"])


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
