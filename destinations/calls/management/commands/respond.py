import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from destinations.calls import plans
from edstatus.county import loader
from edstatus.county.schema import PLANS
from edstatus.files.reading import FileError


class Command(BaseCommand):
    help = "Give the response that a plan makes to a 911 call's determinant. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", metavar="CODE", help="such as 04B01 or 4-b-1")
        which = parser.add_mutually_exclusive_group(required=True)
        which.add_argument("--plan", choices=PLANS)
        which.add_argument("--county", metavar="NAME", type=loader.path_of, help="use the plan of this county file")

    def handle(self, *args: Any, **options: Any) -> None:
        plan = plans.load(options["plan"]) if options["plan"] else _plan_of(options["county"])
        try:
            determinant = plans.read_determinant(options["code"], plan.protocols)
        except ValueError as error:
            raise CommandError(error) from None
        response = plans.respond(plan, determinant.facts)
        sent = {name: getattr(response, name) for name in ("mode", "first_responder", "ambulance")}
        self.stdout.write(json.dumps({"determinant": str(determinant), "level": determinant.level, **sent}))


def _plan_of(county_file: Path) -> plans.Plan:
    try:
        dispatch = loader.load(county_file).dispatch
    except FileError as error:
        raise CommandError(error) from None
    if dispatch.plan == "none":
        raise CommandError(f"{county_file} has dispatch turned off.")
    return dispatch.own if dispatch.plan == "own" and dispatch.own else plans.load(dispatch.plan)
