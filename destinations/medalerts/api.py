from collections.abc import Callable
from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.medalerts import likeness, selectors
from destinations.medalerts import serializers as shapes
from destinations.medalerts.facts import Facts
from destinations.medalerts.models import Incident
from destinations.medalerts.services import (
    identity,
    incidents,
    merging,
    planning,
    polls,
    registration,
    rerouting,
    scene,
    vehicles,
)
from destinations.medalerts.table import seen_by
from destinations.transports.api.serializers import TransportSerializer
from destinations.transports.selectors import transport_for
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, DISPATCH, PEOPLE, REPORTERS, Role, Roles
from edstatus.hospitals.selectors import hospital_for, hospitals
from edstatus.oncall.api import ContactSerializer
from edstatus.web.api import ApiView, ReasonSerializer, Serializer, lists, step


def described(incident: Incident, user: User, warnings: list[str] | None = None) -> dict[str, Any]:
    facts = Facts(incident)
    now = seen_by(user, facts)
    current = now.rows and incident.active and planning.follows(facts)
    situation = {
        "poll": incident.polls.latest("pk").pk,
        "capacity": {row.hospital.slug: row.answer.places for row in now.rows if row.answer},
        "table": {row.hospital.slug: {cell.acuity: cell for cell in row.cells} for row in now.rows},
        "elsewhere": {row.hospital.slug: [each for each in row.claims if str(each)] for row in now.shared},
        "minutes": {row.hospital.slug: row.minutes for row in now.rows},
        "at_scene": now.at_scene,
        "may_duplicate": [each.pk for each in likeness.alike(incident)] if incident.active else [],
        "plan": facts.plan if current else None,
        "warnings": warnings or [],
    }
    return {**shapes.IncidentSerializer(incident).data, **shapes.SituationSerializer(situation).data}


class Incidents(ApiView):
    roles = PEOPLE
    posters = DECIDERS

    @lists(shapes.IncidentSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.incidents(), shapes.IncidentSerializer)

    @extend_schema(request=shapes.DeclarationSerializer, responses={201: shapes.IncidentDetailSerializer})
    def post(self, request: Request) -> Response:
        """Declare one. Too few patients, or another at the same scene, give `warnings` and do not stop it."""
        values = self.read(shapes.DeclarationSerializer)
        incident = incidents.declare(actor=self.user, **values)
        # Asked afterwards, so that of two declared at the same instant, at least one hears of the other.
        doubts = incidents.too_few(**values) + likeness.queries(incident)
        return Response(described(incident, self.user, doubts), status=201)


class Warn(ApiView):
    roles = {Role.ED_STAFF}

    @extend_schema(request=shapes.TextSerializer, responses={201: ContactSerializer})
    def post(self, request: Request) -> Response:
        """A hospital raises the alarm, which pages dispatch and on-call staff."""
        contact = incidents.report_from_hospital(actor=self.user, **self.read(shapes.TextSerializer))
        return Response(ContactSerializer(contact).data, status=201)


class ForIncident(ApiView):
    roles = PEOPLE
    # For a route that changes the incident: checked before the body is read.
    for_those_running_it = False

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.incident = selectors.incident_for(self.user, kwargs["pk"])
        if self.for_those_running_it and request.method != "GET":
            selectors.require_runs(self.user, self.incident)


