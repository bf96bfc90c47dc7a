from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from edstatus.accounts import invitations, rights, second_factor, selectors, services, sessions
from edstatus.accounts.forms import AccountForm, NewAccountForm, ProviderForm
from edstatus.accounts.models import Link, User
from edstatus.accounts.roles import ADMINS, PEOPLE
from edstatus.county.selectors import current_county
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword, signed
from edstatus.web.views import Button, FormPage, Page, SignedIn

TABS = {"all": "All", "waiting": "Yet to join", "unused": "Unused"}


def on_its_way(links: list[Link]) -> str:
    return f"A link is on its way to {' and '.join(each.address for each in links)}."


class Administration(SignedIn):
    """An account manager may have any role, so `rights` says who gets in."""

    roles = PEOPLE
    for_on_call = False

    def load(self) -> None:
        (rights.require_resetter if self.for_on_call else rights.require_manager)(self.user)
        self.manages, self.is_admin = rights.manages_any(self.user), rights.is_admin(self.user)
        self.origin = sessions.origin(self.request)

    def back(self) -> str:
        return reverse("accounts")

    def show_password(self, account: User, password: str) -> HttpResponse:
        """In the reply itself, never by redirect: that would mean storing it."""
        context = {"title": f"Password for {account.username}", "secret": password, "account": account}
        return render(self.request, "accounts/secret.html", context | {"back": self.back()})


class OneAccount(Administration):
    heading = "{}"

    def load(self) -> None:
        super().load()
        self.account = get_object_or_404(rights.resettable_by(self.user), pk=self.kwargs["pk"])
        self.title = self.heading.format(self.account.name)


class Accounts(Administration, Page):
    template = "accounts/list.html"
    for_on_call = True

    def context(self) -> dict[str, Any]:
        search, show = self.request.GET.get("search", ""), self.request.GET.get("show", "")
        lists = selectors.account_lists(self.user, search)
        show = show if show in lists and self.manages else "all"
        return {
            "search": search,
            "show": show,
            "tabs": [(name, TABS[name], each.count()) for name, each in lists.items()],
            "rows": self.paged(selectors.with_links(lists[show])),
            "required": second_factor.required_roles(current_county()),
        }


class NewAccount(Administration, BehindPassword):
    title = "Add an account"
    lead = "Each person has their own."
    button = "Add account"

    def form(self, **bound: Any) -> Form:
        if self.is_admin:
            self.lead += " For a crew, supervisor or dispatcher, add the provider first."
        return signed(NewAccountForm(actor=self.user, can_invite=invitations.can_send(), **bound))

    def change(self, form: Form) -> HttpResponse:
        if form.cleaned_data.pop("invite", False):
            return super().change(form)
        return self.show_password(*services.create_account(actor=self.user, **form.cleaned_data))

    def perform(self, values: dict[str, Any]) -> str:
        account = invitations.create_and_invite(actor=self.user, origin=self.origin, **values)
        return f"{account} is invited. {on_its_way(list(account.links.all()))}"


class NewProvider(FormPage):
    roles = ADMINS
    form_class = ProviderForm
    title = "Add an ambulance provider"
    lead = "Hospitals come from the county file."
    button = "Add provider"

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.create_provider(actor=self.user, **values)} is added."

    def back(self) -> str:
        return reverse("accounts")


class Account(OneAccount, BehindPassword):
    template = "accounts/account.html"
    for_on_call = True

    def form(self, **bound: Any) -> Form:
        initial = {name: getattr(self.account, name) for name in AccountForm.base_fields}
        return signed(AccountForm(actor=self.user, initial=initial, **bound))

    def context(self) -> dict[str, Any]:
        return {
            "account": selectors.with_links(User.objects.all()).get(pk=self.account.pk),
            "addresses": invitations.addresses_of(self.account),
            "tokens": self.account.tokens.working(),
            "required": second_factor.is_required(self.account, current_county()),
            "codes_left": second_factor.recovery_codes_left(self.account),
        }

    def post(self, request: HttpRequest) -> HttpResponse:
        rights.require_manager(self.user)
        return super().post(request)

    def perform(self, values: dict[str, Any]) -> str:
        had_tokens = self.account.tokens.working().exists()
        account = services.update_account(actor=self.user, user=self.account, **values)
        ended = had_tokens and not account.tokens.working().exists()
        return f"{account.username} is saved.{' Its API tokens have ended with its old rights.' * ended}"


class Block(OneAccount, Button):
    def perform(self) -> str:
        services.set_blocked(actor=self.user, user=self.account, blocked=True)
        return f"{self.account.username} is blocked and signed out."


class Keep(OneAccount, Button):
    def perform(self) -> str:
        services.keep_account(actor=self.user, user=self.account)
        return f"{self.account.username} is kept, and off the list for {current_county().review_accounts_days} days."


class Unblock(OneAccount, BehindPassword):
    heading = "Unblock {}"
    lead = "The password works again. Tokens that the block ended stay ended."
    button = "Unblock"

    def perform(self, values: dict[str, Any]) -> str:
        services.set_blocked(actor=self.user, user=self.account, blocked=False)
        return f"{self.account.username} can sign in again."


class Reset(OneAccount, BehindPassword):
    heading = "Reset the account of {}"
    lead = (
        "First make sure who is asking. A reset ends the account's sign-ins and tokens, lifts any lock, "
        "clears any second factor, and gives you a one-time password to pass on."
    )
    button = "Reset the account"
    grave = True
    for_on_call = True

    def change(self, form: Form) -> HttpResponse:
        return self.show_password(self.account, services.reset_account(actor=self.user, user=self.account))


class SendResetLink(OneAccount, BehindPassword):
    heading = "Send {} a link to choose a new password"
    lead = "It works once, for an hour. Any second factor is still needed."
    button = "Send the link"
    for_on_call = True

    def perform(self, values: dict[str, Any]) -> str:
        return on_its_way(invitations.send_reset_link(actor=self.user, user=self.account, origin=self.origin))


class Inviting(Administration, BehindPassword):
    def back(self) -> str:
        return f"{reverse('accounts')}?show=waiting"


class Invite(OneAccount, Inviting):
    heading = "Invite {}"
    lead = "The link works once, for 7 days. Any earlier one stops working."
    button = "Send the invitation"

    def perform(self, values: dict[str, Any]) -> str:
        return on_its_way(invitations.invite(actor=self.user, user=self.account, origin=self.origin))


class InviteAll(Inviting):
    title = "Invite everyone who has yet to join"
    lead = "Each gets a link that works once, for 7 days. Whoever already holds a good one gets no second."
    button = "Send the invitations"

    def perform(self, values: dict[str, Any]) -> str:
        count = len(invitations.invite_all(actor=self.user, users=rights.managed_by(self.user), origin=self.origin))
        if not count:
            return "Nothing was sent. Each of them holds a good invitation, or has no address to send one to."
        return f"Invitations are on their way to {count} {'person' if count == 1 else 'people'}."
