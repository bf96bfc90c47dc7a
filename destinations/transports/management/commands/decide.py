import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from destinations.rules import decide
from destinations.rules.scenarios import read_scenarios
from edstatus.county import loader
from edstatus.files.reading import FileError


class Command(BaseCommand):
    help = "Recommend a destination for each scenario in a JSON Lines file. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--county", metavar="NAME", type=loader.path_of, default=loader.KERN, help=loader.HELP)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            county = loader.load(options["county"])
            scenarios = read_scenarios(options["file"], county)
        except FileError as error:
            raise CommandError(error) from None
        for label, scenario in scenarios:
            result = decide(county, scenario)
            line = {
                "id": label,
                "destination": result.destination,
                "advise": result.advise,
                "reasons": [str(each) for each in result.reasons],
                "warnings": [str(each) for each in result.warnings],
            }
            self.stdout.write(json.dumps(line))
