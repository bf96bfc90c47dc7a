from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.transports import asking, selectors
from destinations.transports.answer import Chooser
from destinations.transports.forms.question import QuestionForm
from destinations.transports.forms.trips import ConfirmForm, ExceptionForm, OrderRequestForm
from destinations.transports.models import Decision, Transport, Unit
from destinations.transports.options import as_now, options
from destinations.transports.places import refusal, with_place
from destinations.transports.positions import whereabouts
from destinations.transports.reach import unpageable_units
from destinations.transports.services import decisions, requests, trips
from destinations.transports.services.common import address_of
from destinations.transports.signals import CallInHand
from destinations.transports.standing import standing
from edstatus.accounts.roles import DECIDERS
from edstatus.core.errors import Conflict
from edstatus.core.prepared import Prepared
from edstatus.county.selectors import current_county, current_version
from edstatus.hospitals.board import board
from edstatus.hospitals.selectors import find_hospital
from edstatus.web.forms import Form
from edstatus.web.views import Button, FormPage, SignedIn


@Prepared
def _crewed_by(user_id: int, provider_id: int) -> QuerySet[Unit]:
    return Unit.objects.filter(active=True, shifts__user=user_id, provider=provider_id)


@Prepared
def _under_way(user_id: int, unit_id: int) -> QuerySet[Transport, int]:
    own = Q(unit=unit_id) | Q(started_by=user_id, decision__isnull=False)
    return Transport.objects.filter(own, state__in=Transport.ACTIVE).values_list("pk", flat=True)[:1]


class Ask(FormPage):
    """`?from=` starts from an earlier decision's answers. `?transport=` decides again for a trip under way.

    `?another` is for one more patient in the same ambulance, and `?call=` for the patient of the unit's call.
    """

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
        self.unit = next(iter(_crewed_by(self.user.pk, self.user.organization_id)), None) if self.user.is_crew else None
        another = "another" in self.request.GET or bool(self.earlier and self.earlier.aboard)
        self.aboard = selectors.aboard_with(self.user) if another and not self.transport else []
        self.for_call = "call" in self.request.GET

    def show(self, status: int = 200, **more: Any) -> HttpResponse:
        parts = asking.drawn(more["form"], current_version().digest, level_known=bool(self.unit))
        return super().show(status, drawn=parts, **more)

    def idle(self) -> bool:
        return not _under_way(self.user.pk, self.unit.pk if self.unit else 0)

    def unpageable(self) -> str:
        return unpageable_units(self.unit).get(self.unit.pk, "") if self.unit else ""

    def form(self, **bound: Any) -> Form:
        county, unit, moving = current_county(), self.unit, self.transport or next(iter(self.aboard), None)
        initial = {"level": unit.level if unit else "als", "air": bool(unit and unit.air), "age_unit": "years"}
        if self.earlier:
            initial |= QuestionForm.initial_from(self.earlier.question, county, moved_on=bool(moving))
        here = whereabouts(moving) if moving else None
        form = QuestionForm(county=county, at_scene=self.user.is_crew, unit_at=here, initial=initial, **bound)
        form.fields["place"].label = "Where now" if moving else "Scene"
        return form

    def submit(self, form: Form) -> HttpResponse:
        assert isinstance(form, QuestionForm)
        decision = decisions.recommend(
            actor=self.user, question=form.question(), transport=self.transport, another_patient=bool(self.aboard)
        )
        return redirect(reverse("decision", args=[decision.pk], query={"call": "yes"} if self.for_call else None))


class OneDecision(SignedIn):
    roles = DECIDERS

    def load(self) -> None:
        self.decision = selectors.decision_for(self.user, self.kwargs["pk"])
        self.chooser = Chooser(self.user, self.decision)

    def back(self) -> str:
        return reverse("decision", args=[self.decision.pk], query={"call": "yes"} if self.for_call else None)

    @property
    def for_call(self) -> bool:
        """The crew began from its call's own page, and so has said whose patient this is."""
        return self.request.GET.get("call") == "yes"


