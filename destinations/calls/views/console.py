"""The dispatcher's one screen, and a responder's view of the same call."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.calls import selectors
from destinations.calls.addresses import finding
from destinations.calls.forms import IntakeForm
from destinations.calls.models import Call
from destinations.calls.plan_names import plan_named
from destinations.calls.services import intake
from destinations.calls.services.common import address_of
from edstatus.accounts.roles import DECIDERS, DISPATCH, require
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
        self.plan = self.call.plan if self.call else plan_named(self.plan_name)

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
        self.moving = "move" in self.request.GET
        shown = {"plan": self.plan, "call": self.call}
        taking = self.dispatching and not self.call
        return shown | ({"has_addresses": finding.are_loaded(), "picking": True} if taking else {})
