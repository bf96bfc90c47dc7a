from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.forms import trips as forms
from destinations.transports.models import Event, HospitalContacts, RoutingRequest, Transport
from destinations.transports.reach import pageable_crews
from destinations.transports.services import delays, offload, trips, waiting_room
from destinations.transports.services.common import address_of
from destinations.transports.signals import crew_came_home
from destinations.transports.standing import SHELF_LIFE
from edstatus.accounts.models import User
from edstatus.accounts.roles import CREWS, DECIDERS, PEOPLE, REPORTERS, Role
from edstatus.county.selectors import current_county
from edstatus.hospitals.views.desk import OneHospital, desk_of
from edstatus.web.forms import Form
from edstatus.web.views import FormPage, Page, SignedIn, button


def home_of(transport: Transport, user: User) -> str:
    """An ED works from its desk, and everyone else from the trip's own page."""
    return desk_of(transport.hospital) if user.is_ed_staff and transport.hospital else address_of(transport)


class CrewHome(SignedIn):
    """Opens on whatever the crew is in the middle of."""

    roles = CREWS

    def get(self, request: HttpRequest) -> HttpResponse:
        # Real work comes first, and a patient on the way before one who is waiting.
        transport = selectors.own_trips(self.user).order_by("drill", "state", "-urgent", "-pk").first()
        if transport and not transport.drill:
            return redirect(address_of(transport))
        asked = selectors.requests_for(self.user).filter(
            asked_at__gt=timezone.now() - SHELF_LIFE, decision__choices=None
        )
        if unfinished := asked.exclude(state=RoutingRequest.State.WITHDRAWN).last():
            return redirect("decision", unfinished.decision_id)
        for _, elsewhere in crew_came_home.send(CrewHome, user=self.user):
            if elsewhere:
                return redirect(str(elsewhere))
        if transport:
            return redirect(address_of(transport))
        return redirect("decide" if selectors.unit_of(self.user) else "shift")


class Transports(Page):
    roles = DECIDERS
    template = "transports/list.html"


class OneTrip(SignedIn):
    roles = PEOPLE

    def load(self) -> None:
        self.transport = selectors.transport_for(self.user, self.kwargs["pk"])

    def back(self) -> str:
        return home_of(self.transport, self.user)


class Trip(OneTrip, Page):
    template = "transports/trip.html"

    def context(self) -> dict[str, Any]:
        return {"transport": self.transport}


class TripForm(OneTrip, FormPage):
    """Hands the form's values to one service."""

    heading = ""
    done = ""

    def load(self) -> None:
        super().load()
        self.title = f"{self.transport.caller}: {self.heading}"

    def perform(self, values: dict[str, Any]) -> str:
        self.service(actor=self.user, transport=self.transport, **values)  # type: ignore[attr-defined]
        return self.done


class Cancel(TripForm):
    roles = DECIDERS
    form_class = forms.CancelForm
    service = staticmethod(trips.cancel)
    heading, button, done = "cancel the transport", "Cancel the transport", "The transport is cancelled."
    lead = "The ED is told that you are no longer coming."
    grave = True


class Redirect(TripForm):
    roles = DECIDERS
    form_class = forms.RedirectForm
    service = staticmethod(trips.redirect)
    heading, button, done = "change destination", "Change destination", "Both hospitals have been told."


class Note(TripForm):
    roles = DECIDERS
    service = staticmethod(trips.set_note)
    heading, button = "note for the ED", "Send the note"

    def form(self, **bound: Any) -> Form:
        return forms.NoteForm(initial={"note": self.transport.note}, **bound)


class Advise(TripForm):
    roles = REPORTERS
    form_class = forms.AdviceForm
    service = staticmethod(trips.advise)
    heading, button = "advise the crew", "Tell the crew"
    lead = "You can tell the crew of a service that is unavailable. An ED may not refuse or redirect an ambulance."

    def perform(self, values: dict[str, Any]) -> str:
        super().perform(values)
        if pageable_crews().get(self.transport.unit_id):
            return "Saved. A page to the crew is on its way."
        return "Saved, but the crew cannot be paged. Tell them by radio."


class TransferCare(TripForm):
    heading, button, done = "transfer of care", "Record transfer of care", "Transfer of care is recorded."
    lead = "The patient is off the gurney, the report is given, and the ED has taken responsibility."

    def form(self, **bound: Any) -> Form:
        initial = {"receiver_name": self.user.name if self.user.is_ed_staff else "", "receiver_role": "rn"}
        return forms.TransferForm(initial=initial, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        first = offload.transfer_care(actor=self.user, transport=self.transport, **values)
        if first.events.latest("pk").kind != Event.Kind.REPEATED:
            return self.done
        return f"{first.receiver_name} had already taken over from {first.caller}. Your report is kept beside theirs."


class Correct(TripForm):
    service = staticmethod(offload.correct)
    heading, button, done = "correct the record", "Save the correction", "Corrected. The original is kept."

    def form(self, **bound: Any) -> Form:
        recorded = {
            name: value for name in forms.CorrectionForm.base_fields if (value := getattr(self.transport, name, ""))
        }
        form = forms.CorrectionForm(initial=recorded, **bound)
        for name in form.fields.keys() - {*recorded, "reason"}:
            del form.fields[name]
        return form

    def submit(self, form: Form) -> HttpResponse:
        # The form drops fractions of a second, which is no reason to touch a time that was left alone.
        form.cleaned_data = {
            name: value for name, value in form.cleaned_data.items() if name in {*form.changed_data, "reason"}
        }
        return super().submit(form)

    def back(self) -> str:
        return address_of(self.transport)


class CloseClock(TripForm):
    form_class = forms.WhyForm
    service = staticmethod(offload.close_clock)
    heading, button, done = "close a forgotten clock", "Close the clock", "The clock is closed."
    lead = "It will have no offload time. If you know when care was transferred, record that and correct the time."


class WaitingRoom(TripForm):
    roles = DECIDERS
    service = staticmethod(waiting_room.propose_waiting_room)
    heading, button, done = "waiting room", "Tell the ED", "The ED has been told. The charge nurse has the last word."
    lead = "Never for a critical patient. Care is still yours until you have given report and the ED takes over."

    def get(self, request: HttpRequest) -> HttpResponse:
        if bar := waiting_room.waiting_room_bar(self.transport, current_county()):
            messages.error(request, bar)
            return redirect(self.back())
        return super().get(request)

    def form(self, **bound: Any) -> Form:
        return forms.WaitingRoomForm(criteria=current_county().offload.waiting_room_criteria, **bound)


class Contacts(OneHospital, FormPage):
    title = "Whom to phone at this hospital"
    lead = "Dispatch phones the ED about a bed poll. An ambulance supervisor phones the others about an offload delay."

    def form(self, **bound: Any) -> Form:
        contacts = HospitalContacts.objects.filter(hospital=self.hospital).first() or HospitalContacts()
        return forms.ContactsForm(initial=vars(contacts), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        delays.set_contacts(actor=self.user, hospital=self.hospital, **values)
        return "The contacts are saved."


_button = partial(button, name="transport", find=selectors.transport_for, done="", back=home_of)
acknowledge = _button(trips.acknowledge, REPORTERS)
arrive = _button(offload.arrive, PEOPLE)
undo_arrival = _button(offload.undo_arrival, PEOPLE)
triage = _button(offload.triage, REPORTERS)
agree = _button(partial(waiting_room.rule_on_waiting_room, agreed=True), {Role.ED_STAFF})
overrule = _button(partial(waiting_room.rule_on_waiting_room, agreed=False), {Role.ED_STAFF})
