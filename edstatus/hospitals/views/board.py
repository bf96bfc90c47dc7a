from typing import Any

from edstatus.accounts.roles import EVERYONE
from edstatus.web.views import Page

LONGEST_AREA = 200


class Board(Page):
    roles = EVERYONE
    template = "hospitals/board.html"

    def context(self) -> dict[str, Any]:
        return {"area": self.request.GET.get("area", "")[:LONGEST_AREA]}
