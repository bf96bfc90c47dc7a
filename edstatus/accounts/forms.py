from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils import timezone

from edstatus.accounts import rights
from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import Role
from edstatus.web.forms import Form, text_field
from edstatus.web.signed import password_field


def username_field(label: str = "User name", autocomplete: str = "username") -> forms.CharField:
    attrs = {"autocomplete": autocomplete, "autocapitalize": "none", "spellcheck": "false"}
    return forms.CharField(
        label=label, widget=forms.TextInput(attrs), error_messages={"required": "Enter a user name."}
    )


class AppCodeInput(forms.TextInput):
    """Always drawn empty. A refused code is of no further use, and the next would be typed in front of it."""

    def format_value(self, value: Any) -> None:
        return None


def code_field(label: str, hint: str, widget: forms.TextInput) -> forms.CharField:
    widget.attrs |= {"autocapitalize": "none", "spellcheck": "false"}
    return forms.CharField(label=label, help_text=hint, widget=widget, error_messages={"required": "Enter the code."})


def app_code_field(*, autofocus: bool = False) -> forms.CharField:
    widget = AppCodeInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": autofocus})
    return code_field("Code from your app", "Six digits, which change every 30 seconds.", widget)


class SignInForm(Form):
    username = username_field()
    password = password_field("Password", "current-password")


class CodeForm(Form):
    code = app_code_field(autofocus=True)


class RecoveryForm(Form):
    """Either form takes either kind of code. This one gives a phone its letter keys."""

    code = code_field(
        "Recovery code",
        "One of those that you kept. Each works once.",
        forms.TextInput({"autocomplete": "off", "autofocus": True}),
    )


class SetUpForm(Form):
    code = app_code_field()


class TermsForm(Form):
    accept = forms.BooleanField(
        label="I have read these terms and I accept them",
        error_messages={"required": "Tick the box to accept the terms, or sign out."},
    )


class NewPasswordForm(Form):
    new_password = password_field("New password", "new-password", "At least 10 characters. A few words work well.")
    repeat = password_field("New password again", "new-password")
    keep_tokens = forms.BooleanField(label="Keep my API tokens and calendar links working", required=False)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if names := ", ".join(user.tokens.working().values_list("name", flat=True)):
            self.fields["keep_tokens"].help_text = f"Unless you tick the box, these end: {names}."
        else:
            del self.fields["keep_tokens"]

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["new_password"] != self.cleaned_data["repeat"]:
            self.add_error("repeat", "The two new passwords differ.")


class PasswordForm(NewPasswordForm):
    password = password_field("Present password", "current-password")
    field_order = ["password"]


class LinkForm(NewPasswordForm):
    code = code_field(
        "Code from your app", "Or one of your recovery codes.", AppCodeInput({"autocomplete": "one-time-code"})
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, user=user, **kwargs)
        if not user.has_second_factor:
            del self.fields["code"]


class ForgottenForm(Form):
    username = username_field("User name or e-mail address")


class AddressesForm(Form):
    email = forms.CharField(
        label="E-mail address",
        help_text="For pages, and for links to choose a password. Use one that nobody else reads.",
        required=False,
        widget=forms.EmailInput,
    )
    mobile = forms.CharField(
        label="Mobile number",
        help_text="Links to choose a password are texted here. Pages are not.",
        required=False,
        widget=forms.TelInput,
    )


class AccountForm(AddressesForm):
    name = text_field("Name", "As it should appear in the record.")
    role = forms.ChoiceField(error_messages={"required": "Choose a role."})
    organization = forms.ModelChoiceField(
        Organization.objects.none(),
        label="Hospital, provider or agency",
        empty_label="Choose",
        error_messages={"required": "Choose where this account belongs."},
    )
    manages_accounts = forms.BooleanField(
        label="Account manager",
        help_text="An account manager adds, blocks and resets their own hospital's or provider's people.",
        required=False,
    )
    field_order = ["username", "name", "role", "organization"]

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["role"].choices = [("", "Choose"), *((each.value, each.label) for each in rights.roles_for(actor))]
        fields["organization"].queryset = rights.employers_for(actor)
        if not rights.is_admin(actor):
            fields["organization"].empty_label = None
            del fields["manages_accounts"]


class NewAccountForm(AccountForm):
    username = username_field(autocomplete="off")
    invite = forms.BooleanField(
        label="Send an invitation",
        help_text="With no invitation, you get a one-time password to pass on.",
        initial=True,
        required=False,
    )

    def __init__(self, *args: Any, can_invite: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not can_invite:
            del self.fields["invite"]

    def clean(self) -> None:
        if self.cleaned_data.get("role") == Role.WALL:
            self.cleaned_data["invite"] = False


class ProviderForm(Form):
    name = text_field("Name of the ambulance provider")


class ReaderForm(Form):
    name = text_field("What will use it", "For example: dispatch system.")
    expires_at = forms.ChoiceField(
        label="How long it lasts",
        choices=[("30", "30 days"), ("90", "90 days"), ("365", "A year"), ("", "Until it is revoked")],
        required=False,
    )

    def clean_expires_at(self) -> datetime | None:
        days = self.cleaned_data["expires_at"]
        return timezone.now() + timedelta(days=int(days)) if days else None


class TokenForm(ReaderForm):
    read_only = forms.BooleanField(label="It only reads, and can change nothing", required=False)
