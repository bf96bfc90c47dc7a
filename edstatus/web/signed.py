"""A workstation is often left signed in, so whatever grants or extends access asks for the password again."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from edstatus.accounts import passwords
from edstatus.web.api import ApiView
from edstatus.web.forms import Form
from edstatus.web.views import FormPage


def password_field(label: str, autocomplete: str, hint: str = "") -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=hint,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": autocomplete}),
        error_messages={"required": "Enter the password."},
    )


def signed(form: Form) -> Form:
    """The form, with the user's password as its last field."""
    form.fields["password"] = password_field("Your password", "current-password", "To show that it is you.")
    return form


class BehindPassword(FormPage):
    """A page that draws its own reply overrides `change`, where another would override `submit`."""

    template = "accounts/confirm.html"
    form_class = Form

    def form(self, **bound: Any) -> Form:
        return signed(super().form(**bound))

    def submit(self, form: Form) -> HttpResponse:
        # Before any transaction, which would take back the count of a wrong password.
        if "password" in form.fields:
            passwords.confirm(self.request, self.user, form.cleaned_data.pop("password"))
        return self.change(form)

    def change(self, form: Form) -> HttpResponse:
        return super().submit(form)


class SignedApiView(ApiView):
    """A token is a signature already. A browser's sign-in is not, so its changes also carry `password`."""

    def needs_signature(self) -> bool:
        return True

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.auth or request.method in SAFE_METHODS or not self.needs_signature():
            return
        password = request.data.pop("password") if "password" in request.data else None
        if not (password and isinstance(password, str)):
            raise PermissionDenied("Send your `password` with this request, or use a token.")
        try:
            passwords.confirm(request, self.user, password)
        except ValidationError as error:
            raise PermissionDenied(" ".join(error.messages)) from None
