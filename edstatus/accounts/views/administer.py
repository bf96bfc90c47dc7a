from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from edstatus.accounts import second_factor, selectors, services
from edstatus.accounts.forms import AccountForm, NewAccountForm, ProviderForm
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS
from edstatus.county.selectors import current_county
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword, signed
from edstatus.web.views import Button, FormPage, Page, SignedIn


class Administration(SignedIn):
    roles = ADMINS

    def back(self) -> str:
        return reverse("accounts")

    def show_password(self, account: User, password: str) -> HttpResponse:
        """In the reply itself, never by redirect: that would mean storing it."""
        context = {"title": f"Password for {account.username}", "secret": password, "account": account}
        return render(self.request, "accounts/secret.html", context | {"back": self.back()})


class OneAccount(Administration):
    def load(self) -> None:
        self.account = get_object_or_404(User, pk=self.kwargs["pk"])


class Accounts(Administration, Page):
    template = "accounts/list.html"

    def context(self) -> dict[str, Any]:
        search = self.request.GET.get("search", "")
        rows = self.paged(selectors.accounts(search))
        return {"search": search, "rows": rows, "required": second_factor.required_roles(current_county())}


class NewAccount(Administration, BehindPassword):
    form_class = NewAccountForm
    title = "Add an account"
    lead = "Each person has their own. For a crew, supervisor or dispatcher, add the provider first."
    button = "Add account"

    def change(self, form: Form) -> HttpResponse:
        return self.show_password(*services.create_account(actor=self.user, **form.cleaned_data))


class NewProvider(Administration, FormPage):
    form_class = ProviderForm
    title = "Add an ambulance provider"
    lead = "Hospitals come from the county file."
    button = "Add provider"

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.create_provider(actor=self.user, **values)} is added."


class Account(OneAccount, BehindPassword):
    template = "accounts/account.html"

    def form(self, **bound: Any) -> Form:
        initial = {name: getattr(self.account, name) for name in AccountForm.base_fields}
        return signed(AccountForm(initial=initial, **bound))

    def context(self) -> dict[str, Any]:
        return {
            "account": self.account,
            "tokens": self.account.tokens.working(),
            "required": second_factor.is_required(self.account, current_county()),
            "codes_left": second_factor.recovery_codes_left(self.account),
        }

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.update_account(actor=self.user, user=self.account, **values).username} is saved."


class Block(OneAccount, Button):
    def perform(self) -> str:
        services.set_blocked(actor=self.user, user=self.account, blocked=True)
        return f"{self.account.username} is blocked and signed out."


class Unblock(OneAccount, BehindPassword):
    lead = "The password works again. Tokens that the block ended stay ended."
    button = "Unblock"

    def load(self) -> None:
        super().load()
        self.title = f"Unblock {self.account.username}"

    def perform(self, values: dict[str, Any]) -> str:
        services.set_blocked(actor=self.user, user=self.account, blocked=False)
        return f"{self.account.username} can sign in again."


class Reset(OneAccount, BehindPassword):
    lead = (
        "First make sure who is asking. A reset ends the account's sign-ins and tokens, lifts any lock, "
        "clears any second factor, and gives you a one-time password to pass on."
    )
    button = "Reset the account"
    grave = True

    def load(self) -> None:
        super().load()
        self.title = f"Reset {self.account.username}"

    def change(self, form: Form) -> HttpResponse:
        return self.show_password(self.account, services.reset_account(actor=self.user, user=self.account))
