"""The dispatcher's one screen, and a responder's view of the same call."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.calls import fleet, likeness, plans, selectors
from destinations.calls.addresses import finding
from destinations.calls.forms import IntakeForm
from destinations.calls.locating import to_navigate
from destinations.calls.models import Call
from destinations.calls.services import intake
from destinations.calls.services.common import address_of
from destinations.calls.services.responding import next_steps
from destinations.calls.situation import Situation
from destinations.calls.whereabouts import latest_fixes
from destinations.transports.maps import directions
from destinations.transports.selectors import unit_of
from edstatus.accounts.roles import DECIDERS, DISPATCH, require
from edstatus.county.selectors import current_county
from edstatus.web.forms import Form
from edstatus.web.views import FormPage, SignedIn


class Dispatching(SignedIn):
    roles = DECIDERS

    def load(self) -> None:
        self.plan_name = selectors.plan_in_force()

    def back(self) -> str:
        return reverse("calls")


class Console(Dispatching, FormPage):
    template = "calls/console.html"
    call: Call | None = None

    def load(self) -> None:
        super().load()
        self.dispatching = self.user.role in DISPATCH
        if "pk" in self.kwargs:
            self.call = selectors.calls_for(self.user).filter(pk=self.kwargs["pk"]).first()
        self.plan = self.call.plan if self.call else plans.load(self.plan_name)

    def get(self, request: HttpRequest) -> HttpResponse:
        # A crew's page follows its call to the end, and a group page's link leads to the list.
        return redirect("calls") if "pk" in self.kwargs and not self.call else super().get(request)

    def post(self, request: HttpRequest) -> HttpResponse:
        require(self.user, DISPATCH)
        if "pk" in self.kwargs:
            selectors.call_for(self.user, self.kwargs["pk"])
        return super().post(request)

    def form(self, **bound: Any) -> Form:
        return IntakeForm(self.plan, self.call, **bound)

    def submit(self, form: Form) -> HttpResponse:
        assert isinstance(form, IntakeForm)
        form.cleaned_data = form.values_of(form.changed_data)
        return super().submit(form)

    def perform(self, values: dict[str, Any]) -> str:
        if "age" in values:  # here it is typed with its unit
            values = {"age_unit": "years"} | values
        if self.call:
            refusal = intake.update_call(actor=self.user, call=self.call, details=values)
        else:
            self.call, refusal = intake.take_call(actor=self.user, details=values)
        if refusal:
            messages.error(self.request, refusal)
        return ""

    def back(self) -> str:
        return address_of(self.call) if self.call else super().back()

    def context(self) -> dict[str, Any]:
        # Only the console shows minutes, so a responder's page never waits for the road server.
        now = Situation.on_screen(Call.objects.get(pk=self.call.pk), ask=self.dispatching) if self.call else None
        calls = list(selectors.calls_for(self.user).filter(outcome="").prefetch_related("assignments__unit"))
        shared: dict[str, Any] = {"plan": self.plan, "calls": calls}
        if self.dispatching:
            shared |= {
                "parked": [each for each in calls if each.planned["parked"]],
                "alike": [each for each in calls if likeness.among(each, calls)],
                "units": now.units if now else fleet.fleet(),
                "has_addresses": finding.are_loaded(),
                "picking": self._is_picking(),
            }
        elif not now and (unit := unit_of(self.user)):
            shared |= {"unit": unit, "fix": latest_fixes(current_county(), [fleet.post_of(unit)]).get(unit.pk)}
        return shared | (self._about(now) if now else {})

    def _is_picking(self) -> bool:
        """Once a call is placed or has units, a stray tap must not move it: any action would save that."""
        if self.call is None:
            return True
        settled = self.call.located_by or "dispatched" in self.call.marks
        return not self.call.outcome and ("move" in self.request.GET or not settled)

    def _about(self, now: Situation) -> dict[str, Any]:
        call, mine = now.call, None if self.dispatching else selectors.own_assignment(self.user)
        mine = mine if mine in now.sent else None
        entries = list(call.entries.select_related("by").reverse())
        resources = {each.unit.pk: each for each in now.units}
        return {
            "call": call,
            "situation": now,
            "response": now.response,
            "mine": mine,
            "my_steps": next_steps(mine, staging=now.response.stage) if mine else [],
            "sent": [
                (each, next_steps(each, staging=now.response.stage), resources.get(each.unit_id)) for each in now.sent
            ],
            "has_units": any(each.active for each in now.sent),
            "gaps": [each for each in now.sent if each.gap and not call.outcome],
            "proposed": [each for each in now.proposals.values() if each],
            "similar": likeness.similar_to(call) if self.dispatching else [],
            "marks": selectors.marks_for(self.user, call, now.response),
            "sees_caller": self.dispatching or mine is not None,
            "entries": entries,
            "notes": [each for each in entries if each.kind == "note"],
            "travel": next((each.travel for each in now.units if each.away), None),
            "directions": directions(to_navigate(call, now.county), self.request.headers.get("User-Agent", "")),
        }
