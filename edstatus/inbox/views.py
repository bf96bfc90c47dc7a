from typing import Any

from edstatus.accounts.roles import PEOPLE
from edstatus.core.views import Page


class Inbox(Page):
    roles = PEOPLE
    template = "inbox/list.html"

    def context(self) -> dict[str, Any]:
        return {"rows": self.paged(self.user.pages.select_related("message").order_by("-message_id"))}
