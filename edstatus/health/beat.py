import time
from contextlib import suppress
from typing import Any

from celery import beat
from django.db import Error, close_old_connections

from edstatus.health import services


class Scheduler(beat.Scheduler):
    """Keeps nothing on disk, since every task is a sweep of the database. It also reports that it is alive."""

    _reported_at = float("-inf")

    def tick(self, *args: Any, **kwargs: Any) -> Any:
        if time.monotonic() - self._reported_at > 10:
            self._reported_at = time.monotonic()
            with suppress(Error):
                services.beat("beat")
            close_old_connections()
        return super().tick(*args, **kwargs)
