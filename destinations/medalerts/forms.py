from functools import partial
from typing import Any

from django import forms
from django.db.models import Count

from destinations.medalerts import selectors
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.repeats import Again
from destinations.transports.forms.question import SceneForm
from destinations.transports.models import Unit
from edstatus.accounts.roles import DECIDERS
from edstatus.accounts.selectors import with_role
from edstatus.county.schema import KM_PER_MILE, County
from edstatus.hospitals.forms import hospital_choice
from edstatus.hospitals.models import Hospital
from edstatus.web.forms import Form, WholeNumber, one_choice, text_field

NO_NAMES = "Everyone involved sees this. Leave out names."


class CountsForm(Form):
    """An empty box means none."""

    immediate = WholeNumber(label="Immediate", required=False)
    delayed = WholeNumber(label="Delayed", required=False)
    minor = WholeNumber(label="Minor", required=False)

    def counts(self) -> list[forms.BoundField]:
        return [self[name] for name in (*ACUITIES, "deceased") if name in self.fields]

    def take_counts(self) -> dict[str, int]:
        return {field.name: self.cleaned_data.get(field.name) or 0 for field in self.counts()}


class DeclareForm(SceneForm, CountsForm):
    title = text_field("What and where", "For example: bus crash, Hwy 99 at 7th Standard.")
    hazmat = forms.BooleanField(label="Hazardous materials", required=False)
    trauma = forms.BooleanField(label="Injuries", required=False, initial=True)
    drill = forms.BooleanField(label="This is a drill", required=False)
    overload = forms.BooleanField(label="System overload: start centralized routing", required=False)
    area = forms.ChoiceField(label="Hospitals to poll")
    confirmed = forms.BooleanField(required=False, widget=forms.HiddenInput)
    # These two come from the button that answers "Is this the same one?".
    join = forms.ModelChoiceField(Incident.objects.all(), required=False, widget=forms.HiddenInput)
    distinct_from = forms.RegexField(r"^[0-9]{1,18}( [0-9]{1,18})*$", required=False, widget=forms.HiddenInput)

    unknown_place = "As on the map, or not known yet"

    def __init__(self, *, county: County, **kwargs: Any) -> None:
        super().__init__(county=county, **kwargs)
        self.fields["area"].choices = [  # type: ignore[attr-defined]
            ("reach", f"Within {county.med_alerts.reach_minutes} minutes"),
            *([("metro", f"{county.metro.name} area")] if county.metro else []),
            ("county", "The whole county"),
        ]


class UpdateForm(SceneForm):
    title = text_field("What and where")
    hazmat = forms.BooleanField(label="Hazardous materials", required=False)
    field_order = ["title"]

    unknown_place = "As on the map"


class AnswerForm(CountsForm):
    """Here an empty box is no answer, so each must be filled."""

    poll = forms.IntegerField(widget=forms.HiddenInput, required=False)
    was = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for name in ACUITIES:
            self.fields[name].required = True


