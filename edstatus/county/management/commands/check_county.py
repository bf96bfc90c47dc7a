from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from edstatus.core.reading import FileError
from edstatus.county import loader


class Command(BaseCommand):
    help = "Check a county file. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            county = loader.load(options["file"])
        except FileError as error:
            raise CommandError(error) from None
        self.stdout.write(f"{county.name} is valid. Hospitals, in the county's order: {', '.join(county.by_slug)}")
