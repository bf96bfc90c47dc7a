from calendar import day_abbr
from datetime import time, timedelta
from typing import Any

from django import forms
from django.utils import timezone

from edstatus.accounts.models import Duty, User
from edstatus.accounts.roles import EMS
from edstatus.accounts.selectors import duties, with_role
from edstatus.web.forms import Form, day_field, text_field
from edstatus.web.local_time import LocalTime

SWAP_WITHIN = timedelta(days=62)
SPARE_PLACES = 16


class ContactForm(Form):
    urgent = forms.TypedChoiceField(
        label="Does it need action now?",
        choices=[("yes", "Urgent: page them now"), ("no", "Routine: it can wait for business hours")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose urgent or routine."},
    )
    text = text_field("Message", "This goes out as a page. Leave out anything that identifies a patient.", rows=4)
    call_back = text_field("Number to call back (optional)")


class OverrideForm(Form):
    officer = forms.ModelChoiceField(
        with_role(EMS).order_by("name"), empty_label="Choose", error_messages={"required": "Choose the officer."}
    )
    starts_at = LocalTime(label="From")
    ends_at = LocalTime(label="Until")


class DutyForm(OverrideForm):
    backup = forms.ModelChoiceField(
        with_role(EMS).order_by("name"), required=False, empty_label="Nobody: go straight to all EMS staff"
    )
    field_order = ["officer", "backup"]


def shift_label(duty: Duty) -> str:
    start, end = timezone.localtime(duty.starts_at), timezone.localtime(duty.ends_at)
    return f"{duty.officer}, {start:%a %b} {start.day}, {start:%H:%M} to {end:%a %b} {end.day}, {end:%H:%M}"


class ShiftChoice(forms.ModelChoiceField[Duty]):
    def label_from_instance(self, obj: Duty) -> str:
        return shift_label(obj)


class SwapForm(Form):
    def __init__(self, *, duty: Duty, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        near = duties().filter(
            starts_at__range=(duty.starts_at - SWAP_WITHIN, max(duty.starts_at, timezone.now()) + SWAP_WITHIN)
        )
        self.fields["other"] = ShiftChoice(
            near.exclude(officer=duty.officer),
            label="Swap with",
            empty_label="Choose a shift",
            error_messages={"required": "Choose a shift.", "invalid_choice": "That shift has just changed."},
        )


class Places(forms.MultiWidget):
    template_name = "oncall/places.html"

    def decompress(self, value: list[int] | None) -> list[int]:
        return value or []


class OfficersInOrder(forms.Field):
    """A list of choices for each place. An empty place is passed over."""

    def offer(self, staff: list[User], chosen: int) -> None:
        self.staff = {str(each.pk): each for each in staff}
        choices = [("", "Nobody"), *((pk, each.name) for pk, each in self.staff.items())]
        places = range(1, max(chosen, min(len(staff), chosen + SPARE_PLACES)) + 1)
        self.widget = Places([forms.Select({"aria-label": f"Officer {each}"}, choices) for each in places])

    def to_python(self, value: Any) -> list[User]:
        if not self.staff.keys() >= set(filter(None, value)):
            raise forms.ValidationError("One of these people can no longer be on call.")
        return [self.staff[each] for each in value if each]


def clock_field(label: str) -> forms.TimeField:
    widget = forms.TimeInput({"type": "time"}, "%H:%M")
    return forms.TimeField(label=label, initial=time(8), widget=widget)


class RotationForm(Form):
    name = text_field("Name", "For example: Weekly, or Weekends.")
    officers = OfficersInOrder(label="Officers, in order", required=False)
    next_is_backup = forms.BooleanField(label="The next officer in order is the backup", initial=True, required=False)
    turn_days = forms.TypedChoiceField(
        label="A turn lasts",
        choices=[
            (1, "1 day"),
            (2, "2 days"),
            (3, "3 days"),
            (4, "4 days"),
            (7, "1 week"),
            (14, "2 weeks"),
            (28, "4 weeks"),
        ],
        coerce=int,
        initial=7,
    )
    first_day = day_field("First day")
    starts = clock_field("From")
    ends = clock_field("Until")
    weekdays = forms.TypedMultipleChoiceField(
        label="Days on which a shift starts",
        choices=list(enumerate(day_abbr)),
        coerce=int,
        initial=list(range(7)),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        officers: Any = self.fields["officers"]
        officers.offer(list(with_role(EMS).order_by("name")), len(self.initial.get("officers", [])))


class EndRotationForm(Form):
    ends_at = LocalTime(label="When", help_text="Leave it empty to end the rotation now.")
