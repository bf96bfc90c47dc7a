from typing import Any

from edstatus.accounts.roles import EVERYONE
from edstatus.county.selectors import current_county
from edstatus.hospitals import drawing
from edstatus.hospitals.board import board, in_area
from edstatus.web.views import Page


class Board(Page):
    roles = EVERYONE
    template = "hospitals/board.html"

    def context(self) -> dict[str, Any]:
        county, area = current_county(), self.request.GET.get("area", "")
        shown = in_area(county, board(county), area)
        return {"rows": drawing.rows(county, shown).values(), "area": area, "narrowed": area in county.areas}
