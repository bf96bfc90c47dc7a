from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header

from edstatus.accounts.roles import ADMINS
from edstatus.core.errors import Conflict
from edstatus.county import loader, services
from edstatus.county.changes import emptied_lists
from edstatus.county.forms.files import ConfirmForm, UploadForm
from edstatus.county.models import CountyVersion
from edstatus.county.replaying import replay
from edstatus.county.schema import County
from edstatus.county.selectors import current_version
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword
from edstatus.web.views import FormPage, SignedIn, is_local


def preview(page: SignedIn, text: str, name: str, edit: str = "") -> HttpResponse:
    """Every new version passes through this page. `edit` leads back to the form that made it, as filled in."""
    current, changes = services.preview(actor=page.user, text=text, name=name)
    county = loader.parse(text, name)
    context = {
        "name": name,
        "current": current,
        "changes": changes,
        "warnings": [*emptied_lists(current.county, county), *loader.warnings(text, name)],
        "replay": replay(current, county) if changes else None,
        "form": ConfirmForm(initial={"text": text, "replaces": current.number}),
        "edit": edit,
    }
    return render(page.request, "county/preview.html", context)


def _parts(county: County) -> list[tuple[str, str, str]]:
    """Each form, with how its part stands."""
    hours, pads = county.business_hours, sum(each.helipad for each in county.hospitals)
    turns = ", ".join(county.by_slug[slug].name for slug in county.rotation)
    return [
        (
            "Phone numbers",
            "county-numbers",
            f"When the portal is down: {county.fallback_name}, {county.fallback_phone}",
        ),
        ("Hospitals and helipads", "county-hospitals", f"{len(county.hospitals)} in all, {pads} with a helipad"),
        ("Designations", "county-designations", ", ".join(each.label for each in county.categories) or "None"),
        ("Rotation order", "county-rotation", turns or "None"),
        ("Intervals", "county-intervals", "Updates, reminders and escalation"),
        (
            "Hours and holidays",
            "county-hours",
            f"{hours.opens:%H:%M} to {hours.closes:%H:%M}. Holidays: {len(hours.holidays)}",
        ),
    ]


class Versions(FormPage):
    roles = ADMINS
    template = "county/versions.html"
    form_class = UploadForm
    button = "Preview changes"

    def context(self) -> dict[str, Any]:
        current = current_version()
        return {
            "versions": CountyVersion.objects.select_related("loaded_by").defer("text").order_by("-number"),
            "parts": _parts(current.county),
            "warnings": current.warnings,
            "straight_lines": not current.county.roads and not settings.OSRM_URL,
        }

    def submit(self, form: Form) -> HttpResponse:
        return preview(self, form.cleaned_data["text"], str(form.files["text"]))


class Load(BehindPassword):
    roles = ADMINS
    form_class = ConfirmForm
    title = "Load the county file"
    button = "Try again"

    def form(self, **bound: Any) -> Form:
        form = super().form(**bound)
        if services.loosens_sign_in(self.request.POST.get("text", "")):
            self.lead = "This version drops a second factor or the signing of updates, so it takes your password."
        else:
            del form.fields["password"]
        return form

    def get(self, request: HttpRequest) -> HttpResponse:
        return redirect(self.back())

    def submit(self, form: Form) -> HttpResponse:
        try:
            return super().submit(form)
        except Conflict:
            if not is_local(edit := self.request.POST.get("edit", "")):
                raise
            messages.error(self.request, "Someone else changed the county after your preview. Preview yours again.")
            return redirect(edit)

    def perform(self, values: dict[str, Any]) -> str:
        return f"Version {services.load_version(actor=self.user, **values).number} is now in force."

    def back(self) -> str:
        return reverse("county")


class Download(SignedIn):
    roles = ADMINS

    def get(self, request: HttpRequest) -> HttpResponse:
        version = get_object_or_404(CountyVersion, number=self.kwargs["number"])
        disposition = content_disposition_header(True, f"county-{version.number}.toml")
        return HttpResponse(version.text, "application/toml", headers={"Content-Disposition": disposition})
