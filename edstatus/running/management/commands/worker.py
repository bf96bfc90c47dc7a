from argparse import ArgumentParser
from typing import Any

from edstatus.celery import THREADS
from edstatus.running.management.celery_command import CeleryCommand


class Command(CeleryCommand):
    help = "Run a Celery worker for one queue."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--queue", choices=list(THREADS), required=True)

    def celery_arguments(self, options: dict[str, Any]) -> list[str]:
        queue = options["queue"]
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        return ["worker", "-Q", queue, "-n", f"{queue}@%h", "-P", "threads", "-c", str(THREADS[queue]), *alone]
