"""An ED takes back a press that it made by mistake. The events keep both."""

from django.db import transaction

from destinations.transports import selectors
from destinations.transports.models import Event, Transport
from destinations.transports.services.common import lock_routing, log, take
from edstatus.accounts.models import User
from edstatus.accounts.roles import REPORTERS
from edstatus.core.errors import Conflict

State, Kind = Transport.State, Event.Kind


@transaction.atomic
def undo_triage(*, actor: User, transport: Transport) -> Transport:
    """The patient has not been triaged after all."""
    transport = take(actor, transport, State.WAITING, roles=REPORTERS)
    if transport.triaged_at:
        transport.triaged_at = None
        log(actor, transport, Kind.CORRECTED, "The patient has not been triaged yet.")
    return transport


@transaction.atomic
def undo_transfer(*, actor: User, transport: Transport) -> Transport:
    """The clock runs on from the same arrival. Only for the ED's own report, while the crew has made none."""
    lock_routing()
    transport = take(actor, transport, State.WAITING, State.DONE, roles=REPORTERS)
    if transport.state == State.WAITING:
        return transport
    transfer = transport.events.filter(kind=Kind.TRANSFERRED).latest("pk")
    if transport.events.filter(pk__gte=transfer.pk).exclude(by__role__in=REPORTERS).exists():
        raise Conflict("The crew's side has recorded this transfer of care. Correct the times instead.")
    if since := selectors.on_the_way(transport.unit).first():
        raise Conflict(f"{transport.unit} has since set off for {since.destination}. Correct the times instead.")
    transport.state, transport.transferred_at = State.WAITING, None
    transport.receiver_name = transport.receiver_role = ""
    log(actor, transport, Kind.CORRECTED, "Care has not been transferred yet.")
    return transport
