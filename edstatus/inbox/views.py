from typing import Any

from edstatus.accounts.roles import PEOPLE
from edstatus.paging.selectors import preference_of
from edstatus.web.views import Page


class Inbox(Page):
    roles = PEOPLE
    template = "inbox/list.html"

    def context(self) -> dict[str, Any]:
        return {"preference": preference_of(self.user)}
