from functools import partial
from typing import Any, ClassVar

from edstatus.accounts.roles import EMS, REPORTERS
from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.hospitals.forms import CloseForm, ClosureRequestForm, ReasonForm
from edstatus.hospitals.services import closures
from edstatus.hospitals.views.desk import OneHospital, desk_of
from edstatus.web.chips import Suggesting
from edstatus.web.forms import Form
from edstatus.web.views import FormPage, button

HAZARDS = ("Fire", "Flood", "Power failure", "Hazardous material", "Security threat", "Outbreak")


class GivesReason(FormPage):
    """The common `reasons` are buttons."""

    reasons: tuple[str, ...] = ()

    def form(self, **bound: Any) -> Form:
        form = super().form(**bound)
        if self.reasons:
            form.fields["reason"].widget = Suggesting(self.reasons)
        return form


class Request(OneHospital, GivesReason):
    form_class = ClosureRequestForm
    reasons = HAZARDS
    title = "Request disaster closure"
    button = "Request closure and page on-call staff"
    grave = True

    def load(self) -> None:
        super().load()
        self.lead = (
            "Closure is for a hazard such as fire, poisoning or an outbreak, never for being busy. "
            f"Notify {current_county().licensing_authority} first: on-call staff must confirm it. "
            f"{self.hospital.name} stays open until they approve."
        )

    def perform(self, values: dict[str, Any]) -> str:
        closures.request_closure(actor=self.user, hospital=self.hospital, **values)
        return "Your request is with on-call staff."


class Close(OneHospital, GivesReason):
    roles = EMS
    template = "oncall/closing.html"
    form_class = CloseForm
    reasons = HAZARDS
    button = "Close the hospital"
    grave = True

    def load(self) -> None:
        super().load()
        self.title = f"Close {self.hospital.name}"

    def perform(self, values: dict[str, Any]) -> str:
        closures.close_hospital(actor=self.user, hospital=self.hospital, **values)
        return f"{self.hospital.name} is closed."


class Ruling(GivesReason):
    """EMS staff's answer on one closure."""

    roles = EMS
    form_class: ClassVar[type[Form]] = ReasonForm
    heading = ""

    def load(self) -> None:
        self.closure = selectors.closure_for(self.user, self.kwargs["pk"])
        self.hospital = self.closure.hospital
        self.title = self.heading.format(self.hospital.name)
        self.lead = f"Reason given by {self.closure.requested_by}: {self.closure.reason}"


class Approve(Ruling):
    template = "oncall/closing.html"
    form_class = CloseForm
    heading = "Close {}?"
    button = "Approve and close"
    grave = True

    def form(self, **bound: Any) -> Form:
        return super().form(initial={"reason": self.closure.reason}, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        closures.approve_closure(actor=self.user, closure=self.closure, **values)
        return f"{self.hospital.name} is closed."


class Deny(Ruling):
    heading = "Deny the closure of {}"
    button = "Deny the request"
    reasons = ("Crowding is not a disaster", "Post an advisory instead", "The hazard is contained")

    def perform(self, values: dict[str, Any]) -> str:
        closures.deny_closure(actor=self.user, closure=self.closure, **values)
        return f"Denied. {self.hospital.name} stays open and has been told why."


class Lift(Ruling):
    heading = "Reopen {}"
    button = "Lift the closure"
    reasons = ("The hazard is over", "The hospital is ready", "Closed in error")

    def perform(self, values: dict[str, Any]) -> str:
        closures.lift_closure(actor=self.user, closure=self.closure, **values)
        return f"{self.hospital.name} is open."


_button = partial(button, name="closure", find=selectors.closure_for, back=lambda each, user: desk_of(each.hospital))
withdraw = _button(closures.withdraw_closure, REPORTERS, done="The request is withdrawn.")
ready = _button(closures.ask_to_reopen, REPORTERS, done="Your request is with on-call staff. Only they can reopen you.")
keep = _button(closures.keep_closed, EMS, done="Reviewed: the closure stands.", back=None)
