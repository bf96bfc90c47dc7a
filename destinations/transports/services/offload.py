"""The offload clock (Appendix 4)."""

from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from destinations.transports.models import Event, Transport
from destinations.transports.services.common import alarms_of, lock_routing, log, take
from destinations.transports.services.delays import page_if_never_event
from destinations.transports.services.trips import stand_down
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, REPORTERS
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.county.selectors import current_county
from notifications.services import settle

State, Kind = Transport.State, Event.Kind

# A phone's idea of the server's time is this good. Within it, a time is moved to the limit and not refused.
SLACK = timedelta(seconds=5)


@transaction.atomic
def arrive(*, actor: User, transport: Transport, at: datetime | None = None) -> Transport:
    """Start the clock. A second report is kept beside the first, and wins only if it is the crew's and earlier:
    the clock starts when the ambulance stops, and the ED may have stood in for a crew that had no signal.
    """
    lock_routing()
    transport = take(actor, transport, State.EN_ROUTE, State.WAITING, State.DONE, State.CLOCK_CLOSED)
    at = _in_order("at", at, transport.started_at, "the transport started")
    if transport.arrived_at is None:
        transport.state, transport.arrived_at = State.WAITING, at
        log(actor, transport, Kind.ARRIVED, at=at)
        stand_down(actor, transport)
    elif (
        at < transport.arrived_at
        and not actor.is_ed_staff
        and not transport.events.filter(kind=Kind.CORRECTED).exists()
    ):
        was, transport.arrived_at = transport.arrived_at, at
        log(actor, transport, Kind.CORRECTED, f"Arrival was {_exact(was)}; the crew's own time is {_exact(at)}.")
        page_if_never_event(transport, current_county())
    else:
        log(actor, transport, Kind.REPEATED, f"Arrival at {_exact(at)}.", at=at)
    return transport


@transaction.atomic
def undo_arrival(*, actor: User, transport: Transport) -> Transport:
    """For a press by mistake, or an ED's on the wrong row. Not for the ED, which could restart the clock by it."""
    transport = take(actor, transport, State.WAITING, State.DONE, roles=DECIDERS)
    if transport.state == State.DONE and not transferred_by_ed(transport):
        raise Conflict("Your side recorded the transfer of care. Correct its times instead.")
    transport.transferred_at, transport.receiver_name, transport.receiver_role = None, "", ""
    transport.state, transport.arrived_at, transport.triaged_at = State.EN_ROUTE, None, None
    transport.delay_paged, transport.never_event_paged, transport.waiting_room = False, False, ""
    log(actor, transport, Kind.CORRECTED, "It has not arrived yet.")
    settle(*alarms_of(transport, "offload_delay", "never_event"))
    return transport


def transferred_by_ed(transport: Transport) -> bool:
    return transport.events.filter(kind=Kind.TRANSFERRED).latest("pk").by.is_ed_staff


@transaction.atomic
def triage(*, actor: User, transport: Transport) -> Transport:
    transport = take(actor, transport, State.WAITING, roles=REPORTERS)
    if transport.triaged_at is None:
        transport.triaged_at = timezone.now()
        log(actor, transport, Kind.TRIAGED)
    return transport


@transaction.atomic
def transfer_care(
    *, actor: User, transport: Transport, receiver_name: str, receiver_role: str, at: datetime | None = None
) -> Transport:
    """Stop the clock. Either side may. The first report stands, and a second is kept beside it."""
    transport = take(actor, transport, State.WAITING, State.DONE, State.CLOCK_CLOSED)
    name, role = _receiver(receiver_name, receiver_role)
    at = _in_order("at", at, transport.arrived_at, "the arrival")
    to = f"{name}, {Transport.Receiver(role).label}"
    if transport.state == State.DONE:
        log(actor, transport, Kind.REPEATED, f"Transfer of care at {_exact(at)}, to {to}.", at=at)
    else:
        transport.state, transport.transferred_at = State.DONE, at
        transport.receiver_name, transport.receiver_role = name, role
        log(actor, transport, Kind.TRANSFERRED, f"To {to}", at=at)
        settle(*alarms_of(transport, "offload_delay", "waiting_room"))
    page_if_never_event(transport, current_county())
    return transport


@transaction.atomic
def correct(
    *,
    actor: User,
    transport: Transport,
    reason: str,
    arrived_at: datetime | None = None,
    transferred_at: datetime | None = None,
    receiver_name: str = "",
    receiver_role: str = "",
) -> Transport:
    """Change what was recorded. Whatever is left out stays, and the events keep the original."""
    transport = take(actor, transport, State.WAITING, State.DONE)
    reason = one_line("reason", reason, limit=200, missing="Say why it is being corrected.")
    before = _described(transport)
    if arrived_at:
        transport.arrived_at = _in_order("arrived_at", arrived_at, transport.started_at, "the transport started")
    if transport.state == State.DONE:
        blamed, stop = "transferred_at" if transferred_at else "arrived_at", transferred_at or transport.transferred_at
        transport.transferred_at = _in_order(blamed, stop, transport.arrived_at, "the arrival", what="Transfer of care")
        receiver = _receiver(receiver_name or transport.receiver_name, receiver_role or transport.receiver_role)
        transport.receiver_name, transport.receiver_role = receiver
    elif transferred_at or receiver_name or receiver_role:
        raise Conflict("Transfer of care has not been recorded yet, so it cannot be corrected.")
    changes = [
        f"{what} was {before[what]}, now {now}." for what, now in _described(transport).items() if now != before[what]
    ]
    if not changes:
        raise ValidationError("Nothing is different. Change a time or the receiver.")
    log(actor, transport, Kind.CORRECTED, " ".join([*changes, reason]))
    page_if_never_event(transport, current_county())
    return transport


@transaction.atomic
def close_clock(*, actor: User, transport: Transport, reason: str) -> Transport:
    """For a clock that was forgotten. It gives no offload time, where a guess would give a false one."""
    transport = take(actor, transport, State.WAITING)
    transport.state = State.CLOCK_CLOSED
    log(actor, transport, Kind.CLOCK_CLOSED, one_line("reason", reason, limit=200, missing="Give the reason."))
    settle(*alarms_of(transport, "offload_delay", "never_event", "waiting_room"))
    return transport


def _in_order(field: str, at: datetime | None, earliest: datetime | None, since: str, what: str = "This") -> datetime:
    now = timezone.now()
    at = at or now
    if at > now + SLACK:
        raise ValidationError({field: f"This time is in the future. It is now {_exact(now)}."})
    if earliest and at < earliest - SLACK:
        raise ValidationError({field: f"{what} cannot be before {since}, at {_exact(earliest)}."})
    return max(min(at, now), earliest or at)


def _receiver(name: str, role: str) -> tuple[str, str]:
    name = one_line("receiver_name", name, limit=100, missing="Enter the name of who took the patient.")
    return name, one_of("receiver_role", role, Transport.Receiver.values, missing="Choose their role.")


def _described(transport: Transport) -> dict[str, str]:
    times = {"Arrival": transport.arrived_at, "Transfer of care": transport.transferred_at}
    receiver = f"{transport.receiver_name} ({transport.get_receiver_role_display()})"
    return {what: _exact(at) for what, at in times.items() if at} | {"The receiver": receiver}


def _exact(moment: datetime) -> str:
    local = moment.astimezone(current_county().time_zone)
    return f"{local:%b} {local.day}, {local:%H:%M:%S %Z}"