class PollForm(Form):
    hospitals = forms.ModelMultipleChoiceField(
        Hospital.objects.none(),
        to_field_name="slug",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one hospital."},
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["hospitals"].queryset = selectors.departments().filter(closure=None)  # type: ignore[attr-defined]


class RecountForm(CountsForm):
    deceased = WholeNumber(label="Deceased", required=False)
    was = forms.JSONField(widget=forms.HiddenInput, required=False)


class SendForm(CountsForm):
    hospital = hospital_choice("To", empty_label="Choose", error_messages={"required": "Choose the hospital."})
    unit = forms.ModelChoiceField(Unit.objects.none(), required=False, empty_label="Choose")
    vehicle = text_field("Or name any vehicle")
    numbers = forms.TypedMultipleChoiceField(
        label="And these patients", coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )
    reason = text_field("Why a closed hospital")
    confirm_closed = forms.BooleanField(label="I know that it is closed. On-call staff will be paged", required=False)
    # From the button that answers "Is this the same trip?".
    again = forms.ChoiceField(choices=Again.choices, required=False, widget=forms.HiddenInput)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["hospital"].queryset = selectors.departments()  # type: ignore[attr-defined]
        self.fields["vehicle"].widget.attrs["placeholder"] = "Such as Sheriff 12"


class RerouteForm(Form):
    hospital = hospital_choice("To")


class MergeForm(Form):
    into = forms.ModelChoiceField(
        Incident.objects.none(),
        label="The one that goes on",
        widget=forms.RadioSelect,
        error_messages={
            "required": "Choose the Med-Alert that this one duplicates.",
            "invalid_choice": "That Med-Alert is no longer open. Choose again.",
        },
    )

    def __init__(self, *, incident: Incident, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field = self.fields["into"]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = selectors.merge_targets(incident).annotate(count=Count("patients"))
        field.label_from_instance = partial(_beside, incident, incident.patients.count())  # type: ignore[method-assign]


def _beside(duplicate: Incident, count: int, other: Any) -> str:
    """What tells one event from two, before a merge that cannot be undone."""
    km = duplicate.point.km_to(other.point) if duplicate.point and other.point else None
    away = f", {km / KM_PER_MILE:.1f} mi from this one" if km is not None else ""
    place = f"{other.named} {other.scene}".strip()
    return f"{place}{away}. Its count is {other.count} and this one's is {count}: the larger stands."


class VoidForm(Form):
    reason = text_field("Reason", "The hospitals are told it. For example: false report.")


class LeadersForm(Form):
    scene_lead = forms.ModelChoiceField(with_role(DECIDERS).order_by("name"), required=False, empty_label="Nobody")
    commander = forms.ModelChoiceField(
        with_role(DECIDERS).order_by("name"),
        label="Incident commander",
        required=False,
        empty_label="Someone with no account",
    )
    commander_name = text_field("Or the commander's name and agency", "Keep them informed by radio.")


class MessageForm(Form):
    text = text_field("Message", NO_NAMES)
    page_hospitals = forms.BooleanField(label="Page the hospitals too", required=False)


class WarningForm(Form):
    text = text_field(
        "What are you seeing", "For example: six walk-ins with burns, from one address. Leave out names.", rows=3
    )


class PatientForm(Form):
    acuity = one_choice("Acuity", Patient.Acuity.choices)
    tag = text_field("Tag")
    hospital = hospital_choice("Assigned to", required=False, empty_label="Not yet")
    trauma = forms.BooleanField(label="Injured", required=False)
    categories = forms.MultipleChoiceField(label="Needs", required=False, widget=forms.CheckboxSelectMultiple)
    parents = text_field("For a child: the parents' patient numbers", "For example: 4, 7.")

    def __init__(self, *, county: County, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["hospital"].queryset = selectors.departments()  # type: ignore[attr-defined]
        lists = [each for each in county.categories if set(each.hospitals) - county.special_purpose]
        lists = [each for each in lists if each.key != county.med_alerts.trauma_category]
        self.fields["categories"].choices = [(each.key, each.label) for each in lists]  # type: ignore[attr-defined]

    def clean_parents(self) -> list[int]:
        numbers = self.cleaned_data["parents"].replace(",", " ").replace("and", " ").split()
        if not all(each.isdecimal() for each in numbers):
            raise forms.ValidationError("Enter patient numbers, with commas between.")
        return [int(each) for each in numbers]


class IdentityForm(Form):
    name = text_field("Name (optional)")
    details = text_field("Other details (optional)", "Age, description, a relative's number.")
    do_not_disclose = forms.BooleanField(label="Do not disclose: no search finds this patient", required=False)


class RegisterForm(IdentityForm):
    tag = text_field("Tag number", "Type or scan it. The name can wait.")
    acuity = one_choice("Acuity", [("", "As sent"), *Patient.Acuity.choices[:3]])
    walk_in = forms.BooleanField(label="A walk-in, not sent from the scene", required=False)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["tag"].widget.attrs["autofocus"] = True  # ready for the next scan

    def has_identity(self) -> bool:
        return any(self[name].value() for name in IdentityForm.base_fields)


class SearchForm(Form):
    words = text_field("Name, detail or tag")
