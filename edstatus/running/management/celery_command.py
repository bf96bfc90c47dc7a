import argparse
import os
import sys
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection

from edstatus.celery import app
from edstatus.running import children, installation


class CeleryCommand(BaseCommand):
    requires_system_checks = []

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
        installation.add_data_option(parser)

    def celery_arguments(self, options: dict[str, Any]) -> list[str]:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("This needs REDIS_URL. Without it, `edstatus serve` runs Celery by itself.")
        if options["child"]:
            children.end_with_parent()
        elif not settings.DEMO and _holds_a_demo():
            # Start again with a demo's settings, or its pages would not be marked as a demo's.
            demo = {"EDSTATUS_DEMO": "still", "EDSTATUS_DATA": str(settings.DATA_DIR)}
            os.execve(sys.executable, sys.orig_argv, os.environ | demo)
        app.start(["--quiet", *self.celery_arguments(options)])


def _holds_a_demo() -> bool:
    """A worker may start before its database does."""
    found = None
    with suppress(CommandError):
        found = installation.find()
    connection.close()
    return found is not None and found.demo
