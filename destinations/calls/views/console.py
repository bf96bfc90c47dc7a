"""The dispatcher's one screen, and a responder's view of the same call."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.calls import fleet, plans, selectors
from destinations.calls.forms import IntakeForm
from destinations.calls.models import Call
from destinations.calls.services import intake
from destinations.calls.services.common import address_of
from destinations.calls.services.responding import next_steps
from destinations.calls.situation import Situation
from destinations.transports.maps import directions
from destinations.transports.selectors import unit_of
from edstatus.accounts.roles import DECIDERS, DISPATCH, require
from edstatus.core.forms import Form
from edstatus.core.views import FormPage, SignedIn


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
        now = Situation(Call.objects.get(pk=self.call.pk)) if self.call else None
        calls = list(selectors.calls_for(self.user).filter(outcome="").prefetch_related("assignments__unit"))
        shared = {
            "plan": self.plan,
            "calls": calls,
            "parked": [each for each in calls if each.planned["parked"]],
            "units": (now.units if now else fleet.fleet()) if self.dispatching else [],
            "unit": unit_of(self.user),
        }
        return shared | (self._about(now) if now else {})

    def _about(self, now: Situation) -> dict[str, Any]:
        call, mine = now.call, selectors.own_assignment(self.user)
        mine = mine if mine in now.sent else None
        typed = intake.COORDINATES.search(call.address)
        to = typed[0] if typed else f"{call.address or call.place}, {now.county.name}"
        entries = list(call.entries.select_related("by").reverse())
        return {
            "call": call,
            "situation": now,
            "response": now.response,
            "mine": mine,
            "my_steps": next_steps(mine, staging=now.response.stage) if mine else [],
            "sent": [(each, next_steps(each, staging=now.response.stage)) for each in now.sent],
            "proposed": [each for each in now.proposals.values() if each],
            "marks": selectors.marks_for(self.user, call, now.response),
            "sees_caller": selectors.sees_caller(self.user, call),
            "entries": entries,
            "notes": [each for each in entries if each.kind == "note"],
            "by_radio": {each.unit.pk for each in now.units if not each.crewed},
            "directions": directions(to, self.request.headers.get("User-Agent", "")),
        }
