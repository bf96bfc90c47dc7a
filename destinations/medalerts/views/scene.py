"""The poll, the count and the vehicles."""

import json
from collections import Counter
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from destinations.medalerts import forms, selectors, sending, sharing
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.facts import Facts
from destinations.medalerts.models import Patient, Plan
from destinations.medalerts.services import polls, rerouting, scene, vehicles
from destinations.medalerts.table import Table, whole_table
from destinations.medalerts.views.incidents import OneIncident, Running
from destinations.transports.models import Unit
from destinations.transports.selectors import transport_for, unit_of
from destinations.transports.services.common import address_of
from edstatus.accounts.roles import DECIDERS, DISPATCH, Role
from edstatus.hospitals.selectors import find_hospital, hospitals
from edstatus.web.forms import Form
from edstatus.web.navigation import landing
from edstatus.web.views import Button, FormPage


class Answer(OneIncident, FormPage):
    roles = DISPATCH | {Role.ED_STAFF}
    template = "medalerts/answer.html"
    lead = "In all, counting any already sent. You may be sent more, and cannot refuse them."
    button = "Send the answer"

    def load(self) -> None:
        super().load()
        self.hospital = get_object_or_404(hospitals(), slug=self.kwargs["slug"])
        polls.require_voice(self.user, self.hospital)
        self.title = f"How many can {self.hospital.name} take?"
        self.summary = polls.summary(self.incident)
        self.shared = sharing.reminder(sharing.claims_around(self.incident)[self.hospital.pk])

    def form(self, **bound: Any) -> Form:
        last = selectors.latest_answers(self.incident).filter(hospital=self.hospital).first()
        places = (last.places if last else None) or {}
        initial = {"poll": self.incident.polls.latest("pk").pk, "was": places, **places}
        if "data" in bound:  # once told of a new poll or a colleague's answer, the user may send the same figures again
            self.sent = forms.AnswerForm(**bound)
            bound["data"] = bound["data"].copy()
            bound["data"]["poll"], bound["data"]["was"] = initial["poll"], json.dumps(places)
        return forms.AnswerForm(initial=initial, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        sent = self.sent.cleaned_data if self.sent.is_valid() else {}
        seen = sent.get("was") or {} if "was" in self.request.POST else None
        given = {name: values[name] for name in ACUITIES} | {"poll": sent.get("poll"), "seen": seen}
        polls.answer(actor=self.user, incident=self.incident, hospital=self.hospital, **given)
        return "The answer is in."

    def back(self) -> str:
        """A nurse goes back to her desk, which shows the offer."""
        return landing(self.user) if self.user.is_ed_staff else super().back()


class PollAgain(OneIncident, FormPage):
    roles = DISPATCH
    title = "Poll again"
    lead = "Every earlier answer stops counting, and each hospital's screens sound until it answers."
    button = "Poll these hospitals"

    def form(self, **bound: Any) -> Form:
        return forms.PollForm(
            initial={"hospitals": [each.hospital for each in selectors.latest_answers(self.incident)]}, **bound
        )

    def perform(self, values: dict[str, Any]) -> str:
        polls.poll_again(actor=self.user, incident=self.incident, **values)
        return "The new poll is open."


class Recount(Running, FormPage):
    template = "medalerts/counts.html"
    title = "Who is at the scene now?"
    lead = "Leave out those who have left."
    button = "Save the count"

    def form(self, **bound: Any) -> Form:
        there = Counter(each.acuity for group in scene.at_scene(self.incident) for each in group)
        now = {acuity: there[acuity] for acuity in Patient.Acuity.values}
        if "data" in bound:  # once told that the count has changed, the user may send theirs again
            self.seen = forms.RecountForm(**bound)
            bound["data"] = bound["data"].copy()
            bound["data"]["was"] = json.dumps(now)
            # A box that was left alone follows the count, or sending again would put back those who have left.
            for acuity, count in self._was().items():
                if self.seen.cleaned_data.get(acuity) == count:
                    bound["data"][acuity] = str(now[acuity])
        self.asked = forms.RecountForm(initial={**now, "was": now}, **bound)
        return self.asked

    def _was(self) -> dict[str, int]:
        self.seen.is_valid()  # one bad box does not spoil the others
        was = self.seen.cleaned_data.get("was")
        return {each: was[each] for each in Patient.Acuity.values if each in was} if isinstance(was, dict) else {}

    def perform(self, values: dict[str, Any]) -> str:
        scene.recount(actor=self.user, incident=self.incident, counts=self.asked.take_counts(), was=self._was())
        return ""


class AcceptPlan(Running, Button):
    def perform(self) -> str:
        scene.accept_plan(actor=self.user, incident=self.incident)
        return "Accepted. The hospitals can see what is assigned to them."


class Send(OneIncident, FormPage):
    roles = DECIDERS
    template = "medalerts/send.html"
    title = "Send a vehicle"
    button = "It has left"
    next = ""

    def form(self, **bound: Any) -> Form:
        runs, own = selectors.runs(self.user, self.incident), unit_of(self.user)
        units = Unit.objects.filter(active=True).order_by("name")
        initial: dict[str, Any] = {"hospital": self.request.GET.get("hospital"), "unit": None if runs else own}
        facts = Facts(self.incident)
        table = whole_table(facts)
        if runs and not bound:
            initial |= self._suggested(facts, table)
        self.asked = form = forms.SendForm(initial=initial, **bound)
        form.fields["unit"].queryset = units if runs else units.filter(shifts__user=self.user)  # type: ignore[attr-defined]
        form.fields["numbers"].choices = self._known()  # type: ignore[attr-defined]
        self.chosen = chosen = find_hospital(str(form["hospital"].value()))
        rows = (row for row in table.rows if row.hospital == chosen)
        self.proposed = ", ".join(f"{cell.proposed} {cell.acuity}" for row in rows for cell in row.proposed)
        unwanted = ["vehicle"] * (not runs) + ["reason", "confirm_closed"] * (not (chosen and chosen.closed))
        for name in unwanted:
            del form.fields[name]
        return form

    def _suggested(self, facts: Facts, table: Table) -> dict[str, int]:
        """The count that the Med-Alert's page showed, less any who have to be sent by name."""
        for load in sending.loads(facts, table):
            if load.row.hospital.slug == self.request.GET.get("hospital"):
                bound = sending.meant_for(facts)
                bare = (each for each in scene.at_scene(self.incident)[1] if each.acuity == load.acuity)
                count = min(load.patients, sum(bound.get(each.number) == load.row.hospital.pk for each in bare))
                return {load.acuity: count} if count else {}
        return {}

    def _known(self) -> list[tuple[int, str]]:
        plan, names = (
            Plan.objects.filter(incident=self.incident).first(),
            {each.slug: each.name for each in hospitals()},
        )
        choices = []
        for each in (patient for patient in scene.at_scene(self.incident)[0] if patient.acuity in ACUITIES):
            meant_for = each.hospital or names.get(plan.assignments.get(str(each.number)) if plan else "")
            family = each.parents and f"child of {' and '.join(map(str, each.parents))}"
            parts = [str(each), each.tag and f"tag {each.tag}", each.acuity, family, meant_for and f"for {meant_for}"]
            choices.append((each.number, ", ".join(filter(None, parts))))
        return choices

    def submit(self, form: Form) -> HttpResponse:
        try:
            return super().submit(form)
        except vehicles.AlreadyLeft as question:
            elsewhere = question.earlier.trip.hospital != self.chosen
            return self.show(409, form=form, earlier=question.earlier, given=question.given, elsewhere=elsewhere)

    def perform(self, values: dict[str, Any]) -> str:
        details = {name: value for name, value in values.items() if name not in ACUITIES}
        details |= {"counts": self.asked.take_counts(), "again": values["again"] or None}
        left = vehicles.depart(actor=self.user, incident=self.incident, **details)
        trip = left.transport
        if trip.unit == unit_of(self.user):
            self.next = address_of(trip)
        return (
            f"{trip.unit} is recorded as leaving for {trip.destination}.{' It is counted once.' * bool(left.warnings)}"
        )

    def back(self) -> str:
        return self.next or super().back()


class Reroute(Button):
    roles = DECIDERS

    def load(self) -> None:
        self.transport = transport_for(self.user, self.kwargs["pk"])

    def perform(self) -> str:
        form = forms.RerouteForm(data=self.request.POST)
        if not form.is_valid():
            raise ValidationError("Choose one of the county's hospitals.")
        trip = rerouting.confirm(actor=self.user, transport=self.transport, **form.cleaned_data)
        return f"{trip.unit} is going to {trip.destination}. Both hospitals have been told."

    def back(self) -> str:
        return address_of(self.transport)
