import sys
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from destinations.calls.addresses.columns import NOT_USED, PARTS
from destinations.calls.models import AddressFile
from destinations.calls.services import addresses
from edstatus.core.errors import Conflict
from edstatus.running import installation


def column(text: str) -> tuple[str, str]:
    part, _, header = text.partition("=")
    if part not in PARTS or not header:
        raise ArgumentTypeError(f"write PART=HEADER, where PART is one of: {', '.join(PARTS)}")
    return part, header


class Command(BaseCommand):
    help = "Preview the county's address points (CSV, Excel or GeoJSON), and then put them in place of those in use."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        about = f"say which column holds a part, such as town=MSAGComm; {NOT_USED} for none"
        parser.add_argument("--column", metavar="PART=HEADER", type=column, action="append", default=[], help=about)
        parser.add_argument("--yes", action="store_true", help="import without asking")
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require()
        try:
            self.load(options["file"], dict(options["column"]), sure=options["yes"])
        except OSError as error:
            raise CommandError(f"{options['file']} cannot be read: {error.strerror}.") from None
        except Conflict as error:
            raise CommandError(error) from None

    def load(self, path: Path, columns: dict[str, str], *, sure: bool) -> None:
        with path.open("rb") as file:
            draft = addresses.read(actor=None, file=file, name=path.name, columns=columns, progress=self.progress)
        self.preview(draft)
        if draft.refusal:
            advice = f" Name columns with --column PART=HEADER. It has: {', '.join(draft.headers)}."
            raise CommandError(f"{draft.refusal}.{advice * bool(draft.headers and not draft.columns)}")
        if sure or (sys.stdin.isatty() and input("Use these? [y/N] ").lower().startswith("y")):
            addresses.use(actor=None, file=draft)
            self.stdout.write("Imported.")
        else:
            addresses.remove(actor=None, file=draft)
            self.stdout.write("Nothing was imported. Add --yes to import it.")

    def progress(self, rows: int) -> None:
        self.stderr.write(f"{rows:,} rows read", style_func=str)

    def preview(self, draft: AddressFile) -> None:
        lines = [f'{label}: "{header}"' for label, header in draft.read_as]
        lines += [f"{draft.rows:,} rows, {draft.count:,} addresses"] * bool(draft.rows)
        lines += [f"  {each} ({each.latitude}, {each.longitude})" for each in draft.sample]
        for each in draft.left_out:
            lines += [f"{each['rows']:,} left out. {each['reason']}", *(f"  {line}" for line in each["examples"])]
        self.stdout.write("\n".join(lines))
