from typing import Any

from edstatus.accounts.roles import REPORTERS
from edstatus.audit.selectors import entries_for
from edstatus.web.views import Page


class Audit(Page):
    roles = REPORTERS
    template = "audit/list.html"

    def context(self) -> dict[str, Any]:
        hospital = self.request.GET.get("hospital", "")
        return {"hospital": hospital, "rows": self.paged(entries_for(self.user, hospital))}
