from typing import Any

from edstatus.accounts.roles import EMS
from edstatus.health.selectors import health
from edstatus.live.regions import Common, Watched
from edstatus.paging.reach import gaps


class Health(Common):
    """A part that falls silent gives no cue."""

    name, template, roles = "health", "health/live/health.html", EMS
    check_seconds = 10

    def context(self, viewer: None) -> dict[str, Any]:
        return {"health": health(), "gaps": [each for each in gaps() if not each.pressing]}

    def watches(self, viewer: None) -> Watched:
        return []
