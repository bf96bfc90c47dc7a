from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from edstatus.county import loader
from edstatus.county.json_schema import json_schema
from edstatus.files.reading import FileError, read_text


class Command(BaseCommand):
    help = "Check a county file. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        what = parser.add_mutually_exclusive_group(required=True)
        what.add_argument("file", metavar="FILE", type=loader.path_of, nargs="?")
        what.add_argument("--schema", action="store_true", help="print the file's JSON Schema, for an editor")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["schema"]:
            self.stdout.write(json_schema())
            return
        name = str(options["file"])
        try:
            text = read_text(options["file"])
            county = loader.parse_new(text, name)
        except FileError as error:
            raise CommandError(error) from None
        self.stdout.write(f"{county.name} is valid. Hospitals, in the county's order: {', '.join(county.by_slug)}")
        for warning in loader.warnings(text, name):
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
