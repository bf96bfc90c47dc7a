from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from edstatus.running import backups, installation


class Command(BaseCommand):
    help = "Copy everything to one file, while the portal runs. The file holds secrets and patients' names."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require()
        try:
            self.stdout.write(f"Wrote {backups.write(options['file'])} rows to {options['file']}")
        except OSError as error:
            raise CommandError(f"{options['file']} cannot be written: {error.strerror}.") from None
        except backups.BackupError as error:
            raise CommandError(f"{options['file']} did not read back: {error}.") from None
