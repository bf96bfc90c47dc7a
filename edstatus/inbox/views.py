from typing import Any

from edstatus.accounts.roles import PEOPLE
from edstatus.core.views import Page
from edstatus.paging.selectors import preference_of


class Inbox(Page):
    roles = PEOPLE
    template = "inbox/list.html"

    def context(self) -> dict[str, Any]:
        pages = self.user.pages.select_related("message").order_by("-message_id")
        return {"rows": self.paged(pages), "preference": preference_of(self.user)}
