import socket
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from edstatus.running import children, serving


class Command(BaseCommand):
    help = "One more web process, on a port that is already open. `serve --workers N` starts these by itself."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("descriptor", type=int, help="the listening socket, inherited from the parent")
        parser.add_argument("--child", action="store_true", help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        children.end_with_parent()
        serving.serve(socket.socket(fileno=options["descriptor"]), with_celery=False)