class Answer(OneDecision, FormPage):
    """Its form asks for an order, under centralized routing."""

    template = "transports/answer.html"

    def unfolded(self) -> bool:
        return "others" in self.request.GET

    def form(self, **bound: Any) -> Form:
        return OrderRequestForm(units=self.chooser.units(), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        requests.ask_for_order(actor=self.user, decision=self.decision, **values)
        return ""

    def context(self) -> dict[str, Any]:
        now = standing(self.decision, selectors.routing())
        best = self.decision.county.destinations.get(now.destination or "")
        self.title = best.name if best else "Destination"
        return {"decision": self.decision}


class AskAgain(OneDecision, Button):
    """A unit that is under way is asked about from where it is now, and if that is not known, its crew is asked."""

    elsewhere = ""

    def perform(self) -> str:
        earlier = self.decision
        aboard = selectors.aboard_with(self.user) if earlier.aboard else []
        moving = earlier.transport or next(iter(aboard), None)
        if question := decisions.from_here(moving, earlier.question) if moving else earlier.question:
            self.decision = decisions.recommend(
                actor=self.user, question=question, transport=earlier.transport, another_patient=bool(aboard)
            )
        else:
            self.elsewhere = reverse("decide", query={"from": earlier.pk})
        return ""

    def back(self) -> str:
        return self.elsewhere or super().back()


class Confirm(OneDecision, FormPage):
    """The answer's own buttons post straight here. Any other choice first opens it, to give the reason."""

    template = "transports/confirm.html"
    transport: Transport | None = None

    def load(self) -> None:
        super().load()
        self.slug = self.request.POST.get("hospital") or self.request.GET.get("hospital", "")
        self.hospital, self.place = find_hospital(self.slug), current_county().destinations.get(self.slug)
        self.title = f"Go to {self.place.name if self.place else 'the facility outside the county'}"
        self.button = "Change destination" if self.decision.transport_id else "Start transport"
        self.grave = bool(self.hospital and self.hospital.closed)

    def context(self) -> dict[str, Any]:
        listed = next((each for each in options(self.decision) if each.hospital == self.slug), None)
        status = next((each for each in board(current_county()) if each.slug == self.slug), None)
        patients = (self.decision.scenario.request, *self.decision.scenario.aboard)
        return {"option": listed and as_now(listed, status), "refusal": refusal(self.slug, patients)}

    def needs_exception(self) -> bool:
        """IV.D.3. In extremis the crew may go first."""
        now = standing(self.decision, selectors.routing())
        allowed = self.slug == now.destination or now.may_leave_county or self.decision.recommendation.extremis
        return not (self.hospital or allowed)

    def form(self, **bound: Any) -> Form:
        initial = {"hospital": self.slug, "for_call": "yes" if self.for_call else None}
        form = ConfirmForm(units=self.chooser.units(), initial=initial, **bound)
        if not self.grave:
            del form.fields["confirm_closed"]
        if call := self.chooser.call or self._call_of_unit_chosen():
            form.fields["for_call"].label = f"Is this the patient of {call.label}?"
        else:
            del form.fields["for_call"]
        return form

    def _call_of_unit_chosen(self) -> CallInHand | None:
        chosen, units = self.request.POST.get("unit", ""), self.chooser.units()
        unit = units.filter(pk=chosen[:18]).first() if units and chosen.isdecimal() else None
        return selectors.call_of(unit) if unit else None

    def post(self, request: HttpRequest) -> HttpResponse:
        # A partner's phone may have started a trip since this page was drawn. The answer's page asks whose it is.
        return (
            redirect(super().back())
            if self.chooser.unweighed() and not self.decision.choices.exists()
            else super().post(request)
        )

    def submit(self, form: Form) -> HttpResponse:
        try:
            return super().submit(form)
        except Conflict:
            if "straight" not in self.request.POST:
                raise
            # What it was given has just changed. The answer's page says how.
            return redirect(self.back())

    def perform(self, values: dict[str, Any]) -> str:
        self.transport = trips.confirm_destination(actor=self.user, decision=self.decision, **with_place(values))
        return " ".join(self.transport.warnings)

    def back(self) -> str:
        return address_of(self.transport) if self.transport else super().back()


class LeaveCounty(OneDecision, FormPage):
    title = "Ask to leave the county"
    lead = "For a physician's request for specialty care. Until on-call staff grant it, the recommendation stands."

    def form(self, **bound: Any) -> Form:
        return ExceptionForm(
            units=self.chooser.units(), initial={"facility": self.request.GET.get("facility")}, **bound
        )

    def perform(self, values: dict[str, Any]) -> str:
        requests.ask_to_leave_county(actor=self.user, decision=self.decision, **values)
        return ""
