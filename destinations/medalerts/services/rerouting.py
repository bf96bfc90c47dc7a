"""Where a Med-Alert's vehicle should go when its hospital has closed. It has no decision to make again."""

from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from destinations.medalerts.allocation import place_together
from destinations.medalerts.models import Incident
from destinations.medalerts.services import planning, polls
from destinations.medalerts.services.common import check_department, lock
from destinations.transports.models import Transport
from destinations.transports.positions import fresh_position
from destinations.transports.roads import Travel, travel_minutes
from destinations.transports.selectors import on_the_way, require_trip
from destinations.transports.services import trips
from destinations.transports.services.common import lock_routing, take
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals, is_open


@dataclass(frozen=True)
class Suggestion:
    hospital: Hospital
    reason: str
    # These three need a fresh position. Minutes from the scene would be from a place that the vehicle has left.
    minutes: int | None = None
    travel: Travel | None = None
    located_at: datetime | None = None


def suggestion(transport: Transport) -> Suggestion | None:
    """None unless it is a Med-Alert's vehicle, on its way to a closed hospital while another is open."""
    stranded = transport.state == Transport.State.EN_ROUTE and transport.hospital and transport.hospital.closed
    incident = _incident_of(transport) if stranded and not decided_aboard(transport) else None
    if incident is None:
        return None
    position = fresh_position(transport.unit)
    if position:
        incident.minutes, travel = travel_minutes(current_county(), position.point, air=transport.unit.air)
    aboard = incident.patients.filter(transport__unit=transport.unit, transport__state=Transport.State.EN_ROUTE)
    choice = place_together(planning.problem_of(incident), {str(each.number) for each in aboard})
    if choice is None:
        return None
    hospital = hospitals().get(slug=choice.slug)
    if position is None:
        return Suggestion(hospital, choice.reason)
    return Suggestion(hospital, choice.reason, max(1, round(choice.minutes)), travel, position.at)


def confirm(*, actor: User, transport: Transport, hospital: Hospital) -> Transport:
    """Turn a Med-Alert's vehicle from a closed hospital to an open one. Pressed by two people, it acts once."""
    require_trip(actor, transport, DECIDERS)
    check_department(hospital)
    minutes, travel, position = None, "", fresh_position(transport.unit)
    if position:  # it may wait on the road server, so before any lock
        from_here, travel = travel_minutes(current_county(), position.point, air=transport.unit.air)
        minutes = from_here.get(hospital.slug)
    with transaction.atomic():
        lock_routing()
        transport = take(actor, transport, Transport.State.EN_ROUTE, roles=DECIDERS)
        incident = None if decided_aboard(transport) else _incident_of(transport)
        if incident is None:
            raise Conflict("A patient aboard has a decision. Get a new destination for them, and confirm that.")
        if not is_open(hospital):
            raise Conflict(f"{hospital.name} is CLOSED. Look at the recommendation again.")
        if transport.hospital == hospital:
            return transport
        if not (transport.hospital and transport.hospital.closed):
            raise Conflict(f"{transport.unit} is going to {transport.destination}, which is open. Nothing was changed.")
        transport = trips.leave(actor, transport, hospital)
        transport.travel, transport.located_at = travel, position.at if position else None
        trips.send(actor, transport, hospital, minutes)
        if incident.active:
            polls.ask_too(actor, lock(incident), [hospital])
    return transport


def decided_aboard(transport: Transport) -> Transport | None:
    """A trip in the same vehicle that the crew asked a destination for. The county's rules then say where all go."""
    return None if transport.drill else on_the_way(transport.unit).filter(decision__isnull=False).first()


def _incident_of(transport: Transport) -> Incident | None:
    return Incident.objects.filter(patients__transport=transport).first()
