from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from edstatus.accounts.forms import ReaderForm
from edstatus.accounts.roles import ADMINS, EVERYONE
from edstatus.accounts.services import create_reader
from edstatus.county.selectors import current_county
from edstatus.feed.have import document
from edstatus.hospitals.board import board
from edstatus.hospitals.selectors import hospitals
from edstatus.web.api import FileView
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword


class Have(FileView):
    roles = EVERYONE

    @extend_schema(responses={(200, "application/xml"): str})
    def get(self, request: Request) -> HttpResponse:
        """Current status, as OASIS EDXL-HAVE 1.0."""
        county, joined = current_county(), dict(hospitals().values_list("slug", "joined_at"))
        return HttpResponse(document(county, board(county), joined, demo=bool(settings.DEMO)), "application/xml")


class NewReader(BehindPassword):
    roles = ADMINS
    form_class = ReaderForm
    title = "Give another system the status feed"
    lead = (
        "This makes a token that reads the board, as EDXL-HAVE 1.0 at /api/v1/have/, and changes nothing. "
        "To end it, block its account."
    )
    button = "Make token"

    def change(self, form: Form) -> HttpResponse:
        token, secret = create_reader(actor=self.user, **form.cleaned_data)
        context = {"title": f"Token for {token.name}", "secret": secret, "back": self.back()}
        return render(self.request, "accounts/secret.html", context)

    def back(self) -> str:
        return reverse("manage")
