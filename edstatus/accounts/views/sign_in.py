from typing import Any

from django.contrib.auth import login, logout, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from edstatus.accounts import passwords, services
from edstatus.accounts.forms import PasswordForm, SignInForm, TermsForm
from edstatus.accounts.models import TERMS_VERSION, User
from edstatus.accounts.roles import EVERYONE, PEOPLE
from edstatus.accounts.signals import access_changed
from edstatus.core.forms import Form
from edstatus.core.views import FormPage, is_local


def next_page(request: HttpRequest) -> str:
    wanted = request.GET.get("next", "")
    return wanted if is_local(wanted) else "/"


def admit(request: HttpRequest, user: User) -> HttpResponse:
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    access_changed.send(User)
    return redirect(next_page(request))


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def sign_in(request: HttpRequest) -> HttpResponse:
    form = SignInForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            return admit(request, passwords.verify(request, **form.cleaned_data))
        except ValidationError as error:
            form.add_error("password", error)
    return render(
        request, "accounts/sign_in.html", {"form": form, "admitted": False}, status=400 if form.errors else 200
    )


@login_not_required
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    logout(request)
    access_changed.send(User)
    response = redirect("sign-in")
    response["Clear-Site-Data"] = '"storage"'  # a crew's phone keeps the last board and its trip
    return response


class Terms(FormPage):
    roles = EVERYONE
    template = "accounts/terms.html"
    form_class = TermsForm
    button = "Accept and continue"

    def context(self) -> dict[str, Any]:
        return {"version": TERMS_VERSION}

    def perform(self, values: dict[str, Any]) -> str:
        services.accept_terms(actor=self.user)
        return ""

    def back(self) -> str:
        return next_page(self.request)


class Password(FormPage):
    roles = PEOPLE
    form_class = PasswordForm
    title = "Choose a new password"
    lead = "It is your signature in the portal, so nobody else may know it."
    button = "Change password"

    def form(self, **bound: Any) -> Form:
        form = PasswordForm(**bound)
        if self.user.must_change_password:
            del form.fields["password"]
        return form

    def submit(self, form: Form) -> HttpResponse:
        if "password" in form.fields:
            try:
                passwords.verify(self.request, self.user.username, form.cleaned_data["password"])
            except ValidationError as error:
                raise ValidationError({"password": error.messages}) from None
        response = super().submit(form)
        update_session_auth_hash(self.request, self.user)
        return response

    def perform(self, values: dict[str, Any]) -> str:
        services.change_password(actor=self.user, password=values["new_password"])
        return "Your password is changed. Any other device is signed out."

    def back(self) -> str:
        return next_page(self.request)
