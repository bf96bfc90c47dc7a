from typing import Any

from destinations.offload import selectors
from destinations.offload.models import Batch
from edstatus.accounts.roles import EMS
from edstatus.live.regions import ANY_EMS_STAFF, Common, Watched
from edstatus.web.views import paged


class Importing(Common):
    roles = EMS

    def watches(self, viewer: None) -> Watched:
        return ["imports"]


class Imports(Importing):
    name, template = "imports", "offload/live/imports.html"
    page: str

    def context(self, viewer: None) -> dict[str, Any]:
        return {"rows": paged(Batch.objects.select_related("by").order_by("-pk"), self.page)}


class Progress(Importing):
    """A large file's preview takes seconds to work out, so the page is sent on to it and it is never pushed."""

    name, template = "import-progress", "offload/live/progress.html"
    pk: int

    def context(self, viewer: None) -> dict[str, Any]:
        return {"batch": selectors.batch_for(ANY_EMS_STAFF, self.pk)}
