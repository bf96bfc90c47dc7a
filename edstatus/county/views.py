from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header

from edstatus.accounts.roles import ADMINS
from edstatus.county import loader, services
from edstatus.county.forms import ConfirmForm, UploadForm
from edstatus.county.models import CountyVersion
from edstatus.county.selectors import current_version
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword
from edstatus.web.views import FormPage, SignedIn


class Versions(FormPage):
    roles = ADMINS
    template = "county/versions.html"
    form_class = UploadForm
    button = "Preview changes"

    def context(self) -> dict[str, Any]:
        current = current_version()
        return {
            "versions": CountyVersion.objects.select_related("loaded_by").defer("text").order_by("-number"),
            "warnings": current.warnings,
            "straight_lines": not current.county.roads and not settings.OSRM_URL,
        }

    def submit(self, form: Form) -> HttpResponse:
        text, name = form.cleaned_data["text"], str(form.files["text"])
        current, changes = services.preview(actor=self.user, text=text, name=name)
        confirm = ConfirmForm(initial={"text": text, "replaces": current.number})
        context = {"name": name, "current": current, "changes": changes, "form": confirm}
        return render(self.request, "county/preview.html", context | {"warnings": loader.warnings(text, name)})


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
