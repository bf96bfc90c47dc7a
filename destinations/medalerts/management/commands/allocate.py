import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from destinations.medalerts.allocation import Problem, allocate
from edstatus.files.reading import FileError, read_json


class Command(BaseCommand):
    help = "Propose a hospital for each patient of a Med-Alert, from a JSON file. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            problem = read_json(options["file"], Problem)
        except FileError as error:
            raise CommandError(error) from None
        plan = allocate(problem)
        if len(plan.assignments) < len(problem.patients):
            raise CommandError(f"{options['file']}: {plan.unmet[0]}")
        self.stdout.write(json.dumps({"assignments": plan.assignments, "unmet": plan.unmet}))
