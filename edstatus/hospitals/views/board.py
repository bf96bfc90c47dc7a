from typing import Any

from edstatus.accounts.roles import EVERYONE
from edstatus.core.views import Page
from edstatus.county.selectors import current_county
from edstatus.hospitals import drawing
from edstatus.hospitals.board import board


class Board(Page):
    roles = EVERYONE
    template = "hospitals/board.html"

    def context(self) -> dict[str, Any]:
        county = current_county()
        return {"rows": drawing.rows(county, board(county)).values()}
