"""What is done to one call, or one unit."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from destinations.calls import fleet, forms, selectors
from destinations.calls.models import Answer, Certificate
from destinations.calls.services import carrying, dispatching, duplicates, intake, responding
from destinations.calls.services.common import address_of
from destinations.calls.views.console import Dispatching
from destinations.medalerts.views.incidents import Declare
from destinations.transports.models import Unit
from destinations.transports.views.decisions import Ask
from edstatus.accounts.roles import ADMINS, CREWS, DISPATCH
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.web.forms import Form
from edstatus.web.views import Button, FormPage


class OneCall(Dispatching):
    leave = "Back to the call"  # "Cancel" would read as cancelling the call

    def load(self) -> None:
        super().load()
        self.call = selectors.call_for(self.user, self.kwargs["pk"])
        self.lead = f"{self.call}: {self.call.nature}, {self.call.location or 'location not known'}."
        if "number" in self.kwargs:
            self.assignment = get_object_or_404(self.call.assignments, pk=self.kwargs["number"])

    def back(self) -> str:
        return address_of(self.call)


class Send(OneCall, FormPage):
    roles = DISPATCH
    title, button = "Send other units", "Send"

    def form(self, **bound: Any) -> Form:
        self.drives = fleet.drives_to(self.call.point)  # before the transaction that sends
        return forms.SendForm(fleet.fleet(self.call.point, drives=self.drives), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        units = list(values["units"])
        dispatching.send(actor=self.user, call=self.call, units=units, why=values["why"], drives=self.drives)
        return ""


class Note(OneCall, FormPage):
    form_class = forms.NoteForm
    title = button = "Add a note"

    def perform(self, values: dict[str, Any]) -> str:
        intake.add_note(actor=self.user, call=self.call, **values)
        return ""


class Mark(OneCall, Button):
    def perform(self) -> str:
        intake.mark(actor=self.user, call=self.call, key=self.request.POST.get("key", ""))
        return ""


class Priority(OneCall, FormPage):
    roles = DISPATCH
    title = "Change the mode or priority"

    def form(self, **bound: Any) -> Form:
        return forms.PriorityForm(self.call, list(self.call.assignments.select_related("unit")), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        dispatching.reprioritize(actor=self.user, call=self.call, **values)
        return ""


class Close(OneCall, FormPage):
    roles = DISPATCH
    form_class = forms.CloseForm
    title = button = "Close the call"

    def perform(self, values: dict[str, Any]) -> str:
        dispatching.close(actor=self.user, call=self.call, **values)
        return f"{self.call} is closed."


class Duplicate(OneCall, Button):
    roles = DISPATCH

    def perform(self) -> str:
        number = self.request.POST.get("of", "")
        if not (number.isascii() and number.isdecimal() and len(number) < 19):
            raise Conflict("Choose the call that this one repeats.")
        closed, kept = self.call, selectors.call_for(self.user, int(number))
        duplicates.close_as_duplicate(actor=self.user, call=closed, of=kept)
        self.call = kept
        return f"{closed} is closed, and what its caller said is in the notes of {kept}."


class Stamp(OneCall, Button):
    roles = DISPATCH | CREWS

    def perform(self) -> str:
        step = self.request.POST.get("step", "")
        responding.stamp(actor=self.user, call=self.call, assignment=self.assignment, step=step)
        return ""


class Direct(OneCall, FormPage):
    roles = DISPATCH | CREWS

    def form(self, **bound: Any) -> Form:
        self.title = f"{self.assignment} is responding {self.assignment.mode}"
        return forms.DirectForm(
            None if self.user.is_crew else list(self.call.assignments.select_related("unit")), **bound
        )

    def perform(self, values: dict[str, Any]) -> str:
        dispatching.direct(actor=self.user, call=self.call, assignment=self.assignment, **values)
        return ""


class Transport(Ask):
    """The destination question, with what the call knows filled in."""

    roles = CREWS

    def load(self) -> None:
        selectors.plan_in_force()
        super().load()
        self.call, self.for_call = selectors.call_for(self.user, self.kwargs["pk"]), True

    def form(self, **bound: Any) -> Form:
        initial = {**super().form().initial, "age": self.call.age, "age_unit": self.call.age_unit}
        form = forms.TransportForm(county=current_county(), at_scene=True, initial=initial, **bound)
        form.scene = self.call.point
        return form

    def submit(self, form: Form) -> Any:
        if (mine := selectors.own_assignment(self.user)) is None or mine.call_id != self.call.pk:
            raise Conflict("Your unit is no longer on this call.")
        carrying.require_fit_to_transport(self.call, mine)  # now, and not only once a hospital has been chosen
        return super().submit(form)


class MedAlert(Declare):
    def load(self) -> None:
        selectors.plan_in_force()
        self.call = selectors.call_for(self.user, self.kwargs["pk"])

    def form(self, **bound: Any) -> Form:
        call = self.call
        known = {
            "title": f"{call.nature[:50]}, {call.place or call.address}"[:100],
            "hazmat": call.hazmat == Answer.YES,
        }
        # A place, once chosen, would win over an exact position.
        where = {"place": "" if call.located_by else call.place} | (call.position or {})
        return super().form(initial=known | where, **bound)

    @transaction.atomic
    def perform(self, values: dict[str, Any]) -> str:
        said = super().perform(values)
        intake.note_med_alert(actor=self.user, call=self.call, name=str(self.incident))
        return said


class PostUnit(Dispatching, FormPage):
    roles = DISPATCH | CREWS
    template = "calls/post.html"

    def load(self) -> None:
        super().load()
        mine = Unit.objects.filter(shifts__user=self.user) if self.user.is_crew else Unit.objects.all()
        self.unit = get_object_or_404(mine, pk=self.kwargs["pk"], active=True)

    def form(self, **bound: Any) -> Form:
        post = fleet.post_of(self.unit)
        initial = {"kind": post.kind, "in_service": post.in_service}
        form = forms.PostForm(county=current_county(), at_scene=self.user.is_crew, initial=initial, **bound)
        form.fields["place"].label = "Where it is"
        if self.user.is_crew:
            del form.fields["kind"], form.fields["in_service"]
        return form

    def submit(self, form: Form) -> Any:
        assert isinstance(form, forms.PostForm)
        self.point = form.location()
        if not self.user.is_crew:
            return super().submit(form)
        if self.point is None:
            raise Conflict("There is no GPS fix yet. Choose the nearest place.")
        # Not through `once`: a repeat does no harm, and its transaction must not wait for the road server.
        messages.success(self.request, self.perform(form.cleaned_data))
        return redirect(self.back())

    def perform(self, values: dict[str, Any]) -> str:
        rest = {name: values[name] for name in ("kind", "in_service") if name in values}
        responding.post_unit(actor=self.user, unit=self.unit, point=self.point, **rest)
        return f"{self.unit} is updated."


class Certify(Dispatching, FormPage):
    roles = ADMINS
    title = "Certified dispatchers"
    lead = "Where the plan parks calls, only these people can pick one up."

    def form(self, **bound: Any) -> Form:
        return forms.CertifyForm(
            initial={"dispatchers": list(Certificate.objects.values_list("pk", flat=True))}, **bound
        )

    def perform(self, values: dict[str, Any]) -> str:
        responding.certify(actor=self.user, dispatchers=list(values["dispatchers"]))
        return "The list is saved."

    def back(self) -> str:
        return reverse("manage")
