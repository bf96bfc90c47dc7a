from typing import Any

from edstatus.accounts.roles import PEOPLE
from edstatus.inbox.selectors import inbox
from edstatus.paging.selectors import preference_of
from edstatus.web.views import Page

MOST_SHOWN = 1000  # counting years of them would be slow; the API gives them all


class Inbox(Page):
    roles = PEOPLE
    template = "inbox/list.html"

    def context(self) -> dict[str, Any]:
        return {"rows": self.paged(inbox(self.user)[:MOST_SHOWN]), "preference": preference_of(self.user)}
