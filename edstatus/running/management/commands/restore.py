import shlex
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from edstatus.running import backups, installation


class Command(BaseCommand):
    help = "Load a backup into a new data folder or an empty database, of either kind."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if installation.find():
            raise CommandError("This database is in use, and a restore never overwrites. Give it an empty one.")
        try:
            rows = backups.restore(options["file"])
        except OSError as error:
            raise CommandError(f"{options['file']} cannot be read: {error.strerror}.") from None
        except backups.BackupError as error:
            raise CommandError(f"{options['file']} was not restored: {error}.") from None
        self.stdout.write(f"Restored {rows} rows. Next: edstatus serve --data {shlex.quote(str(settings.DATA_DIR))}")
