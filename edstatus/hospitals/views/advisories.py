from functools import partial
from typing import Any

from edstatus.accounts.roles import REPORTERS
from edstatus.hospitals import selectors
from edstatus.hospitals.forms import AdvisoryForm
from edstatus.hospitals.services import advisories
from edstatus.hospitals.views.desk import OneHospital, desk_of
from edstatus.web.views import FormPage, button


class Post(OneHospital, FormPage):
    form_class = AdvisoryForm
    title = "Post an advisory"
    lead = "It tells crews of a service that you cannot give for now. It does not turn ambulances away."
    button = "Post and page crews"

    def perform(self, values: dict[str, Any]) -> str:
        advisories.post_advisory(actor=self.user, hospital=self.hospital, **values)
        return "The advisory is on the board. Clear it when it no longer holds."


_button = partial(button, name="advisory", find=selectors.advisory_for, back=lambda each, user: desk_of(each.hospital))
confirm = _button(advisories.confirm_advisory, REPORTERS, done="The advisory stays on the board.")
clear = _button(advisories.clear_advisory, REPORTERS, done="The advisory is cleared.")
