from fractions import Fraction
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts import passwords
from edstatus.accounts.models import User
from edstatus.accounts.roles import REPORTERS
from edstatus.county.schema import Score
from edstatus.county.selectors import current_county
from edstatus.hospitals import census, selectors
from edstatus.hospitals.forms import CensusForm
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.score import FIELDS, load_level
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
        last = self.hospital.report.census if self.hospital.report else {}
        # EMS staff are on their own devices. It is the ED's workstation that is shared (Appendix 3, III.E).
        signed = current_county().sign_updates and not self.user.is_ems
        initial = {**last, "username": self.user.username, "based_on": self.hospital.report_id or 0}
        return CensusForm(initial=initial, by_phone=self.user.is_ems, signed=signed, **bound)

    def context(self) -> dict[str, Any]:
        hospital, county, now = self.hospital, current_county(), timezone.now()
        score = hospital.score_at(now, county)
        return {
            "hospital": hospital,
            "score": score,
            "load": load_level(county.score, score),
            "overdue": now >= hospital.due_at,
            "interval": hospital.interval_minutes(county),
            "alert": selectors.awaited_answers().filter(hospital=hospital).last(),
            "closure": selectors.unfinished_closures().filter(hospital=hospital).first(),
            "advisories": selectors.standing_advisories().filter(hospital=hospital),
            "recent": hospital.reports.select_related("signed_by").order_by("-pk")[:5],
            "score_rules": _as_fractions(county.score),
        }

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


def _as_fractions(rules: Score) -> dict[str, object]:
    """For static/js/score.js, which must round exactly as the server does."""
    return {
        "full": rules.full,
        "weights": {name: str(Fraction(weight)) for name, weight in rules.weights},
        "multipliers": [str(Fraction(each)) for each in rules.multipliers],
    }
