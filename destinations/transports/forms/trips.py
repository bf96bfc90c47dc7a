from typing import Any

from django import forms
from django.db.models import QuerySet

from destinations.transports.models import Routing, RoutingRequest, Transport, Unit
from edstatus.accounts.models import Organization
from edstatus.county.selectors import current_county
from edstatus.hospitals.forms import SERVICES_DOWN, hospital_choice
from edstatus.web.chips import chosen_or_typed
from edstatus.web.forms import Form, one_choice, text_field
from edstatus.web.local_time import LocalTime

NO_NAMES = "Leave out the patient's name."
DEPARTURES = ("Patient insists", "Patient is worse", "Base hospital's order", "Road or traffic")
CANCELLATIONS = ("Patient refused", "Handed to another unit", "Started by mistake")


class ForUnit(Form):
    """Asks which unit, unless the user is on one."""

    def __init__(self, *, units: QuerySet[Unit] | None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if units is not None:
            self.fields["unit"] = forms.ModelChoiceField(units, required=False, empty_label="Choose")
            self.order_fields(["unit"])


def only_emergency_departments(field: Any) -> None:
    field.queryset = field.queryset.exclude(slug__in=current_county().special_purpose)


class ConfirmForm(ForUnit):
    hospital = forms.CharField(required=False, widget=forms.HiddenInput)
    for_call = forms.TypedChoiceField(
        choices=[("yes", "Yes"), ("no", "No, another patient")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
        error_messages={"required": "Say whether this is the call's patient."},
    )
    reason = chosen_or_typed("Why this hospital", DEPARTURES, "Recorded, and not shown to the ED.")
    confirm_closed = forms.BooleanField(label="I know that it is closed. On-call staff will be paged", required=False)


class RedirectForm(Form):
    hospital = hospital_choice("To", empty_label="Choose", error_messages={"required": "Choose the hospital."})
    reason = text_field("Reason")
    confirm_closed = forms.BooleanField(label="Go there even if it is closed", required=False)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        only_emergency_departments(self.fields["hospital"])


class OrderRequestForm(ForUnit):
    sex = one_choice("Sex", RoutingRequest.Sex.choices)
    impression = text_field("Impression", NO_NAMES)
    proposed = hospital_choice("Your recommendation", required=False, empty_label="None")

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        only_emergency_departments(self.fields["proposed"])


class ExceptionForm(ForUnit):
    facility = text_field("Facility outside the county")
    arrangements = text_field("The physician's arrangements", "Who asks for it, and who will receive the patient.")
    impression = text_field("Condition, and safety to travel", NO_NAMES)


class OrderForm(Form):
    hospital = forms.CharField()


class NoteForm(Form):
    note = text_field("Note", f"One line for the ED. {NO_NAMES}")


class AdviceForm(Form):
    advice = chosen_or_typed("What is unavailable", SERVICES_DOWN, "Choose one, or type your own.")


class WhyForm(Form):
    reason = text_field("Reason")


class CancelForm(Form):
    reason = chosen_or_typed("Reason", CANCELLATIONS)


class TransferForm(Form):
    receiver_name = text_field("Who took the patient")
    receiver_role = one_choice("Their role", Transport.Receiver.choices)


class CorrectionForm(TransferForm):
    arrived_at = LocalTime(label="Arrived", seconds=True)
    transferred_at = LocalTime(label="Transfer of care", seconds=True)
    reason = text_field("Why it is being corrected")
    field_order = ["arrived_at", "transferred_at"]


class WaitingRoomForm(Form):
    criteria = forms.TypedMultipleChoiceField(
        label="The patient is", coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )
    consulted = forms.BooleanField(label="I have consulted the ED's triage staff", required=False)

    def __init__(self, *, criteria: tuple[str, ...], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["criteria"].choices = list(enumerate(criteria, 1))  # type: ignore[attr-defined]
        self.fields["criteria"].label = f"Confirm all {len(criteria)}"


class ContactsForm(Form):
    ed_phone = text_field("The ED, at any hour")
    ed_manager = text_field("ED manager, in business hours", "A phone number, and a name if you like.")
    house_supervisor = text_field("House supervisor, at other times")


class RoutingForm(Form):
    mode = one_choice("Mode", Routing.Mode.choices)
    reason = text_field("Reason", "For rotation, name the declared disaster. Every user sees this.")
    until = LocalTime(label="Ends by itself at (optional)")


class UnitForm(Form):
    name = text_field("Call sign", "For example: Medic 12.")
    level = one_choice("Level", Unit.Level.choices)
    air = forms.BooleanField(label="Air ambulance", required=False)
    provider = forms.ModelChoiceField(
        Organization.objects.filter(kind=Organization.Kind.PROVIDER), required=False, empty_label="Choose"
    )
