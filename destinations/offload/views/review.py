from typing import Any

from django.urls import reverse

from destinations.offload import selectors
from destinations.offload.forms import DisputeForm, EventForm, FindingForm, RulingForm
from destinations.offload.models import Offload
from destinations.offload.sentinels import event_for
from destinations.offload.services import review
from edstatus.accounts.roles import EMS, REPORTERS
from edstatus.core.periods import Period
from edstatus.web.forms import Form
from edstatus.web.reports import minutes_and_seconds
from edstatus.web.views import FormPage


def _described(offload: Offload) -> str:
    return f"{offload}, of {offload.day}: {minutes_and_seconds(offload.seconds)}."


class RaiseDispute(FormPage):
    roles = REPORTERS
    form_class = DisputeForm
    title = "Dispute a record"
    button = "Send to the EMS agency"

    def load(self) -> None:
        self.offload = review.offload_for(self.user, self.kwargs["pk"])
        self.lead = f"{review.hospital_of(self.user, self.offload)}. {_described(self.offload)}"

    def perform(self, values: dict[str, Any]) -> str:
        review.dispute(actor=self.user, offload=self.offload, **values)
        return "Your dispute is sent. Its outcome will appear here."

    def back(self) -> str:
        return reverse("disputes")


class DecideDispute(FormPage):
    roles = EMS
    form_class = RulingForm
    title = "Decide a dispute"

    def load(self) -> None:
        self.dispute = selectors.dispute_for(self.user, self.kwargs["pk"])
        self.lead = f"{_described(self.dispute.offload)} {self.dispute.hospital} says: {self.dispute.reason}"

    def perform(self, values: dict[str, Any]) -> str:
        review.rule_on(actor=self.user, dispute=self.dispute, **values)
        return "The decision is saved."

    def back(self) -> str:
        return reverse("disputes")


class EnterEvent(FormPage):
    roles = EMS
    form_class = EventForm
    title = "Enter a sentinel event"
    lead = "The other three kinds appear by themselves, from the imported records."
    quarter = ""

    def perform(self, values: dict[str, Any]) -> str:
        self.quarter = Period.quarter_of(review.enter_event(actor=self.user, **values).quarter).key
        return "It is on the review list."

    def back(self) -> str:
        return reverse("review", query={"period": self.quarter} if self.quarter else {})


class Finding(FormPage):
    roles = EMS

    def load(self) -> None:
        self.event = event_for(self.kwargs["quarter"], self.kwargs["key"])
        self.title, self.lead = f"{self.event}: {self.event.hospital or 'the county'}", self.event.text

    def form(self, **bound: Any) -> Form:
        return FindingForm(initial={"finding": self.event.finding}, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        review.record_finding(actor=self.user, event=self.event, **values)
        return "The finding is saved."

    def back(self) -> str:
        return reverse("review", query={"period": Period.quarter_of(self.event.quarter).key})
