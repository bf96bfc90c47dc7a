"""Offloading to the waiting room (Appendix 5)."""

from collections.abc import Collection
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction

from destinations.transports.models import Event, Transport
from destinations.transports.services.common import alarm_crew, log, take
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, Role
from edstatus.core.errors import Conflict
from edstatus.county.schema import County
from edstatus.county.selectors import current_county

State, Kind, WaitingRoom = Transport.State, Event.Kind, Transport.WaitingRoom


def waiting_room_bar(transport: Transport, county: County) -> str:
    """Why the waiting room is not open to this patient however long the wait, if it is not."""
    if not county.offload.waiting_room_criteria or transport.hospital_id is None:
        return "There are no waiting-room criteria here."
    if transport.needs_gurney:
        return "The waiting room is never for a patient who is critical, on a hold or in custody."
    return f"The waiting room has already been {transport.waiting_room}." if transport.waiting_room else ""


@transaction.atomic
def propose_waiting_room(*, actor: User, transport: Transport, criteria: Collection[int], consulted: bool) -> Transport:
    """`criteria` numbers those confirmed, from 1."""
    transport, county = take(actor, transport, State.WAITING, roles=DECIDERS), current_county()
    if bar := waiting_room_bar(transport, county):
        raise Conflict(bar)
    if (transport.offload or timedelta()) < timedelta(minutes=county.offload.standard_minutes):
        raise Conflict(f"The patient stays in your care for the first {county.offload.standard_minutes} minutes.")
    unmet = [text for number, text in enumerate(county.offload.waiting_room_criteria, 1) if number not in criteria]
    faults = {"criteria": f"Every one must hold. Not confirmed: {'; '.join(unmet)}."} if unmet else {}
    faults |= {} if consulted else {"consulted": "Consult the ED's triage staff first."}
    if faults:
        raise ValidationError(dict(faults))
    transport.waiting_room = WaitingRoom.PROPOSED
    log(actor, transport, Kind.WAITING_ROOM, "The crew confirmed every criterion, and consulted triage staff.")
    return transport


@transaction.atomic
def rule_on_waiting_room(*, actor: User, transport: Transport, agreed: bool) -> Transport:
    """The charge nurse has the last word (Appendix 5, C)."""
    transport = take(actor, transport, State.WAITING, roles={Role.ED_STAFF})
    if not transport.waiting_room:
        raise Conflict("The crew has not proposed the waiting room.")
    transport.waiting_room = WaitingRoom.AGREED if agreed else WaitingRoom.OVERRULED
    ruling = (
        "The ED agrees to the waiting room." if agreed else "The ED says no to the waiting room: stay with the patient."
    )
    log(actor, transport, Kind.WAITING_ROOM, ruling)
    alarm_crew(transport, "waiting_room", ruling)
    return transport
