from django import forms
from django.core.validators import RegexValidator, URLValidator

from edstatus.web.forms import Form, WholeNumber, text_field
from notifications.models import MailServer

PLAIN = RegexValidator(r"^[ -~]*$", "Use plain letters, digits and signs.")


class MailTestForm(Form):
    to = forms.EmailField(label="Send a test to")


class MailForm(MailTestForm):
    host = forms.RegexField(
        r"^[A-Za-z0-9-]{1,63}(\.[A-Za-z0-9-]{1,63})*$",
        label="Mail server",
        help_text="Such as smtp.example.org.",
        max_length=253,
        strip=True,
        error_messages={"invalid": "Enter the server's name alone."},
    )
    port = WholeNumber(min_value=1, max_value=65535)
    security = forms.ChoiceField(choices=MailServer.Security, widget=forms.RadioSelect)
    login = forms.CharField(required=False, max_length=254, validators=[PLAIN])
    mail_password = forms.CharField(
        label="That login's password",
        help_text="Leave it blank to keep the one that is saved.",
        required=False,
        max_length=500,
        strip=False,
        validators=[PLAIN],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    sender = forms.EmailField(label="Pages come from", max_length=254)

    field_order = ("host", "port", "security", "login", "mail_password", "sender", "to")


class MonitorForm(Form):
    url = forms.CharField(
        label="Address to call",
        help_text="The monitor gives you this. It is called once now, as a test.",
        max_length=500,
        validators=[URLValidator(["http", "https"], message="Enter an address that begins with https://.")],
    )


class BackupForm(Form):
    folder = forms.CharField(
        label="Folder on the server",
        help_text="Best on another disk, and encrypted: a backup holds secrets and patients' names.",
        max_length=500,
    )
    every_hours = WholeNumber(label="Hours between backups", min_value=1, max_value=168)
    keep_days = WholeNumber(label="Days to keep each", min_value=1, max_value=3650)


class ConfirmForm(Form):
    confirmed_by = text_field("Confirmed by", "Their name and post.")
