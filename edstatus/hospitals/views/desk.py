from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse
from django.urls import reverse

from edstatus.accounts import passwords
from edstatus.accounts.models import User
from edstatus.accounts.roles import REPORTERS
from edstatus.county.selectors import current_county
from edstatus.hospitals import census, selectors
from edstatus.hospitals.forms import CensusForm
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.regions import last_counts
from edstatus.hospitals.score import FIELDS
from edstatus.hospitals.services import reports
from edstatus.web.forms import Form
from edstatus.web.views import FormPage, Page, SignedIn


def desk_of(hospital: Hospital) -> str:
    return reverse("desk", args=[hospital.slug])


class OneHospital(SignedIn):
    roles = REPORTERS

    def load(self) -> None:
        self.hospital = selectors.hospital_for(self.user, self.kwargs["slug"])

    def back(self) -> str:
        return desk_of(self.hospital)


class Desk(OneHospital, FormPage):
    template = "hospitals/desk.html"

    def form(self, **bound: Any) -> Form:
        # EMS staff are on their own devices. It is the ED's workstation that is shared (Appendix 3, III.E).
        signed = current_county().sign_updates and not self.user.is_ems
        initial = {**last_counts(self.hospital), "username": self.user.username}
        return CensusForm(initial=initial, by_phone=self.user.is_ems, signed=signed, **bound)

    def context(self) -> dict[str, Any]:
        return {"hospital": self.hospital}

    def submit(self, form: Form) -> HttpResponse:
        values = form.cleaned_data
        self.signer = self._verify(values["username"], values.pop("password")) if "password" in values else self.user
        county, last = current_county(), self.hospital.report
        oddities = census.oddities(county.score, values, last)
        if last and values["based_on"] not in (None, last.pk) and last.census.items() - values.items():
            when = county.clock(last.reported_at)
            oddities.insert(
                0, f"{last.signed_by} sent other figures at {when}, scoring {last.score}. Yours replace them."
            )
        # A confirmation holds for these figures alone.
        figures = " ".join(map(str, [self.hospital.report_id, *(values[name] for name in FIELDS)]))
        if oddities and values["confirmed"] != figures:
            return self.show(400, form=form, oddities=oddities, figures=figures)
        return super().submit(form)

    def perform(self, values: dict[str, Any]) -> str:
        caller = values.get("phoned_in_by", "")
        report = reports.submit_report(actor=self.signer, hospital=self.hospital, census=values, phoned_in_by=caller)
        return f"Update sent at {current_county().clock(report.reported_at)}. The score is {report.score}."

    def _verify(self, username: str, password: str) -> User:
        try:
            signer = passwords.verify(self.request, username, password)
            selectors.require_access(signer, self.hospital)
        except ValidationError as error:
            raise ValidationError({"password": error.messages}) from None
        except PermissionDenied:
            raise ValidationError({"username": f"This account cannot sign for {self.hospital.name}."}) from None
        if not signer.is_ready:
            raise ValidationError({"username": "Sign in once yourself first, to accept the terms and set a password."})
        return signer


class History(OneHospital, Page):
    template = "hospitals/history.html"

    def context(self) -> dict[str, Any]:
        reports = self.hospital.reports.select_related("signed_by").order_by("-pk")
        return {"hospital": self.hospital, "rows": self.paged(reports)}
