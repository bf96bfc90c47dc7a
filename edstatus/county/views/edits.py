"""Changing the county without a text editor. Each page makes a new version of the file, and previews it."""

import re
from copy import copy
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse

from edstatus.accounts.roles import ADMINS
from edstatus.core.errors import Conflict
from edstatus.county.editing import Draft
from edstatus.county.forms import edits
from edstatus.county.models import CountyVersion
from edstatus.county.selectors import current_version
from edstatus.county.views.versions import preview
from edstatus.web.forms import Form
from edstatus.web.views import FormPage, Page, SignedIn

NAME = "this edit"
# Nobody has seen the draft's lines or keys, so they would be no help.
WHERE = re.compile(rf"^{NAME}(, line \d+)?: ([\w.]+: )?")


def preview_draft(page: SignedIn, draft: Draft, edit: str = "") -> HttpResponse:
    try:
        return preview(page, draft.text, NAME, edit)
    except ValidationError as error:
        raise ValidationError([WHERE.sub("", each) for each in error.messages]) from None


class EditPage(FormPage):
    roles = ADMINS
    button = "Preview changes"

    def load(self) -> None:
        self.open(current_version())

    def open(self, version: CountyVersion) -> None:
        self.version = version

    def get(self, request: HttpRequest) -> HttpResponse:
        """A preview leads back here with what was typed."""
        return self.show(form=self.form(data=request.GET) if "based_on" in request.GET else self.form())

    def form(self, **bound: Any) -> Form:
        return super().form(initial={"based_on": self.version.number}, county=self.version.county, **bound)

    def submit(self, form: Form) -> HttpResponse:
        if not self._is_unchanged_since(form.cleaned_data["based_on"]):
            raise Conflict(f"Someone has loaded {self.version}, which changes this part too. Open the page again.")
        draft = Draft(self.version.text)
        self.write(form, draft)
        typed = {name: self.request.POST.getlist(name) for name in form.fields}
        return preview_draft(self, draft, f"{self.request.path}?{urlencode(typed, doseq=True)}")

    def _is_unchanged_since(self, number: int) -> bool:
        """Somebody's change to another part of the county is no reason to type this again."""
        if number == self.version.number:
            return True
        earlier = copy(self)
        try:
            earlier.open(CountyVersion.objects.get(number=number))
        except (CountyVersion.DoesNotExist, Http404):
            return False
        then, now = ({each.name: each.initial for each in page.form()} | {"based_on": 0} for page in (earlier, self))
        return then == now

    def write(self, form: Any, draft: Draft) -> None:
        form.write(draft)

    def back(self) -> str:
        return reverse("county")


class Numbers(EditPage):
    form_class = edits.Numbers
    title = "Phone numbers"


class Designations(EditPage):
    form_class = edits.Designations
    template = "county/designations.html"
    title = "Designations"
    lead = "A patient in a category goes to a hospital that is ticked in its column."


class Rotation(EditPage):
    form_class = edits.Rotation
    title = "Rotation order"
    lead = "Under rotation, hospitals take ambulances in this order. It also breaks ties, and orders the board."


class Intervals(EditPage):
    form_class = edits.Intervals
    title = "Intervals"
    lead = "Each is in minutes."


class Hours(EditPage):
    form_class = edits.Hours
    title = "Business hours and holidays"
    lead = "Routine messages to on-call staff wait for these hours, which are in the county's time."


class Hospitals(Page):
    roles = ADMINS
    template = "county/hospitals.html"


class OneHospital(EditPage):
    form_class = edits.OneHospital
    template = "county/hospital.html"

    def open(self, version: CountyVersion) -> None:
        super().open(version)
        self.hospital = self.version.county.by_slug.get(self.kwargs.get("slug", ""))
        if self.kwargs and self.hospital is None:
            raise Http404
        self.title = self.hospital.name if self.hospital else "Add a hospital"

    def form(self, **bound: Any) -> Form:
        return super().form(hospital=self.hospital, **bound)

    def write(self, form: Any, draft: Draft) -> None:
        if not (self.hospital and "remove" in self.request.POST):
            form.write(draft)
        elif len(draft.county.hospitals) == 1:
            raise ValidationError("A county needs at least one hospital. Add another first.")
        else:
            draft.remove_hospital(self.hospital.slug)

    def back(self) -> str:
        return reverse("county-hospitals")
