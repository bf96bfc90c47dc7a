import json
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from destinations.offload import printing
from destinations.offload.apot import tally_of
from destinations.offload.reading import ColumnsNeeded, Reading
from edstatus.county import loader
from edstatus.files.reading import FileError


class Command(BaseCommand):
    help = "Report ambulance patient offload times straight from ePCR files. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        printing.add_file_arguments(parser)
        parser.add_argument("--format", choices=["text", "json"], default="text")
        parser.add_argument("--county", metavar="NAME", type=loader.path_of, default=loader.KERN, help=loader.HELP)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            county = loader.load(options["county"])
            with Reading(county.time_zone, dict(options["column"])) as reading, printing.progress(self) as progress:
                tally = tally_of(reading.read([(each, str(each)) for each in options["files"]], progress), county)
        except ColumnsNeeded as error:
            raise CommandError(f"{error}. {printing.column_advice(error.headers, error.layout.ties)}") from None
        except FileError as error:
            raise CommandError(error) from None
        account = printing.rows_read(reading.ledger.rows, tally, reading.ledger.listed())
        for line in [*printing.columns_read(reading.layouts), *account, *reading.notes]:
            self.stderr.write(line, style_func=str)
        as_json = options["format"] == "json"
        self.stdout.write(json.dumps(tally.figures()) if as_json else "\n".join(printing.lines(tally)))
