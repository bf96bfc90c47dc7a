from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from edstatus.running import children, serving


class Command(BaseCommand):
    help = "One more web process, on a port that is already open. `serve --workers N` starts these by itself."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("host")
        parser.add_argument("port", type=serving.port_number)
        parser.add_argument("--child", action="store_true", help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        children.end_with_parent()
        serving.serve(serving.join(options["host"], options["port"]), with_celery=False)
