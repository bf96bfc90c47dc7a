import os
import socket
from typing import Any

from django.dispatch import receiver

from edstatus.health import selectors, services
from edstatus.live.sources import streams_counted


@receiver(streams_counted)
def note_streams(count: int, **kwargs: Any) -> None:
    services.beat(f"{selectors.WEB}{socket.gethostname()[:60]} {os.getpid()}", count)
