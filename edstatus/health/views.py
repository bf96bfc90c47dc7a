from typing import Any

from edstatus.accounts.roles import EMS
from edstatus.core.views import Page
from edstatus.health.selectors import health


class Status(Page):
    roles = EMS
    template = "health/status.html"

    def context(self) -> dict[str, Any]:
        return {"health": health()}
