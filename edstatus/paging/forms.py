from typing import Any

from django import forms

from edstatus.hospitals.selectors import hospitals
from edstatus.paging.selectors import TOPICS, gateways
from edstatus.web.forms import Form, WholeNumber, one_choice, text_field
from notifications.kinds import Field, Kind
from notifications.models import Preference


def secret_field(label: str, hint: str) -> forms.CharField:
    """A password box, so that it is never sent back to a browser."""
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label, help_text=f"{hint} It is never shown again.".strip(), widget=widget, required=False
    )


def service_field() -> "forms.ModelChoiceField[Any]":
    return forms.ModelChoiceField(
        gateways(), label="Service", empty_label="Choose", error_messages={"required": "Choose the service."}
    )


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
    gateway = service_field()
    value = text_field("Pager or phone number", "A phone's needs its area code.")
    backup = forms.BooleanField(label="Use it only if another way fails", required=False)
    no_calls = forms.BooleanField(
        label="Never ring it, even for an urgent page that is not acknowledged", required=False
    )

    def __init__(self, **bound: Any) -> None:
        super().__init__(**bound)
        offered = list(gateways())
        if len(offered) == 1:
            self.initial["gateway"] = offered[0].pk
        if not any(each.channel == "twilio" for each in offered):
            del self.fields["no_calls"]

    def clean(self) -> dict[str, Any]:
        self.cleaned_data["calls"] = not self.cleaned_data.pop("no_calls", False)
        return self.cleaned_data


class CodeForm(Form):
    code = text_field("Code", "The four digits at the end of the test page.")


class UrlForm(Form):
    """The fields of one kind of gateway, or with no kind its URL."""

    url_hint = "An Apprise URL, with {address} where each person's number goes."

    def __init__(self, kind: Kind | None = None, *, changing: bool = False, **bound: Any) -> None:
        super().__init__(**bound)
        self.kind = kind
        asked = (
            {each.name: _box(each, changing) for each in kind.fields}
            if kind
            else {"url": secret_field("URL", self.url_hint)}
        )
        self.fields.update(asked)
        self.order_fields(["name", *asked])

    def clean(self) -> dict[str, Any]:
        if self.kind:
            typed = {each.name: self.cleaned_data.pop(each.name, "") for each in self.kind.fields}
            self.cleaned_data |= {"kind": self.kind.key, "settings": typed}
        return self.cleaned_data


def _box(field: Field, changing: bool) -> forms.CharField:
    label = f"{field.label} (optional)" if field.optional else field.label
    if field.secret:
        return secret_field(label, "Leave it blank to keep it." if changing else field.hint)
    return text_field(label, field.hint)


class GatewayForm(UrlForm):
    name = text_field("Name", "People choose it by this.")
    limit = WholeNumber(label="Characters in a page", initial=160)


class PagerForm(UrlForm, TopicsForm):
    url_hint = "An Apprise URL, or one such as snpp://host/5550100."
    name = text_field("Name", "For example: the fleet's.")
    limit = WholeNumber(label="Characters in a page", initial=160)

    def __init__(self, kind: Kind | None = None, **bound: Any) -> None:
        super().__init__(kind, **bound)
        if kind:  # a mailbox and a webhook get the whole text
            del self.fields["limit"]


class NumberPagerForm(TopicsForm):
    name = text_field("Name", "For example: the fleet's.")
    gateway = service_field()
    value = text_field("Pager or phone number")
    field_order = ["name", "gateway", "value"]
