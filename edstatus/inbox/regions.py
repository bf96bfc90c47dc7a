from typing import Any

from edstatus.accounts.models import User
from edstatus.accounts.roles import PEOPLE
from edstatus.inbox.selectors import inbox
from edstatus.live.cues import heard
from edstatus.live.listeners import role_screens, user_screens
from edstatus.live.regions import Personal, Watched
from edstatus.web.views import paged

MOST_SHOWN = 1000  # counting years of them would be slow; the API gives them all


class Inbox(Personal):
    name, template, roles = "inbox", "inbox/live/pages.html", PEOPLE
    page: str

    def context(self, viewer: User) -> dict[str, Any]:
        return {"rows": paged(inbox(viewer)[:MOST_SHOWN], self.page)}

    def watches(self, viewer: User) -> Watched:
        return [heard("inbox", user_screens(viewer.pk)), heard("inbox", role_screens(viewer.role))]
