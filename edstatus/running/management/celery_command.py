import argparse
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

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
        app.start(["--quiet", *self.celery_arguments(options)])
