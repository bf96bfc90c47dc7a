from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from edstatus.health.selectors import PARTS, health
from edstatus.running import installation


class Command(BaseCommand):
    help = "Exit with 0 if all is well, or if the one part named is."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("part", nargs="?", choices=list(PARTS))
        installation.add_data_option(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require()
        now = health()
        named = [f"{each.name} is not running." for each in now.parts if each.key == options["part"] and not each.well]
        if faults := named if options["part"] else now.faults:
            raise CommandError(" ".join(faults))
        self.stdout.write("All is well.")
