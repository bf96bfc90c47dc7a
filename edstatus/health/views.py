from typing import Any

from edstatus.accounts.roles import EMS
from edstatus.health.selectors import health
from edstatus.paging.reach import gaps
from edstatus.web.views import Page


class Status(Page):
    roles = EMS
    template = "health/status.html"

    def context(self) -> dict[str, Any]:
        return {"health": health(), "gaps": [each for each in gaps() if not each.pressing]}
