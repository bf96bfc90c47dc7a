"""On-call staff's answer to a hospital that asks for a status, such as diversion."""

from typing import Any

from edstatus.accounts.roles import EMS
from edstatus.hospitals import selectors
from edstatus.hospitals.forms import ReasonForm
from edstatus.hospitals.services import statuses
from edstatus.hospitals.views.closures import GivesReason
from edstatus.web.views import button


class Deny(GivesReason):
    roles = EMS
    form_class = ReasonForm
    button = "Deny the request"
    reasons = ("The other hospitals are as busy", "Post an advisory instead")

    def load(self) -> None:
        self.spell = selectors.spell_for(self.user, self.kwargs["pk"])
        self.title = f"Deny {self.spell}"

    def perform(self, values: dict[str, Any]) -> str:
        statuses.deny(actor=self.user, spell=self.spell, **values)
        return f"{self.spell} is denied."


approve = button(statuses.approve, EMS, name="spell", find=selectors.spell_for, done="The request is approved.")
