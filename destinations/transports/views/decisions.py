from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.transports import selectors
from destinations.transports.forms.question import QuestionForm
from destinations.transports.forms.trips import ConfirmForm, ExceptionForm, OrderRequestForm
from destinations.transports.maps import directions
from destinations.transports.models import Decision, Transport, Unit
from destinations.transports.options import as_now, options
from destinations.transports.question import decide_afresh
from destinations.transports.services import decisions, requests, trips
from destinations.transports.services.common import address_of
from destinations.transports.standing import standing
from destinations.transports.traffic import drawn, traffic
from edstatus.accounts.roles import DECIDERS
from edstatus.core.errors import Conflict
from edstatus.core.forms import Form
from edstatus.core.views import Button, FormPage, SignedIn
from edstatus.county.selectors import current_county
from edstatus.hospitals.board import board
from edstatus.hospitals.selectors import find_hospital


class Ask(FormPage):
    """`?from=` starts from an earlier decision's answers. `?transport=` decides again for a trip under way."""

    roles = DECIDERS
    template = "transports/ask.html"

    def load(self) -> None:
        earlier, trip = self.request.GET.get("from", ""), self.request.GET.get("transport", "")
        self.transport: Transport | None = selectors.transport_for(self.user, int(trip)) if trip.isdecimal() else None
        self.earlier: Decision | None = self.transport.decision if self.transport else None
        if earlier.isdecimal():
            self.earlier = selectors.decision_for(self.user, int(earlier))
            # Changing a decision that was confirmed changes that trip. It does not start a second.
            taken = self.earlier.choices.filter(transport__state=Transport.State.EN_ROUTE).first()
            self.transport = taken.transport if taken else self.earlier.transport
        self.unit = selectors.unit_of(self.user)

    def idle(self) -> bool:
        return not selectors.own_trips(self.user).exists()

    def form(self, **bound: Any) -> Form:
        county, unit = current_county(), self.unit
        initial = {"level": unit.level if unit else "als", "air": bool(unit and unit.air), "age_unit": "years"}
        initial |= QuestionForm.initial_from(self.earlier.question, county) if self.earlier else {}
        return QuestionForm(county=county, at_scene=self.user.is_crew, initial=initial, **bound)

    def submit(self, form: Form) -> HttpResponse:
        assert isinstance(form, QuestionForm)
        decision = decisions.recommend(actor=self.user, question=form.question(), transport=self.transport)
        return redirect("decision", decision.pk)


class OneDecision(SignedIn):
    roles = DECIDERS

    def load(self) -> None:
        self.decision = selectors.decision_for(self.user, self.kwargs["pk"])

    def back(self) -> str:
        return reverse("decision", args=[self.decision.pk])

    def units(self) -> QuerySet[Unit] | None:
        """Those to choose from, or None when the unit is known."""
        return None if self.decision.transport_id or selectors.unit_of(self.user) else selectors.units_for(self.user)


class Answer(OneDecision, FormPage):
    """Its form asks for an order, under centralized routing."""

    template = "transports/answer.html"
    button = "Ask on-call staff"

    def form(self, **bound: Any) -> Form:
        return OrderRequestForm(units=self.units(), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        requests.ask_for_order(actor=self.user, decision=self.decision, **values)
        return ""

    def context(self) -> dict[str, Any]:
        decision, routing, statuses = self.decision, selectors.routing(), board(current_county())
        now, taken, by_slug = (
            standing(decision, routing),
            decision.choices.first(),
            {each.slug: each for each in statuses},
        )
        ranked = {
            each.hospital: each if taken else as_now(each, by_slug.get(each.hospital)) for each in options(decision)
        }
        fresh = decide_afresh(decision, statuses, routing.queue(decision.county, decision.transport))[1]
        if now.needs_order or now.ordered:  # the portal's own ranking is only a suggestion to on-call staff
            ranked = {
                slug: replace(ranked[slug], why=None) for slug in sorted(ranked, key=lambda each: ranked[each].minutes)
            }
        best = ranked.pop(now.destination or "", None)
        hospital = decision.county.by_slug.get(now.destination or "")
        return {
            "decision": decision,
            "patient": decision.scenario.request,
            "result": decision.recommendation,
            "standing": now,
            "best": best,
            "advised": ranked.get(now.advise or ""),
            "others": list(ranked.values()),
            "traffic": {each.hospital: drawn(each) for each in traffic(current_county())},
            "taken": taken,
            "overtaken": not now.order and (fresh.destination, fresh.advise) != (now.destination, now.advise),
            "directions": hospital and directions(hospital, self.request.headers.get("User-Agent", "")),
        }


class AskAgain(OneDecision, Button):
    def perform(self) -> str:
        earlier = self.decision
        self.decision = decisions.recommend(actor=self.user, question=earlier.question, transport=earlier.transport)
        return ""


class Confirm(OneDecision, FormPage):
    """The answer's own buttons post straight here. Any other choice first opens it, to give the reason."""

    template = "transports/confirm.html"
    transport: Transport | None = None

    def load(self) -> None:
        super().load()
        self.hospital = find_hospital(self.request.POST.get("hospital") or self.request.GET.get("hospital", ""))
        self.title = f"Go to {self.hospital or 'the facility outside the county'}"
        self.button = "Change destination" if self.decision.transport_id else "Start transport"
        self.grave = bool(self.hospital and self.hospital.closed)

    def form(self, **bound: Any) -> Form:
        form = ConfirmForm(units=self.units(), initial={"hospital": self.hospital}, **bound)
        if not self.grave:
            del form.fields["confirm_closed"]
        return form

    def submit(self, form: Form) -> HttpResponse:
        try:
            return super().submit(form)
        except Conflict:
            if "straight" not in self.request.POST:
                raise
            # What it was given has just changed. The answer's page says how.
            return redirect(self.back())

    def perform(self, values: dict[str, Any]) -> str:
        self.transport = trips.confirm_destination(actor=self.user, decision=self.decision, **values)
        return ""

    def back(self) -> str:
        return address_of(self.transport) if self.transport else super().back()


class LeaveCounty(OneDecision, FormPage):
    title = "Ask to leave the county"
    lead = "For a physician's request for specialty care. Until on-call staff grant it, the recommendation stands."
    button = "Ask on-call staff"

    def form(self, **bound: Any) -> Form:
        return ExceptionForm(units=self.units(), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        requests.ask_to_leave_county(actor=self.user, decision=self.decision, **values)
        return ""
