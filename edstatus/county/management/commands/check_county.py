from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from edstatus.county import loader
from edstatus.files.reading import FileError, read_text


class Command(BaseCommand):
    help = "Check a county file. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        name = str(options["file"])
        try:
            text = read_text(options["file"])
            county = loader.parse_new(text, name)
        except FileError as error:
            raise CommandError(error) from None
        self.stdout.write(f"{county.name} is valid. Hospitals, in the county's order: {', '.join(county.by_slug)}")
        for warning in loader.warnings(text, name):
            self.stderr.write(f"Warning: {warning}", self.style.WARNING)
