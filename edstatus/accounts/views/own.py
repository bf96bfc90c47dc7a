from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from edstatus.accounts import second_factor, selectors, services
from edstatus.accounts.forms import AddressesForm, TokenForm
from edstatus.accounts.roles import PEOPLE
from edstatus.county.selectors import current_county
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword, signed
from edstatus.web.views import Button


class MyAccount(BehindPassword):
    roles = PEOPLE
    template = "accounts/me.html"

    def form(self, **bound: Any) -> Form:
        return signed(AddressesForm(initial={"email": self.user.email, "mobile": self.user.mobile}, **bound))

    def context(self) -> dict[str, Any]:
        return {
            "tokens": self.user.tokens.working(),
            "required": second_factor.is_required(self.user, current_county()),
            "codes_left": second_factor.recovery_codes_left(self.user),
        }

    def perform(self, values: dict[str, Any]) -> str:
        services.update_account(actor=self.user, user=self.user, **values)
        return "Your addresses are saved."

    def back(self) -> str:
        return reverse("me")


class NewToken(BehindPassword):
    roles = PEOPLE
    form_class = TokenForm
    title = "Make an API token"
    lead = "A program that holds it acts in your name, with your rights."
    button = "Make token"

    def change(self, form: Form) -> HttpResponse:
        token, secret = services.create_token(actor=self.user, **form.cleaned_data)
        context = {"title": f"Token for {token.name}", "secret": secret, "back": self.back()}
        return render(self.request, "accounts/secret.html", context)

    def back(self) -> str:
        return reverse("me")


class RevokeToken(Button):
    roles = PEOPLE

    def load(self) -> None:
        self.token = get_object_or_404(selectors.tokens_for(self.user), pk=self.kwargs["pk"])

    def perform(self) -> str:
        services.revoke_token(actor=self.user, token=self.token)
        return f"The token for {self.token.name} is revoked."

    def back(self) -> str:
        return reverse("me") if self.token.user == self.user else reverse("account", args=[self.token.user_id])
