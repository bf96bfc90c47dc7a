"""Deciding for a unit that has already set off."""

from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.transports import selectors
from destinations.transports.forms.question import WhereForm
from destinations.transports.models import Transport
from destinations.transports.places import with_place
from destinations.transports.positions import whereabouts
from destinations.transports.question import same_patient, with_earlier_answers
from destinations.transports.services import decisions, trips
from destinations.transports.services.common import address_of
from destinations.transports.services.confirming import LEFT_OPEN
from destinations.transports.standing import standing_when_made
from destinations.transports.views.decisions import OneDecision
from destinations.transports.views.trips import OneTrip
from edstatus.accounts.roles import DECIDERS
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.web.forms import Form
from edstatus.web.views import Button, FormPage


class FromHere(OneTrip, FormPage):
    """The same patient, from where the unit is now. The trip's own button posts here, so it is seen only to ask.

    A button that names a `hospital` also confirms it, if that is still the answer.
    """

    roles = DECIDERS
    template = "transports/where.html"

    def form(self, **bound: Any) -> Form:
        here = whereabouts(self.transport)
        form = WhereForm(county=current_county(), at_scene=self.user.is_crew, unit_at=here, **bound)
        form.fields["place"].label = "Nearest place"
        return form

    def submit(self, form: Form) -> HttpResponse:
        assert isinstance(form, WhereForm)
        earlier = self.transport.decision.question if self.transport.decision else {}
        question = earlier | form.where() | {"in_metro": None}
        offered = self.request.POST.get("hospital", "")
        if offered and offered == self.transport.slug:  # sent twice, or a partner's phone was first
            return redirect(self.back())
        decision = decisions.recommend(actor=self.user, question=question, transport=self.transport)
        now = standing_when_made(decision, selectors.routing())
        if offered == now.destination and not now.advise:
            with suppress(Conflict):  # it has just changed, and the answer's page says how
                trips.confirm_destination(actor=self.user, decision=decision, **with_place({"hospital": offered}))
                return redirect(self.back())
        if offered:
            messages.warning(self.request, "The answer has just changed. Nothing is confirmed yet.")
        query = {"others": "1"} if "others" in self.request.POST else None
        return redirect(reverse("decision", args=[decision.pk], query=query))


class WhoIsThis(OneDecision, Button):
    """The unit is already on its way with someone. The crew says who the patient just asked about is."""

    same: Transport | None = None

    def perform(self) -> str:
        answer, question, aboard = self.request.POST.get("who", ""), self.decision.question, self.chooser.unweighed()
        if answer == "another":
            self.decision = decisions.recommend(actor=self.user, question=question, another_patient=True)
        elif answer == "next":
            for trip in aboard:
                trips.cancel(actor=self.user, transport=trip, reason=LEFT_OPEN)
        elif (same := next((each for each in aboard if str(each.pk) == answer), None)) is None:
            raise Conflict("That transport is no longer under way.")
        elif same.decision is None or same_patient(self.decision.scenario.request, same):
            self.same = same
        else:  # these answers say something new of the patient
            known = with_earlier_answers(question, same.decision.question)
            self.decision = decisions.recommend(actor=self.user, question=known, transport=same)
        return ""

    def back(self) -> str:
        return address_of(self.same) if self.same else super().back()
