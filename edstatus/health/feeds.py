import os
import socket
from contextlib import suppress
from typing import Any

from django.dispatch import receiver

from edstatus.core.storage import CANNOT_SAVE
from edstatus.health import selectors, services
from edstatus.live.sources import streams_counted


@receiver(streams_counted)
def note_streams(count: int, **kwargs: Any) -> None:
    with suppress(*CANNOT_SAVE):  # with the disk full, screens stay live
        services.beat(f"{selectors.WEB}{socket.gethostname()[:60]} {os.getpid()}", count)
