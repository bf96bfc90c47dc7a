import json
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from destinations.calls import plans
from edstatus.county.schema import PLANS


class Command(BaseCommand):
    help = "Give the response that a plan makes to a 911 call's determinant. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code", metavar="CODE", help="such as 04B01 or 4-b-1")
        parser.add_argument("--plan", choices=PLANS, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        plan = plans.load(options["plan"])
        try:
            determinant = plans.read_determinant(options["code"], plan.protocols)
        except ValueError as error:
            raise CommandError(error) from None
        response = plans.respond(plan, determinant.facts)
        sent = {name: getattr(response, name) for name in ("mode", "first_responder", "ambulance")}
        self.stdout.write(json.dumps({"determinant": str(determinant), "level": determinant.level, **sent}))
