from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from edstatus.accounts.models import Organization
from edstatus.accounts.roles import EVERYONE
from edstatus.county.selectors import current_county
from edstatus.web.views import Page

LONGEST_AREA = 200
# With more hospitals than this, a phone offers the choice of area before them, and not after.
FEW = 12


class Board(Page):
    roles = EVERYONE
    template = "hospitals/board.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        if not self.user.is_wall:
            return self.show()
        has_door = self.user.organization.kind == Organization.Kind.HOSPITAL
        return render(request, "hospitals/wall.html", {**self.context(), "has_door": has_door})

    def context(self) -> dict[str, Any]:
        area, county = self.request.GET.get("area", "")[:LONGEST_AREA], current_county()
        return {"area": area, "has_areas": area or len(county.areas) > 1, "is_long": len(county.hospitals) > FEW}
