import os
import socket
from collections.abc import Iterator, Set
from typing import Any

from django.dispatch import receiver
from django.template.loader import render_to_string

from edstatus.health import selectors, services
from edstatus.live.listeners import EMS_SCREENS
from edstatus.live.sources import Channel, Items, fragments, source, streams_counted


@source
def paging_banner(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    if EMS_SCREENS in audiences:
        stalled = [each for each in selectors.lanes() if each.stalled]
        yield fragments(
            EMS_SCREENS, "health", {"health-banner": render_to_string("health/banner.html", {"stalled": stalled})}
        )


@receiver(streams_counted)
def note_streams(count: int, **kwargs: Any) -> None:
    services.beat(f"{selectors.WEB}{socket.gethostname()[:60]} {os.getpid()}", count)
