from edstatus.hospitals.services import statuses
from edstatus.hospitals.views.desk import OneHospital
from edstatus.web.views import Button


class Change(OneHospital, Button):
    """The button is named `set` or `clear`, and its value is the status. My ED then shows how it stands."""

    def perform(self) -> str:
        pressed = self.request.POST
        change = statuses.clear_status if "clear" in pressed else statuses.set_status
        change(actor=self.user, hospital=self.hospital, status=pressed.get("clear") or pressed.get("set", ""))
        return ""
