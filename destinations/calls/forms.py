from collections.abc import Iterable
from itertools import groupby
from typing import Any

from django import forms

from destinations.calls.addresses.columns import NOT_USED, PARTS
from destinations.calls.fleet import Resource
from destinations.calls.models import Answer, Assignment, Call, Mode, Post
from destinations.calls.plans import Plan
from destinations.calls.services.dispatching import ASKERS
from destinations.transports.forms.question import QuestionForm, SceneForm
from destinations.transports.models import Unit
from edstatus.accounts.roles import DISPATCH
from edstatus.accounts.selectors import with_role
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.web.forms import Form, one_choice, text_field


def select(label: str, choices: Iterable[tuple[object, object]], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices), required=False, **options)


class IntakeForm(Form):
    """It reports only what was changed on this screen, so that two dispatchers cannot undo each other."""

    address = text_field("Location")
    callback = text_field("Call-back number")
    complaint = text_field("Complaint, in the caller's words")
    patients = text_field("Patients")
    conscious = select("Conscious", Answer.choices, initial=Answer.UNKNOWN)
    breathing = select("Breathing", Answer.choices, initial=Answer.UNKNOWN)
    hazmat = select("Hazmat", Answer.choices, initial=Answer.UNKNOWN)
    hazards = text_field("Hazards and safety notes")
    determinant = text_field("Determinant")
    age = text_field("Age")
    age_unit = select("Age in", ((each, each) for each in ("years", "months", "days")), initial="years")
    caller = text_field("Caller's name")
    # Empty until the map is tapped or an address is chosen, so that an old position is never sent as a new one.
    latitude = forms.FloatField(required=False, min_value=-90, max_value=90, widget=forms.HiddenInput)
    longitude = forms.FloatField(required=False, min_value=-180, max_value=180, widget=forms.HiddenInput)

    def __init__(self, plan: Plan, call: Call | None, **bound: Any) -> None:
        super().__init__(**bound)
        self.plan = plan
        self.fields["place"] = select(
            "Near", [("", "Not known"), *((each, each) for each in current_county().named_points)]
        )
        if plan.problems:
            self.fields["problem"] = select("Problem", [("", "Not known"), *plan.problems.items()])
        if call:
            said = {"patients": call.patients_in_words, "age": call.age_in_words.removesuffix(" years")}
            self.initial = {name: getattr(call, name, None) for name in self.fields} | said | call.answers
        else:
            self.fields["address"].widget.attrs["autofocus"] = True
        self.fields["age"].widget.attrs["placeholder"] = "e.g. 60s, 6 wks"
        for each in plan.questions:
            choice = select(each.label, each.options.items(), initial=next(iter(each.options), None))
            self.fields[each.key] = choice if each.options else forms.BooleanField(label=each.label, required=False)
        for field in self.fields.values():
            field.show_hidden_initial = True

    def groups(self) -> list[tuple[str, list[forms.BoundField], bool]]:
        """The plan's questions under their headings, and whether any is answered."""
        found = [
            (name, [self[each.key] for each in some])
            for name, some in groupby(self.plan.questions, lambda each: each.group)
        ]
        return [
            (name, fields, any(each.value() not in (None, False, each.field.initial) for each in fields))
            for name, fields in found
        ]

    def values_of(self, names: Iterable[str]) -> dict[str, Any]:
        given = {name: self.cleaned_data[name] for name in names}
        # A choice that always has a value cannot be cleared.
        return {name: value for name, value in given.items() if value or not self.fields[name].initial}


class SendForm(Form):
    units = forms.ModelMultipleChoiceField(Unit.objects.all(), required=False, widget=forms.CheckboxSelectMultiple)
    why = text_field("Reason", "Needed only for a kind of unit that the call does not take.")

    def __init__(self, resources: list[Resource], **bound: Any) -> None:
        super().__init__(**bound)
        free = [
            (each.unit.pk, f"{each.unit}: {each.described}. {each.out_of_reach}") for each in resources if each.free
        ]
        if travel := next((each.travel for each in resources if each.away), None):
            self.fields["units"].help_text = f"Minutes: {travel.label}."
        self.fields["units"].widget.choices = free
        if not free:
            self.fields["units"].help_text = "None is free. On the console, open a unit to put it in service."


class NoteForm(Form):
    text = text_field("Note")
    safety = forms.BooleanField(label="Safety warning", required=False)
    paged = forms.BooleanField(label="Page it too", required=False)


def _asker(sent: list[Assignment]) -> forms.ChoiceField:
    return select("Who asked", [*ASKERS.items(), *((each.pk, each) for each in sent)])


class PriorityForm(Form):
    mode = one_choice("Mode", Mode.choices)
    priority = text_field("Priority")

    def __init__(self, call: Call, sent: list[Assignment], **bound: Any) -> None:
        super().__init__(initial={"mode": call.mode, "priority": call.priority}, **bound)
        if call.plan.priorities:
            self.fields["priority"] = select(
                "Priority", ((n, f"{n}: {name}") for n, name in call.plan.priorities.items())
            )
        self.fields |= {"asker": _asker(sent), "why": text_field("Why")}


class DirectForm(Form):
    order = one_choice("Change to", [*Mode.choices, ("cancel", "Cancelled")])

    def __init__(self, sent: list[Assignment] | None, **bound: Any) -> None:
        super().__init__(**bound)
        self.fields |= ({"asker": _asker(sent)} if sent else {}) | {"why": text_field("Why")}


class CloseForm(Form):
    outcome = one_choice("Outcome", Call.Outcome.choices)
    why = text_field("Reason", "If unfounded: the search, call-backs and anything else that was tried.", rows=3)


class PostForm(SceneForm):
    kind = select("Kind", Post.Kind.choices)
    in_service = forms.NullBooleanField(
        label="In service",
        required=False,
        widget=forms.Select(choices=[("", "While it has a crew signed on"), (True, "Yes"), (False, "No")]),
    )
    unknown_place = "As it is"


class CertifyForm(Form):
    dispatchers = forms.ModelMultipleChoiceField(
        with_role(DISPATCH), label="Certified EMDs", required=False, widget=forms.CheckboxSelectMultiple
    )


class AddressFileForm(Form):
    """Once a file's headers are known, it offers them for each part."""

    file = forms.FileField(
        label="File",
        help_text="CSV, Excel or GeoJSON, in latitude and longitude. A large file takes a minute or so.",
        error_messages={"required": "Choose the file."},
    )

    def __init__(self, headers: list[str], **bound: Any) -> None:
        super().__init__(**bound)
        choices = [("", "Go by the headers"), (NOT_USED, "None"), *((each, each) for each in headers)]
        if headers:
            self.fields |= {name: select(part.label, choices) for name, part in PARTS.items()}

    def columns(self) -> list[forms.BoundField]:
        return [self[name] for name in PARTS if name in self.fields]


class TransportForm(QuestionForm):
    scene: Point | None = None

    def location(self) -> Point | None:
        """The phone's position is the better, and the call's stands in for it."""
        return super().location() or self.scene
