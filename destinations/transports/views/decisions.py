from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.transports import selectors, services
from destinations.transports.forms import QuestionForm
from destinations.transports.options import options
from edstatus.accounts.roles import DECIDERS, Role
from edstatus.core.forms import Form
from edstatus.core.views import Button, FormPage, Page, SignedIn
from edstatus.county.selectors import current_county
from edstatus.hospitals.board import board


class Ask(FormPage):
    roles = DECIDERS
    template = "transports/ask.html"

    def form(self, **bound: Any) -> Form:
        county, earlier = current_county(), self.request.GET.get("from", "")
        if earlier.isdecimal():
            initial = QuestionForm.initial_from(selectors.decision_for(self.user, int(earlier)).question, county)
        else:
            last = self.user.decisions.values_list("question__level", flat=True).order_by("pk").last()
            initial = {"level": last or "als", "age_unit": "years"}
        return QuestionForm(county=county, at_scene=self.user.role == Role.CREW, initial=initial, **bound)

    def submit(self, form: Form) -> HttpResponse:
        assert isinstance(form, QuestionForm)
        return redirect("decision", services.recommend(actor=self.user, question=form.question()).pk)


class OneDecision(SignedIn):
    roles = DECIDERS

    def load(self) -> None:
        self.decision = selectors.decision_for(self.user, self.kwargs["pk"])


class Answer(OneDecision, Page):
    template = "transports/answer.html"

    def context(self) -> dict[str, Any]:
        decision, result = self.decision, self.decision.recommendation
        county, ranked = decision.county_version.county, options(decision)
        closed_now = {each.slug: each.closed for each in board(current_county())}
        changed = [each for each in ranked if closed_now.get(each.hospital, True) != each.closed]
        best = ranked.pop(0) if result.destination else None
        return {
            "decision": decision,
            "patient": decision.scenario.request,
            "result": result,
            "best": best,
            "others": ranked,
            "changed": changed,
            "best_closed": best in changed,
            "labels": [each.label for each in county.categories if each.key in result.categories],
        }


class AskAgain(OneDecision, Button):
    def perform(self) -> str:
        self.decision = services.recommend(actor=self.user, question=self.decision.question)
        return ""

    def back(self) -> str:
        return reverse("decision", args=[self.decision.pk])
