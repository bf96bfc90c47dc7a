from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from edstatus.accounts import passwords
from edstatus.accounts.models import User
from edstatus.accounts.roles import REPORTERS
from edstatus.county.scores import BEDS_AND_COUNTS
from edstatus.county.selectors import current_county
from edstatus.hospitals import census, selectors, status_hours
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.services import reports
from edstatus.hospitals.update_form import UpdateForm, last_figures, update_owed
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

    def load(self) -> None:
        super().load()
        self.county = current_county()

    def get(self, request: HttpRequest) -> HttpResponse:
        return super().get(request) if self.county.reports(self.hospital.slug) else self.show()

    def post(self, request: HttpRequest) -> HttpResponse:
        if self.county.reports(self.hospital.slug):
            return super().post(request)
        messages.error(request, f"Nothing was sent: {self.hospital.name} has no score to update.")
        return redirect(self.back())

    @property
    def signed(self) -> bool:
        """EMS staff are on their own devices. It is the ED's workstation that is shared (Appendix 3, III.E)."""
        return self.county.sign_updates and not self.user.is_ems

    def form(self, **bound: Any) -> Form:
        initial = {**last_figures(self.hospital), "username": self.user.username}
        score = census.score_of(self.county)
        return UpdateForm(score, initial=initial, by_phone=self.user.is_ems, signed=self.signed, **bound)

    def context(self) -> dict[str, Any]:
        asked_for = self.request.method == "POST" or "update" in self.request.GET
        return {
            "hospital": self.hospital,
            "has_statuses": self.county.statuses and self.hospital.slug not in self.county.special_purpose,
            "form_is_open": asked_for or update_owed(self.hospital, self.county),
            "send": "Sign and send" if self.signed else "Send",
        }

    def submit(self, form: Form) -> HttpResponse:
        values = form.cleaned_data
        self.signer = self._verify(values["username"], values.pop("password")) if "password" in values else self.user
        score, last = census.score_of(self.county), self.hospital.report
        oddities = census.oddities(score, values, last)
        if last and values["based_on"] not in (None, last.pk) and last.census.items() - values.items():
            when = self.county.clock(last.reported_at)
            oddities.insert(
                0, f"{last.signed_by} sent other figures at {when}, scoring {last.score}. Yours replace them."
            )
        # A confirmation holds for these figures alone.
        figures = " ".join(map(str, [self.hospital.report_id, *(values[each.key] for each in score.inputs)]))
        if oddities and values["confirmed"] != figures:
            return self.show(400, form=form, oddities=oddities, figures=figures, send="Yes, send it")
        return super().submit(form)

    def perform(self, values: dict[str, Any]) -> str:
        caller = values.get("phoned_in_by", "")
        report = reports.submit_report(actor=self.signer, hospital=self.hospital, census=values, phoned_in_by=caller)
        return f"Update sent at {self.county.clock(report.reported_at)}. The score is {report.score}."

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
        county = current_county()
        page, rules = self.paged(reports), county.score
        statuses = status_hours.lately(county, self.hospital)
        # An update keeps the boxes that the county's score had then.
        labels = {each.key: each.label for each in (*BEDS_AND_COUNTS, *(rules.inputs if rules else ()))}
        # In the form's order, since PostgreSQL keeps JSON in an order of its own.
        given = dict.fromkeys(key for each in page for key in each.census)
        keys = [key for key in labels | given if key in given]
        return {
            "hospital": self.hospital,
            "title": f"{'History of' if statuses.hours or not rules else 'Updates from'} {self.hospital.name}",
            "statuses": statuses,
            "spans": status_hours.SPANS,
            "has_updates": bool(page) or county.reports(self.hospital.slug),
            "rows": page,
            "columns": [labels.get(key, key) for key in keys],
            "updates": [(each, [each.census.get(key, "") for key in keys]) for each in page],
        }
