from contextlib import suppress
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from destinations.medalerts import forms, likeness, selectors
from destinations.medalerts.models import Incident
from destinations.medalerts.report import report
from destinations.medalerts.services import incidents
from destinations.medalerts.services.common import address_of
from destinations.medalerts.table import table
from destinations.medalerts.words import in_words
from destinations.transports.forms.trips import WhyForm
from edstatus.accounts.roles import DECIDERS, DISPATCH, PEOPLE, Role
from edstatus.audit.services import record
from edstatus.county.selectors import current_county
from edstatus.web.exports import csv_file
from edstatus.web.forms import Form
from edstatus.web.views import Button, FormPage, Page, SignedIn


class Incidents(Page):
    roles = PEOPLE
    template = "medalerts/list.html"


class Declare(FormPage):
    roles = DECIDERS
    template = "medalerts/declare.html"
    incident: Incident | None = None

    def form(self, **bound: Any) -> Form:
        form = forms.DeclareForm(county=current_county(), at_scene=self.user.role in incidents.AT_SCENES, **bound)
        if not self.user.is_ems:
            del form.fields["overload"]
        return form

    def submit(self, form: Form) -> HttpResponse:
        assert isinstance(form, forms.DeclareForm)
        values = form.cleaned_data
        self.details = {
            name: values.get(name, False) for name in ("title", "hazmat", "overload", "drill", "trauma", "area")
        }
        self.details |= {"patients": form.take_counts(), "location": form.location()}
        few = [] if values["confirmed"] or values["join"] or not values["title"] else incidents.too_few(**self.details)
        if not few:
            with suppress(incidents.AlreadyDeclared):
                return super().submit(form)
        draft = Incident(title=values["title"], drill=values["drill"], overload=self.details["overload"])
        likeness.place(draft, self.details["location"])
        alike = likeness.alike(draft)
        return self.show(400, form=form, doubts=few, alike=alike, seen=" ".join(str(each.pk) for each in alike))

    def perform(self, values: dict[str, Any]) -> str:
        if values["join"]:
            seen = {name: self.details[name] for name in ("patients", "hazmat", "location")}
            self.incident = incidents.join(actor=self.user, incident=values["join"], **seen)
            return f"You have joined {self.incident}. No second one was declared."
        distinct_from = [int(each) for each in values["distinct_from"].split()]
        self.incident = incidents.declare(actor=self.user, distinct_from=distinct_from, **self.details)
        return "Declared. The hospitals are being polled."

    def back(self) -> str:
        return address_of(self.incident) if self.incident else reverse("med-alerts")


class Warn(FormPage):
    roles = {Role.ED_STAFF}
    form_class = forms.WarningForm
    title = "Raise the alarm"
    lead = "For patients who reach you before any notice does. Dispatch can then declare a Med-Alert."
    button = "Page dispatch and on-call staff"
    grave = True

    def perform(self, values: dict[str, Any]) -> str:
        incidents.report_from_hospital(actor=self.user, **values)
        return "The alarm is raised. How far its page has got is shown below."

    def back(self) -> str:
        return reverse("contact")


class OneIncident(SignedIn):
    roles = PEOPLE

    def load(self) -> None:
        self.incident = selectors.incident_for(self.user, self.kwargs["pk"])

    def back(self) -> str:
        return address_of(self.incident.merged_into or self.incident)


class Running(OneIncident):
    """For the scene lead, dispatchers and EMS staff."""

    def load(self) -> None:
        super().load()
        selectors.require_runs(self.user, self.incident)


class Overview(OneIncident, FormPage):
    """Its form posts a message."""

    template = "medalerts/incident.html"
    button = "Post"

    def form(self, **bound: Any) -> Form:
        form = forms.MessageForm(**bound)
        if not selectors.runs(self.user, self.incident):
            del form.fields["page_hospitals"]
        return form

    def perform(self, values: dict[str, Any]) -> str:
        incidents.post_message(actor=self.user, incident=self.incident, **values)
        return ""

    def context(self) -> dict[str, Any]:
        mapped = self.incident.state != Incident.State.CLOSED and not self.incident.overload
        # At a scene the signal may be poor, so a phone fetches the map only when asked. Its long lists are folded.
        on_phone = "Mobi" in self.request.headers.get("User-Agent", "")
        return {"incident": self.incident, "mapped": mapped, "on_phone": on_phone}


class Update(Running, FormPage):
    template = "medalerts/update.html"
    title = "Update the incident"
    lead = "The hospitals are paged."

    def form(self, **bound: Any) -> Form:
        self.asked = forms.UpdateForm(county=current_county(), at_scene=False, initial=vars(self.incident), **bound)
        return self.asked

    def perform(self, values: dict[str, Any]) -> str:
        changes = {"title": values["title"], "hazmat": values["hazmat"], "location": self.asked.location()}
        if changes["location"] == self.incident.point:  # the map starts with the scene on it
            del changes["location"]
        incidents.update(actor=self.user, incident=self.incident, **changes)
        return ""


class Leaders(OneIncident, FormPage):
    roles = DECIDERS
    title = "Hand over"
    lead = "The scene lead decides where patients go. The incident commander is told of every vehicle sent."

    def load(self) -> None:
        super().load()
        selectors.require_oversees(self.user, self.incident)

    def form(self, **bound: Any) -> Form:
        return forms.LeadersForm(
            initial={name: getattr(self.incident, name) for name in forms.LeadersForm.base_fields}, **bound
        )

    def perform(self, values: dict[str, Any]) -> str:
        incidents.hand_over(actor=self.user, incident=self.incident, **values)
        return ""


class TakeLead(OneIncident, Button):
    roles = incidents.AT_SCENES

    def perform(self) -> str:
        incidents.hand_over(actor=self.user, incident=self.incident, scene_lead=self.user)
        return "You are the scene lead."


class End(Running, FormPage):
    template = "medalerts/end.html"
    form_class = Form
    title = "End the Med-Alert"
    button = "The scene is clear: end it"
    grave = True

    def load(self) -> None:
        super().load()
        there = table(self.incident, self.user).at_scene
        left = sum(there.values())
        waiting = f"{left} still shown at the scene ({in_words(there)}) will count as not transported. " if left else ""
        self.lead = f"{waiting}Hospitals go on entering patients until dispatch closes it."
        if self.incident.overload:
            self.button, self.lead = "End it", "Centralized routing ends with it, unless another Med-Alert is active."

    def context(self) -> dict[str, Any]:
        return {"incident": self.incident, "alike": likeness.alike(self.incident)}

    def perform(self, values: dict[str, Any]) -> str:
        incidents.end(actor=self.user, incident=self.incident)
        return "Ended."


class Close(OneIncident, FormPage):
    roles = DISPATCH
    title = "Close the Med-Alert"
    lead = "Hospitals can then enter no more patients, beyond one that somebody is entering now."
    button = "Close it"

    def form(self, **bound: Any) -> Form:
        return WhyForm(**bound) if incidents.is_early(self.incident) else Form(**bound)

    def perform(self, values: dict[str, Any]) -> str:
        incidents.close(actor=self.user, incident=self.incident, **values)
        return "Closed."


class Report(OneIncident, Page):
    template = "medalerts/report.html"

    def context(self) -> dict[str, Any]:
        return {"incident": self.incident, "report": report(self.incident, self.user)}


class ReportFile(OneIncident):
    def get(self, request: HttpRequest) -> HttpResponse:
        record(self.user, "export.downloaded", f"Report of {self.incident}")
        name = f"{self.incident}.csv".lower().replace(" ", "-")
        return csv_file(name, report(self.incident, self.user).rows())
