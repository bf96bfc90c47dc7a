"""A form for each part of the county file that changes often. Each writes its values into a draft."""

import re
from datetime import date
from typing import Any, get_args

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator

from edstatus.county.editing import Draft
from edstatus.county.schema import County, Hospital, Weekday
from edstatus.files.dates import read_moment
from edstatus.web.forms import Form, WholeNumber, text_field
from notifications.numbers import fault_in_dialling

INTERVALS = {
    "update_minutes": "An ED's update is due after",
    "unknown_after_minutes": "A score stops counting after",
    "repeat_reminder_minutes": "An overdue ED is reminded every",
    "tell_on_call_minutes": "On-call staff hear of an overdue ED after",
    "confirm_advisory_minutes": "An advisory must be confirmed after",
    "review_closure_minutes": "A closure is reviewed after",
    "escalate_minutes": "An unanswered on-call page escalates after",
    "escalate_routing_minutes": "A crew's unanswered request escalates after",
}


def phone_field(label: str, hint: str = "") -> forms.CharField:
    digits = RegexValidator(r"^\+?[0-9 ().-]{3,24}$", "Enter the number in digits, with any spaces or hyphens.")
    return forms.CharField(label=label, help_text=hint, validators=[digits], widget=forms.TextInput({"type": "tel"}))


def degrees_field(label: str, most: int, hint: str) -> forms.FloatField:
    return forms.FloatField(label=label, help_text=hint, min_value=-most, max_value=most, widget=forms.TextInput)


class Edit(Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, county: County, **bound: Any) -> None:
        super().__init__(**bound)
        self.county = county
        self.initial = {**self.prepare(), **self.initial}

    def prepare(self) -> dict[str, Any]:
        """Add any fields that depend on the county, and give the values in force."""
        raise NotImplementedError

    def write(self, draft: Draft) -> None:
        raise NotImplementedError

    def values(self, *names: str) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in names or self.fields if name != "based_on"}


class Numbers(Edit):
    fallback_name = forms.CharField(label="Whom to phone when the portal is down", max_length=100)
    fallback_phone = phone_field("Their number", "It is on every page, and on the printed board.")

    def prepare(self) -> dict[str, Any]:
        if self.county.dispatch.plan != "none":
            self.fields["group_pager"] = phone_field("Dispatch: the group's pager")
            self.fields["supervisor_pager"] = phone_field("Dispatch: the supervisor's pager")
        return {**dict(self.county), **dict(self.county.dispatch)}

    def clean_fallback_phone(self) -> str:
        number: str = self.cleaned_data["fallback_phone"]
        if fault := fault_in_dialling(number):
            raise ValidationError(fault)
        return number

    def write(self, draft: Draft) -> None:
        draft.set(self.values("fallback_name", "fallback_phone"))
        if "group_pager" in self.fields:
            draft.set(self.values("group_pager", "supervisor_pager"), "dispatch")


class OneHospital(Edit):
    name = forms.CharField(max_length=100)
    city = text_field("City")
    helipad = forms.TypedChoiceField(
        label="Does it have a helipad in use?",
        choices=[(True, "Yes"), (False, "No")],
        coerce=lambda chosen: chosen == "True",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose yes or no."},
    )
    latitude = degrees_field("Latitude", 90, "Tap the ambulance entrance on the map, or type degrees.")
    longitude = degrees_field("Longitude", 180, "Negative in the Americas.")
    state_facility_id = text_field("State facility id", "It matches ePCR records to this hospital.")

    def __init__(self, county: County, hospital: Hospital | None, **bound: Any) -> None:
        self.hospital = hospital
        super().__init__(county, **bound)

    def prepare(self) -> dict[str, Any]:
        return dict(self.hospital) if self.hospital else {}

    def write(self, draft: Draft) -> None:
        if self.hospital:
            draft.change_hospital(self.hospital.slug, self.values())
        else:
            draft.add_hospital(self.values())


class Designations(Edit):
    """A field for each category, which its page draws as a column."""

    def prepare(self) -> dict[str, Any]:
        self.listing = {f"on_{each.key}": each for each in self.county.categories if each.set_by != "custody"}
        hospitals = [(each.slug, each.name) for each in self.county.hospitals]
        for name, category in self.listing.items():
            self.fields[name] = forms.MultipleChoiceField(label=category.label, choices=hospitals, required=False)
        return {name: list(category.hospitals) for name, category in self.listing.items()}

    @property
    def columns(self) -> list[forms.BoundField]:
        return [self[name] for name in self.listing]

    def write(self, draft: Draft) -> None:
        for name, category in self.listing.items():
            draft.designate(category.key, self.cleaned_data[name])


class Rotation(Edit):
    def prepare(self) -> dict[str, Any]:
        county = self.county
        eligible = [each for each in county.hospitals if county.in_metro(each) or each.slug in county.rotation]
        choices = [("", "None"), *((each.slug, each.name) for each in eligible if not each.special_purpose)]
        for n in range(1, len(choices)):
            self.fields[f"turn_{n}"] = forms.ChoiceField(label=f"Turn {n}", choices=choices, required=False)
        return {f"turn_{n}": slug for n, slug in enumerate(county.rotation, start=1)}

    def clean(self) -> None:
        seen = set()
        for name, slug in list(self.cleaned_data.items()):
            if slug and slug in seen:
                self.add_error(name, f"{self.county.by_slug[slug].name} has an earlier turn.")
            seen.add(slug)

    def write(self, draft: Draft) -> None:
        draft.set({"rotation": list(filter(None, self.values().values()))})


class Intervals(Edit):
    def prepare(self) -> dict[str, Any]:
        for name, label in INTERVALS.items():
            self.fields[name] = WholeNumber(label=label, min_value=1, max_value=10_080)
        return dict(self.county.intervals)

    def clean(self) -> None:
        due, lapses = (self.cleaned_data.get(each) for each in ("update_minutes", "unknown_after_minutes"))
        if due and lapses and lapses < due:
            self.add_error("unknown_after_minutes", "A score must count at least until the next is due.")

    def write(self, draft: Draft) -> None:
        draft.set(self.values(), "intervals")


class Hours(Edit):
    days = forms.MultipleChoiceField(
        label="Business days",
        choices=[(each, each.title()) for each in get_args(Weekday)],
        widget=forms.CheckboxSelectMultiple,
    )
    opens = forms.TimeField(label="From", widget=forms.TimeInput({"type": "time"}, "%H:%M"))
    closes = forms.TimeField(label="Until", widget=forms.TimeInput({"type": "time"}, "%H:%M"))
    holidays = text_field("Holidays", "One date on each line, such as 2027-07-05 or 7/5/2027.", rows=8)

    def prepare(self) -> dict[str, Any]:
        hours = self.county.business_hours
        return {**dict(hours), "holidays": "\n".join(map(str, hours.holidays))}

    def clean_holidays(self) -> list[date]:
        days = set()
        for line in filter(None, map(str.strip, re.split("[\n;]", self.cleaned_data["holidays"]))):
            try:
                days.add(read_moment(line, needs_time=False).date())
            except ValueError as error:
                raise ValidationError(f'"{line[:40]}" cannot be used: {error}.') from None
        return sorted(days)

    def clean(self) -> None:
        opens, closes = (self.cleaned_data.get(each) for each in ("opens", "closes"))
        if opens and closes and closes <= opens:
            self.add_error("closes", "This must be later than the opening time.")

    def write(self, draft: Draft) -> None:
        draft.set(self.values(), "business_hours")
