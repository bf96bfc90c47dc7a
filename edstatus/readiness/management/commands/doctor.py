from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from edstatus.readiness.checklist import checklist
from edstatus.running import installation


class Command(BaseCommand):
    help = "Print the go-live checklist. Exit with 1 while anything essential is missing."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require()
        checks = checklist()
        for check in checks:
            mark = "done" if not check.lacks else "MISSING" if check.essential else "advised"
            self.stdout.write(f"{mark:9}{check.title}")
            for lack in check.lacks:
                self.stdout.write(f"{'':11}{lack.text} See {lack.link}")
        if missing := sum(each.essential for each in checks if each.lacks):
            raise CommandError(f"Not ready. Essential items missing: {missing}.")
        self.stdout.write("Ready to go live.")
