from typing import Any

from edstatus.accounts.roles import EMS
from edstatus.core.storage import can_save
from edstatus.health.selectors import health
from edstatus.live.regions import Common, Watched
from edstatus.paging.reach import gaps


class Status(Common):
    """What it shows changes with no cue, as when a worker falls silent, so it goes by the clock."""

    name, template, roles = "health", "health/live/health.html", EMS
    check_seconds = 10

    def context(self, viewer: None) -> dict[str, Any]:
        return {"health": health(saving=can_save()), "gaps": [each for each in gaps() if not each.pressing]}

    def watches(self, viewer: None) -> Watched:
        return ["desk"]
