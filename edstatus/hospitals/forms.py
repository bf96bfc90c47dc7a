from typing import Any

from django import forms

from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.web.chips import chosen_or_typed
from edstatus.web.forms import Form, WholeNumber, text_field

SERVICES_DOWN = ("CT scanner down", "MRI down", "Cath lab unavailable", "No neurosurgeon", "Helipad closed")
DISASTERS = ("Fire in the ED", "Flood", "Power failure", "Contamination", "Security threat")


def hospital_choice(label: str = "Hospital", **options: Any) -> "forms.ModelChoiceField[Any]":
    return forms.ModelChoiceField(selectors.hospitals(), label=label, to_field_name="slug", **options)


class AdvisoryForm(Form):
    text = chosen_or_typed("What is unavailable", SERVICES_DOWN, "Choose one, or type your own. Every user sees this.")


class ReasonForm(Form):
    reason = text_field("Reason", "The hospital is told this.")


class ClosureRequestForm(Form):
    reason = chosen_or_typed("What has happened", DISASTERS, "Every user sees this if the closure is approved.")


class CloseForm(Form):
    reason = text_field("Reason", "Every user sees this, and it is paged to every crew.")
    cdph_notified = forms.BooleanField(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields[
            "cdph_notified"
        ].label = f"I have confirmed that {current_county().licensing_authority} was notified"


class IntervalForm(Form):
    minutes = WholeNumber(label="Minutes between updates")
    hospital = hospital_choice("For", required=False, empty_label="Every hospital")


class AlertForm(Form):
    reason = text_field("Reason (optional)", "The hospitals are told this.")
    hospitals = forms.ModelMultipleChoiceField(
        selectors.hospitals().filter(closure=None),
        to_field_name="slug",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one hospital."},
    )
