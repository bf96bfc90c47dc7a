from typing import Any

import segno
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.safestring import mark_safe

from edstatus.accounts import second_factor, sessions
from edstatus.accounts.forms import SetUpForm
from edstatus.accounts.roles import PEOPLE
from edstatus.accounts.views.sign_in import next_page
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword


class Own(BehindPassword):
    roles = PEOPLE

    def show_codes(self, title: str, codes: list[str]) -> HttpResponse:
        """In the reply itself, never by redirect: that would mean storing them."""
        context = {"title": title, "codes": codes, "back": self.back()}
        return render(self.request, "accounts/recovery_codes.html", context)

    def back(self) -> str:
        return reverse("me")


class SetUp(Own):
    template = "accounts/set_up.html"
    form_class = SetUpForm
    button = "Check the code and finish"

    def load(self) -> None:
        self.is_owed = sessions.unfinished_step(self.request, self.user) is not None

    def form(self, **bound: Any) -> Form:
        form = super().form(**bound)
        if self.is_owed and sessions.gave_password_lately(self.request):
            del form.fields["password"]
        # On a phone, a refusal would otherwise be out of sight, below the picture.
        form.fields["code"].widget.attrs["autofocus"] = self.is_owed and form.is_bound
        return form

    def context(self) -> dict[str, Any]:
        key = sessions.offered_key(self.request)
        address = second_factor.app_address(self.user, key)
        # Black on white in either theme, or a camera may not read it.
        picture = segno.make(address, error="m").svg_inline(scale=4, dark="#000", light="#fff")
        return {
            "admitted": not self.is_owed,
            "key": second_factor.key_to_type(key),
            "address": address,
            "picture": mark_safe(picture),
        }

    def get(self, request: HttpRequest) -> HttpResponse:
        sessions.offer_key(request)
        return super().get(request)

    def post(self, request: HttpRequest) -> HttpResponse:
        if sessions.offered_key(request):
            return super().post(request)
        if not self.user.has_second_factor:
            messages.error(request, "That page was out of date, and nothing was saved. Use this key instead.")
            return redirect(request.get_full_path())
        messages.success(request, "Your second factor is on. If you did not keep the recovery codes, make new ones.")
        return redirect("me")

    def change(self, form: Form) -> HttpResponse:
        codes = second_factor.turn_on(
            actor=self.user, key=sessions.offered_key(self.request), code=form.cleaned_data["code"]
        )
        sessions.withdraw_key(self.request)
        update_session_auth_hash(self.request, self.user)
        return self.show_codes("Your second factor is on", codes)

    def back(self) -> str:
        return next_page(self.request) if self.is_owed else super().back()


class RenewCodes(Own):
    title = "Make new recovery codes"
    lead = "Your present ones stop working."
    button = "Make new codes"

    def change(self, form: Form) -> HttpResponse:
        return self.show_codes("Your new recovery codes", second_factor.renew_recovery_codes(actor=self.user))


class TurnOff(Own):
    title = "Turn off the second factor"
    lead = "Your password alone will then sign you in."
    button = "Turn off"
    grave = True

    def change(self, form: Form) -> HttpResponse:
        second_factor.turn_off(actor=self.user)
        update_session_auth_hash(self.request, self.user)
        messages.success(self.request, "Your second factor is off. You can delete its entry from the app.")
        return redirect(self.back())
