from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.urls import reverse

from destinations.medalerts import forms, selectors
from destinations.medalerts.offers import offers_of
from destinations.medalerts.services import identity, registration, scene
from destinations.medalerts.views.incidents import OneIncident
from edstatus.accounts.roles import REPORTERS
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals.selectors import hospital_for
from edstatus.web.forms import Form
from edstatus.web.views import FormPage, Page


class Patients(OneIncident, Page):
    template = "medalerts/patients.html"

    def load(self) -> None:
        super().load()
        selectors.require_oversees(self.user, self.incident)

    def context(self) -> dict[str, Any]:
        return {"incident": self.incident}


class Register(OneIncident, FormPage):
    roles = REPORTERS
    template = "medalerts/register.html"

    def load(self) -> None:
        super().load()
        self.incident = self.incident.merged_into or self.incident
        self.hospital = hospital_for(self.user, self.kwargs["slug"])

    def form(self, **bound: Any) -> Form:
        return forms.RegisterForm(initial={"acuity": ""}, **bound)

    def context(self) -> dict[str, Any]:
        others = [each.incident for each in offers_of(self.hospital.pk) if each.incident != self.incident]
        return {"incident": self.incident, "hospital": self.hospital, "others": others}

    def perform(self, values: dict[str, Any]) -> str:
        if doubts := registration.doubts(self.incident, self.hospital, tag=values["tag"], walk_in=values["walk_in"]):
            raise Conflict(f'{doubts[0]} Register them there, or tick "walk-in" if this is someone else.')
        given = {name: values[name] for name in ("tag", "acuity", "walk_in")}
        if colours := registration.colours_to_choose(self.incident, self.hospital, **given):
            raise ValidationError({"acuity": f"Is this patient {' or '.join(colours)}? Choose, then Register."})
        # The page has no form once the incident is closed.
        patient = registration.register(
            actor=self.user, incident=self.incident, hospital=self.hospital, begun_while_open=True, **values
        )
        came = (
            f"from {patient.transport.unit}"
            if patient.transport
            else "a walk-in"
            if patient.walk_in
            else "from the scene"
        )
        return f"{patient} is registered: {patient.acuity or 'not triaged'}, {came}."

    def back(self) -> str:
        return reverse("register", args=[self.incident.pk, self.hospital.slug])


class OnePatient(OneIncident):
    def load(self) -> None:
        super().load()
        self.patient = selectors.patient_for(self.user, self.incident, self.kwargs["number"])

    def back(self) -> str:
        if self.user.is_ed_staff:
            return reverse("register", args=[self.incident.pk, self.user.organization.slug])
        return reverse("patients", args=[self.incident.pk])


class Describe(OnePatient, FormPage):
    def load(self) -> None:
        super().load()
        if not self.user.is_ed_staff:
            selectors.require_runs(self.user, self.incident)
        self.title = f"{self.incident.label}: patient {self.patient.number}"

    def form(self, **bound: Any) -> Form:
        initial = {
            **vars(self.patient),
            "hospital": self.patient.hospital,
            "parents": ", ".join(map(str, self.patient.parents)),
        }
        form = forms.PatientForm(county=current_county(), initial=initial, **bound)
        for name in ("hospital", "trauma", "categories", "parents") if self.patient.left else ():
            del form.fields[name]
        return form

    def perform(self, values: dict[str, Any]) -> str:
        return (
            f"{scene.describe(actor=self.user, incident=self.incident, number=self.patient.number, **values)} is saved."
        )


class Unregister(OnePatient, FormPage):
    roles = REPORTERS
    form_class = Form
    lead = "For a mistake. Its tag and any name are removed."
    button = "Take it back"
    grave = True

    def load(self) -> None:
        super().load()
        self.title = f"Take back the registration of patient {self.patient.number}"

    def perform(self, values: dict[str, Any]) -> str:
        registration.unregister(actor=self.user, incident=self.incident, number=self.patient.number)
        return f"{self.patient} is no longer registered."


class Identity(OnePatient, FormPage):
    roles = REPORTERS
    lead = "For the receiving hospital and EMS staff alone. This view has been logged."

    def form(self, **bound: Any) -> Form:
        self.title = f"{self.incident.label}: who is patient {self.patient.number}?"
        known = identity.read(actor=self.user, incident=self.incident, number=self.patient.number)
        return forms.IdentityForm(initial=vars(known), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        return (
            f"{identity.write(actor=self.user, incident=self.incident, number=self.patient.number, **values)} is saved."
        )


class Search(FormPage):
    """By POST, so that a name is never in an address, a history or a proxy's log."""

    roles = REPORTERS
    template = "medalerts/search.html"
    form_class = forms.SearchForm
    button = "Search"

    def submit(self, form: Form) -> HttpResponse:
        return self.show(form=form, searched=True, matches=identity.search(actor=self.user, **form.cleaned_data))
