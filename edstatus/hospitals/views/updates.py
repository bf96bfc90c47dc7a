"""On-call staff asking for updates sooner."""

from typing import Any

from edstatus.accounts.roles import EMS
from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.hospitals.forms import AlertForm, IntervalForm
from edstatus.hospitals.services import alerts, reminders
from edstatus.web.forms import Form
from edstatus.web.views import FormPage, button


class Interval(FormPage):
    roles = EMS
    form_class = IntervalForm
    title = "Set the update interval"
    button = "Set interval"

    def load(self) -> None:
        self.lead = (
            "It applies at once, counting from each hospital's last update, and stays until you change it. "
            f"Enter {current_county().intervals.update_minutes} to go back to normal."
        )

    def perform(self, values: dict[str, Any]) -> str:
        reminders.set_interval(actor=self.user, **values)
        return f"{values['hospital'] or 'Every hospital'} must now update every {values['minutes']} min."


class Alert(FormPage):
    roles = EMS
    title = "Issue an Emergency Update Alert"
    lead = "Each hospital is paged, and its alarm repeats until it sends an update."
    button = "Alert these hospitals"
    grave = True

    def form(self, **bound: Any) -> Form:
        return AlertForm(initial={"hospitals": list(selectors.hospitals())}, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        alerts.issue_alert(actor=self.user, **values)
        return "The alert is out. Answers appear here as they come."


end_alert = button(
    alerts.end_alert,
    EMS,
    name="alert",
    find=selectors.alert_for,
    done="The alert is ended.",
)
