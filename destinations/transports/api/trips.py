from functools import partial

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.transports import selectors
from destinations.transports.api import serializers as shapes
from destinations.transports.models import HospitalContacts, Transport
from destinations.transports.services import decisions, delays, late_starts, offload, slips, trips, units, waiting_room
from destinations.transports.traffic import traffic_for
from edstatus.accounts.roles import CREWS, DECIDERS, PEOPLE, REPORTERS, Role
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals.selectors import hospital_for
from edstatus.web.api import ApiView, ReasonSerializer, lists, step


class Transports(ApiView):
    roles = PEOPLE
    posters = DECIDERS

    @lists(shapes.TransportSerializer, OpenApiParameter("active", description="With any value, only those under way."))
    def get(self, request: Request) -> Response:
        """Those that you may see."""
        mine = selectors.transports_for(self.user)
        wanted = mine.filter(state__in=Transport.ACTIVE) if "active" in request.query_params else mine
        return self.paged(wanted, shapes.TransportSerializer)

    @extend_schema(request=shapes.StartSerializer, responses={201: shapes.TransportSerializer})
    def post(self, request: Request) -> Response:
        """409 if the decision no longer holds, as when another crew has taken its turn: ask for a new one.

        For a patient who is already on the way, it answers with that first trip and a warning.
        """
        transport = trips.confirm_destination(actor=self.user, **self.read(shapes.StartSerializer))
        return Response(shapes.TransportSerializer(transport).data, status=201)


class OneTransport(ApiView):
    roles = PEOPLE

    @extend_schema(responses=shapes.TransportSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(shapes.TransportSerializer(selectors.transport_for(self.user, pk)).data)


class Events(ApiView):
    roles = PEOPLE

    @lists(shapes.EventSerializer)
    def get(self, request: Request, pk: int) -> Response:
        answer = self.paged(
            selectors.events_for(self.user, selectors.transport_for(self.user, pk)), shapes.EventSerializer
        )
        for event in answer.data["results"] if self.user.is_ed_staff else ():
            del event["decision"], event["departure"], event["patient_answer"]
        return answer


class Divert(ApiView):
    roles = DECIDERS

    @extend_schema(request=shapes.ChoiceSerializer, responses=shapes.TransportSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Change the destination. It is judged against a fresh decision, made from where the unit is."""
        transport, choice = selectors.transport_for(self.user, pk), self.read(shapes.ChoiceSerializer)
        if transport.decision is None:
            if choice["hospital"] is None:
                raise Conflict("A vehicle sent from a Med-Alert goes to one of the county's hospitals.")
            details = {name: choice[name] for name in ("hospital", "reason", "confirm_closed") if name in choice}
            transport = trips.redirect(actor=self.user, transport=transport, **{"reason": ""} | details)
        else:
            answered = transport.second_thoughts.filter(choices=None, requests__state__in=["ordered", "granted"]).last()
            decision = answered or decisions.from_last_known(actor=self.user, transport=transport)
            transport = trips.confirm_destination(actor=self.user, decision=decision, **choice)
        return Response(shapes.TransportSerializer(transport).data)


class LateStart(ApiView):
    roles = DECIDERS

    @extend_schema(request=shapes.LateStartSerializer, responses={201: shapes.TransportSerializer})
    def post(self, request: Request) -> Response:
        """Record a start that was made with no signal. It stands, whatever has changed since."""
        transport = late_starts.start_late(actor=self.user, **self.read(shapes.LateStartSerializer))
        return Response(shapes.TransportSerializer(transport).data, status=201)


class Traffic(ApiView):
    roles = PEOPLE

    @extend_schema(responses=shapes.CountyTrafficSerializer)
    def get(self, request: Request) -> Response:
        """Ambulances sent, inbound and waiting. An ED gets its own alone."""
        return Response(shapes.CountyTrafficSerializer({"hospitals": traffic_for(self.user, current_county())}).data)


@extend_schema(request=shapes.ContactsSerializer, responses=shapes.ContactsSerializer)
class Contacts(ApiView):
    roles = REPORTERS

    def get(self, request: Request, slug: str) -> Response:
        contacts = HospitalContacts.objects.filter(hospital=hospital_for(self.user, slug)).first()
        return Response(shapes.ContactsSerializer(contacts or HospitalContacts()).data)

    def put(self, request: Request, slug: str) -> Response:
        hospital = hospital_for(self.user, slug)
        contacts = delays.set_contacts(actor=self.user, hospital=hospital, **self.read(shapes.ContactsSerializer))
        return Response(shapes.ContactsSerializer(contacts).data)


class Units(ApiView):
    roles = DECIDERS

    @lists(shapes.UnitSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.units_for(self.user), shapes.UnitSerializer)

    @extend_schema(request=shapes.UnitSerializer, responses={201: shapes.UnitSerializer})
    def post(self, request: Request) -> Response:
        unit = units.add_unit(actor=self.user, **self.read(shapes.UnitSerializer))
        return Response(shapes.UnitSerializer(unit).data, status=201)


@extend_schema(request=shapes.ShiftSerializer, responses=shapes.ShiftSerializer)
class Shift(ApiView):
    roles = CREWS

    def get(self, request: Request) -> Response:
        return Response(shapes.ShiftSerializer({"unit": selectors.unit_of(self.user)}).data)

    def put(self, request: Request) -> Response:
        units.set_shift(actor=self.user, **self.read(shapes.ShiftSerializer))
        return self.get(request)


retire_unit = step(
    units.retire_unit, DECIDERS - CREWS, name="unit", find=selectors.unit_for, answer=shapes.UnitSerializer
)

_step = partial(step, name="transport", find=selectors.transport_for, answer=shapes.TransportSerializer)
cancel = _step(trips.cancel, DECIDERS, body=ReasonSerializer)
note = _step(trips.set_note, DECIDERS, body=shapes.NoteSerializer)
acknowledge = _step(trips.acknowledge, REPORTERS)
advise = _step(trips.advise, REPORTERS, body=shapes.AdviceSerializer)
arrive = _step(offload.arrive, PEOPLE, body=shapes.StampSerializer)
undo_arrival = _step(offload.undo_arrival, PEOPLE)
triage = _step(offload.triage, REPORTERS)
transfer = _step(offload.transfer_care, PEOPLE, body=shapes.TransferSerializer)
undo_triage = _step(slips.undo_triage, REPORTERS)
undo_transfer = _step(slips.undo_transfer, REPORTERS)
correct = _step(offload.correct, PEOPLE, body=shapes.CorrectionSerializer)
close_clock = _step(offload.close_clock, PEOPLE, body=ReasonSerializer)
propose = _step(waiting_room.propose_waiting_room, DECIDERS, body=shapes.WaitingRoomSerializer)
rule = _step(waiting_room.rule_on_waiting_room, {Role.ED_STAFF}, body=shapes.RulingSerializer)