class OneIncident(ForIncident):
    for_those_running_it = True

    @extend_schema(responses=shapes.IncidentDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(described(self.incident, self.user))

    @extend_schema(request=shapes.IncidentChangeSerializer, responses=shapes.IncidentDetailSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        changes = self.read(shapes.IncidentChangeSerializer, partial=True)
        return Response(described(incidents.update(actor=self.user, incident=self.incident, **changes), self.user))


class End(ForIncident):
    roles = DECIDERS
    for_those_running_it = True

    @extend_schema(request=None, responses=shapes.EndedIncidentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """The scene is clear. Hospitals are not told so while another active incident may be the same one."""
        incident = incidents.end(actor=self.user, incident=self.incident)
        warnings = [
            f"{each.named} may be the same incident. If so, merge this one into it."
            for each in likeness.alike(incident)
        ]
        return Response({**shapes.IncidentSerializer(incident).data, "warnings": warnings})


class Merge(ForIncident):
    roles = DECIDERS
    for_those_running_it = True

    @extend_schema(request=shapes.MergeSerializer, responses=shapes.IncidentDetailSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """This one was declared twice. The answer is the one that goes on, with what to check in `warnings`."""
        merged = merging.merge(actor=self.user, incident=self.incident, **self.read(shapes.MergeSerializer))
        return Response(described(merged.incident, self.user, merged.warnings))


class Capacity(ForIncident):
    @extend_schema(request=shapes.AnswerToPollSerializer, responses=shapes.PlacesSerializer)
    def put(self, request: Request, pk: int, slug: str) -> Response:
        """Answer the poll, or revise the answer."""
        hospital = get_object_or_404(hospitals(), slug=slug)
        polls.require_voice(self.user, hospital)
        places = self.read(shapes.AnswerToPollSerializer)
        return Response(polls.answer(actor=self.user, incident=self.incident, hospital=hospital, **places).places)


class Timeline(ForIncident):
    @lists(shapes.TimelineEntrySerializer)
    def get(self, request: Request, pk: int) -> Response:
        entries = selectors.entries(self.incident).select_related("by")
        return self.paged(
            entries if selectors.involved(self.user, self.incident) else entries.none(), shapes.TimelineEntrySerializer
        )


class Vehicles(ForIncident):
    roles = DECIDERS

    @extend_schema(request=shapes.VehicleSerializer, responses={201: shapes.DepartureSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """For a vehicle that has left already, the answer is its first trip, with `warnings`."""
        left = vehicles.depart(actor=self.user, incident=self.incident, **self.read(shapes.VehicleSerializer))
        return Response({**TransportSerializer(left.transport).data, "warnings": left.warnings}, status=201)


class Reroute(ApiView):
    roles = DECIDERS

    @extend_schema(responses=shapes.AdviceToVehicleSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Where a Med-Alert's vehicle should go, now that its hospital has closed."""
        recommended = rerouting.suggestion(transport_for(self.user, pk))
        return Response(shapes.AdviceToVehicleSerializer({"recommended": recommended}).data)

    @extend_schema(request=shapes.RerouteSerializer, responses=TransportSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Confirm an open hospital in place of the closed one. It needs no reason."""
        trip = transport_for(self.user, pk)
        trip = rerouting.confirm(actor=self.user, transport=trip, **self.read(shapes.RerouteSerializer))
        return Response(TransportSerializer(trip).data)


class Patients(ForIncident):
    @lists(shapes.PatientSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """With no names. A hospital gets those sent to it."""
        if not self.user.is_ed_staff:
            selectors.require_oversees(self.user, self.incident)
        return self.paged(selectors.patients_for(self.user, self.incident), shapes.PatientSerializer)


class OnePatient(ForIncident):
    @extend_schema(request=shapes.PatientChangeSerializer, responses=shapes.PatientSerializer)
    def patch(self, request: Request, pk: int, number: int) -> Response:
        changes = self.read(shapes.PatientChangeSerializer, partial=True)
        patient = scene.describe(actor=self.user, incident=self.incident, number=number, **changes)
        return Response(shapes.PatientSerializer(patient).data)


class Registrations(ForIncident):
    roles = REPORTERS

    @extend_schema(request=shapes.RegistrationSerializer, responses={201: shapes.RegisteredPatientSerializer})
    def post(self, request: Request, pk: int, slug: str) -> Response:
        hospital = hospital_for(self.user, slug)
        details = self.read(shapes.RegistrationSerializer)
        doubts = registration.doubts(self.incident, hospital, tag=details["tag"], walk_in=details.get("walk_in", False))
        patient = registration.register(actor=self.user, incident=self.incident, hospital=hospital, **details)
        return Response({**shapes.PatientSerializer(patient).data, "warnings": doubts}, status=201)


class Unregister(ForIncident):
    roles = REPORTERS

    @extend_schema(request=None, responses=shapes.IncidentDetailSerializer)
    def post(self, request: Request, pk: int, number: int) -> Response:
        registration.unregister(actor=self.user, incident=self.incident, number=number)
        return Response(described(self.incident, self.user))


class Identity(ForIncident):
    roles = REPORTERS

    @extend_schema(responses=shapes.IdentitySerializer)
    def get(self, request: Request, pk: int, number: int) -> Response:
        """Every call is logged."""
        return Response(
            shapes.IdentitySerializer(identity.read(actor=self.user, incident=self.incident, number=number)).data
        )

    @extend_schema(request=shapes.IdentitySerializer, responses=shapes.PatientSerializer)
    def put(self, request: Request, pk: int, number: int) -> Response:
        patient = identity.write(
            actor=self.user, incident=self.incident, number=number, **self.read(shapes.IdentitySerializer)
        )
        return Response(shapes.PatientSerializer(patient).data)


class Search(ApiView):
    roles = REPORTERS
    secret_fields = ("results",)

    @extend_schema(request=shapes.SearchSerializer, responses=shapes.MatchesSerializer)
    def post(self, request: Request) -> Response:
        """By POST, so that a name is never in an address. Every match is logged as a view."""
        matches = identity.search(actor=self.user, **self.read(shapes.SearchSerializer))
        return Response(shapes.MatchesSerializer({"results": matches}).data)


def _running(user: User, pk: int) -> Incident:
    incident = selectors.incident_for(user, pk)
    selectors.require_runs(user, incident)
    return incident


def _step(
    service: Callable[..., Incident],
    roles: Roles,
    body: type[Serializer] | None = None,
    find: Callable[[User, int], Incident] = _running,
) -> Callable[..., HttpResponseBase]:
    return step(service, roles, name="incident", find=find, answer=shapes.IncidentSerializer, body=body)


hand_over = _step(incidents.hand_over, DECIDERS, shapes.LeadersSerializer, selectors.incident_for)
post_message = _step(incidents.post_message, PEOPLE, shapes.MessageSerializer, selectors.incident_for)
poll_again = _step(polls.poll_again, DISPATCH, shapes.PollSerializer)
recount = _step(scene.recount, DECIDERS, shapes.RecountSerializer)
accept_plan = _step(scene.accept_plan, DECIDERS)
join = _step(incidents.join, DECIDERS, shapes.JoinSerializer, selectors.incident_for)
void = _step(merging.void, DECIDERS, ReasonSerializer)
close = _step(incidents.close, DISPATCH, shapes.ClosingSerializer)
