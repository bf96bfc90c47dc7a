from typing import Any

from edstatus.running.management.celery_command import CeleryCommand


class Command(CeleryCommand):
    help = "Run Celery's beat, which starts the sweeps."

    def celery_arguments(self, options: dict[str, Any]) -> list[str]:
        return ["beat"]
