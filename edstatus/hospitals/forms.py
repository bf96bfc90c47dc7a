from collections.abc import Iterator
from typing import Any

from django import forms

from edstatus.accounts.forms import password_field, username_field
from edstatus.county.selectors import current_county
from edstatus.hospitals import census, selectors
from edstatus.hospitals.score import FIELDS
from edstatus.web.forms import Form, WholeNumber, text_field


def hospital_choice(label: str = "Hospital", **options: Any) -> "forms.ModelChoiceField[Any]":
    return forms.ModelChoiceField(selectors.hospitals(), label=label, to_field_name="slug", **options)


class CensusForm(Form):
    """What to count is from Appendix 3, III.D."""

    staffed_beds = WholeNumber(
        label="Staffed beds",
        help_text="Beds, chairs, gurneys and hallway spots that this shift's nurses can cover. "
        "Three nurses at 1:4 make 12. The charge and triage nurses usually do not count.",
    )
    med_surg_holds = WholeNumber(
        label=census.LABELS["med_surg_holds"], help_text="Medical, surgical, telemetry, pediatric"
    )
    icu_holds_1to1 = WholeNumber(label=census.LABELS["icu_holds_1to1"], help_text="ICU, CCU or DOU, a nurse each")
    icu_holds_1to2 = WholeNumber(label=census.LABELS["icu_holds_1to2"], help_text="ICU, CCU or DOU, a nurse for two")
    esi_1 = WholeNumber(label=census.LABELS["esi_1"], help_text="Resuscitation")
    esi_2 = WholeNumber(label=census.LABELS["esi_2"], help_text="Emergent")
    esi_3 = WholeNumber(label=census.LABELS["esi_3"], help_text="Urgent")
    esi_4 = WholeNumber(label=census.LABELS["esi_4"], help_text="Less urgent")
    esi_5 = WholeNumber(label=census.LABELS["esi_5"], help_text="Non-urgent")
    phoned_in_by = text_field("Phoned in by", "Who gave you these figures.")
    username = username_field("Your user name", autocomplete="off")
    # "new-password" keeps a shared workstation's browser from filling in somebody's signature.
    password = password_field("Your password", "new-password")
    # The report that the form started from, to notice one sent from another workstation meanwhile.
    based_on = forms.IntegerField(required=False, widget=forms.HiddenInput({"data-kept": True}))
    confirmed = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, by_phone: bool, signed: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ([] if by_phone else ["phoned_in_by"]) + ([] if signed else ["username", "password"]):
            del self.fields[name]

    def clean(self) -> None:
        """Report ranges now, so that one pass shows every fault."""
        for name in FIELDS:
            if name in self.cleaned_data and (fault := census.range_fault(name, self.cleaned_data[name])):
                self.add_error(name, fault)

    def holds(self) -> Iterator[forms.BoundField]:
        return (self[name] for name in FIELDS if "holds" in name)

    def triage(self) -> Iterator[forms.BoundField]:
        return (self[name] for name in FIELDS if name.startswith("esi"))


class AdvisoryForm(Form):
    text = text_field("What is unavailable", "For example: CT scanner down. Every user sees this.")


class ReasonForm(Form):
    reason = text_field("Reason", "The hospital is told this.")


class ClosureRequestForm(Form):
    reason = text_field(
        "What has happened", "For example: fire in the ED. Every user sees this if the closure is approved."
    )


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
