from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from edstatus.accounts import passwords, second_factor, services, sessions
from edstatus.accounts.forms import CodeForm, PasswordForm, RecoveryForm, SignInForm, TermsForm
from edstatus.accounts.models import TERMS_VERSION, User
from edstatus.accounts.roles import EVERYONE, PEOPLE
from edstatus.core.errors import Conflict
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword
from edstatus.web.views import FormPage, is_local


def next_page(request: HttpRequest) -> str:
    wanted = request.GET.get("next", "")
    return wanted if is_local(wanted) else "/"


def onward(request: HttpRequest, page: str) -> HttpResponse:
    """To another step, which still ends at the page that was wanted."""
    return redirect_to_login(next_page(request), reverse(page))


def admit(request: HttpRequest, user: User) -> HttpResponse:
    """With neither password nor code, for the demo's buttons."""
    sessions.begin(request, user, by_password=False)
    return redirect(next_page(request))


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def sign_in(request: HttpRequest) -> HttpResponse:
    form = SignInForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            user = passwords.verify(request, **form.cleaned_data)
        except ValidationError as error:
            form.add_error("password", error)
        else:
            if user.has_second_factor:
                sessions.await_code(request, user)
                return onward(request, "code")
            sessions.begin(request, user)
            return redirect(next_page(request))
    return render(
        request, "accounts/sign_in.html", {"form": form, "admitted": False}, status=400 if form.errors else 200
    )


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def enter_code(request: HttpRequest) -> HttpResponse:
    user = sessions.awaited(request)
    if user is None:
        if request.user.is_authenticated:
            return redirect(next_page(request))
        if sessions.stop_waiting(request):
            messages.error(request, "That sign-in has lapsed. Enter your password again, then the code.")
        return onward(request, "sign-in")
    recovery = "recovery" in request.GET
    form = (RecoveryForm if recovery else CodeForm)(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            left = second_factor.verify(user=user, code=form.cleaned_data["code"])
        except ValidationError as error:
            form.report(error)
        except Conflict as error:
            form.add_error(None, str(error))
        else:
            sessions.begin(request, user)
            if left is not None:
                advice = "Under My account you can make new ones, or move to another phone."
                messages.success(request, f"You used a recovery code, and have {left or 'none'} left. {advice}")
            return redirect(next_page(request))
    context = {"form": form, "username": user.username, "recovery": recovery, "next": next_page(request)}
    return render(request, "accounts/code.html", context, status=400 if form.errors else 200)


@login_not_required
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    sessions.end(request)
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


class Password(BehindPassword):
    roles = PEOPLE
    title = "Choose a new password"
    lead = "It is your signature in the portal, so nobody else may know it."
    button = "Change password"

    def form(self, **bound: Any) -> Form:
        form = PasswordForm(user=self.user, **bound)
        if self.user.must_change_password and sessions.gave_password_lately(self.request):
            del form.fields["password"]
        return form

    def change(self, form: Form) -> HttpResponse:
        response = super().change(form)
        update_session_auth_hash(self.request, self.user)
        return response

    def perform(self, values: dict[str, Any]) -> str:
        keep = values.get("keep_tokens", False)
        services.change_password(actor=self.user, password=values["new_password"], keep_tokens=keep)
        return "Your password is changed. Any other device is signed out."

    def back(self) -> str:
        return next_page(self.request)
