from django import forms

from edstatus.hospitals.selectors import hospitals
from edstatus.paging.selectors import TOPICS, gateways
from edstatus.web.forms import Form, WholeNumber, one_choice, text_field
from notifications.models import Preference


def url_field(hint: str) -> forms.CharField:
    """A password box, so that its secrets are never sent back to a browser."""
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label="URL", help_text=f"{hint} It is never shown again.", widget=widget, required=False)


class TopicsForm(Form):
    topics = forms.MultipleChoiceField(choices=TOPICS.items(), required=False, widget=forms.CheckboxSelectMultiple)
    hospitals = forms.ModelMultipleChoiceField(
        hospitals(),
        label="Status of these hospitals only",
        help_text="With none ticked, of all.",
        to_field_name="slug",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class PreferenceForm(TopicsForm):
    email = one_choice("By e-mail", Preference.Email.choices)


class AddressForm(Form):
    gateway = forms.ModelChoiceField(
        gateways(), label="Service", empty_label="Choose", error_messages={"required": "Choose the service."}
    )
    value = text_field("Pager or phone number")
    backup = forms.BooleanField(label="Use it only if another way fails", required=False)


class UrlForm(Form):
    url = url_field(
        "Such as snpp://login:password@host, wctp://sender:code@host/wctp, or an Apprise URL with {address}."
    )


class GatewayForm(UrlForm):
    name = text_field("Name", "Users choose it by this.")
    limit = WholeNumber(label="Characters in a page", initial=160)
    field_order = ["name"]


class PagerForm(GatewayForm, TopicsForm):
    name = text_field("Name", "For example: the fleet's.")
    url = url_field(
        "Such as snpp://host/5550100, mailto:fleet@example.org, https://:SECRET@host/hook, or an Apprise URL."
    )
    field_order = ["name", "url", "topics", "hospitals"]
