from typing import Any

from edstatus.accounts.roles import PEOPLE
from edstatus.core.views import Page
from edstatus.inbox.selectors import inbox
from edstatus.paging.selectors import preference_of


class Inbox(Page):
    roles = PEOPLE
    template = "inbox/list.html"

    def context(self) -> dict[str, Any]:
        return {"rows": self.paged(inbox(self.user)), "preference": preference_of(self.user)}
