"""Forms turn what was typed into values. The rules live in the services, which the API shares."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.forms.renderers import TemplatesSetting


class Renderer(TemplatesSetting):
    field_template_name = "parts/field.html"


class Form(forms.Form):
    use_required_attribute = False

    def report(self, error: ValidationError) -> None:
        """Show a service's refusal beside its field, or at the top if this form has no such field."""
        faults = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for field, messages in faults.items():
            self.add_error(field if field in self.fields else None, ValidationError(list(messages)))


class WholeNumber(forms.IntegerField):
    """A text box with a number pad. `type=number` would hide a typing slip, and change on a scroll of the wheel."""

    default_error_messages = {"required": "Enter a number.", "invalid": "Enter a whole number, in digits."}

    def __init__(self, **kwargs: Any) -> None:
        attrs = {"inputmode": "numeric", "autocomplete": "off", "class": "number"}
        super().__init__(widget=forms.TextInput(attrs), **kwargs)


def day_field(label: str, *, required: bool = True) -> forms.DateField:
    believable = [MinValueValidator(date(1990, 1, 1)), MaxValueValidator(date(2100, 1, 1))]
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    return forms.DateField(label=label, required=required, widget=widget, validators=believable)


def one_choice(label: str, choices: Any, hint: str = "") -> forms.ChoiceField:
    """Radio buttons. Whether one must be chosen is for the service to say."""
    return forms.ChoiceField(label=label, help_text=hint, choices=choices, required=False, widget=forms.RadioSelect)


def text_field(label: str, hint: str = "", *, rows: int = 1) -> forms.CharField:
    """Free text. Whether it may be empty, and how long, is for the service to say."""
    attrs = {"autocomplete": "off"}
    widget = forms.Textarea({**attrs, "rows": rows}) if rows > 1 else forms.TextInput(attrs)
    return forms.CharField(label=label, help_text=hint, required=False, widget=widget)
