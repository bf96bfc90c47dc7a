from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils import timezone

from edstatus.accounts import selectors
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


class PasswordForm(Form):
    password = password_field("Present password", "current-password")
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


class EmailForm(Form):
    email = forms.CharField(
        label="E-mail address",
        help_text="Pages are sent here too. Leave it empty for the portal's inbox alone.",
        required=False,
        widget=forms.EmailInput,
    )


class AccountForm(EmailForm):
    name = text_field("Name", "As it should appear in the record.")
    role = forms.ChoiceField(choices=[("", "Choose"), *Role.choices], error_messages={"required": "Choose a role."})
    organization = forms.ModelChoiceField(
        Organization.objects.none(),
        label="Hospital, provider or agency",
        empty_label="Choose",
        error_messages={"required": "Choose where this account belongs."},
    )
    field_order = ["username", "name", "role", "organization"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["organization"].queryset = selectors.organizations()  # type: ignore[attr-defined]


class NewAccountForm(AccountForm):
    username = username_field(autocomplete="off")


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
