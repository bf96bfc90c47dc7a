"""The offload clock (Appendix 4)."""

from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import Event, Transport
from destinations.transports.services import inbound
from destinations.transports.services.common import alarms_of, lock, lock_routing, log, take
from destinations.transports.services.delays import page_if_never_event
from destinations.transports.services.sending import stand_down
from edstatus.accounts.models import User
from edstatus.accounts.roles import REPORTERS, Role
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.county.selectors import current_county
from notifications.services import settle

State, Kind = Transport.State, Event.Kind

# A phone's idea of the server's time is this good. Within it, a time is moved to the limit and not refused.
SLACK = timedelta(seconds=5)
ABOUT_ARRIVING = (Kind.ARRIVED, Kind.REPEATED, Kind.CORRECTED, Kind.WAITING_ROOM, Kind.TRANSFERRED)


@transaction.atomic
def arrive(*, actor: User, transport: Transport, at: datetime | None = None) -> Transport:
    """Start the clock, for everyone aboard.

    A second report is kept beside the first, and wins only if it is the crew's and earlier: the clock starts when the
    ambulance stops, and the ED may have stood in for a crew that had no signal.
    """
    lock_routing()
    transport = take(actor, transport, State.EN_ROUTE, State.WAITING, State.DONE, State.CLOCK_CLOSED)
    at = _in_order("at", at, transport.started_at, "the transport started")
    if transport.arrived_at is None:
        same_run = transport.unit.transports.filter(state=State.EN_ROUTE, drill=transport.drill)
        aboard = [lock(each) for each in same_run.exclude(pk=transport.pk) if each.shares_destination(transport)]
        at = max([at, *(each.started_at for each in aboard)])
        for each in (transport, *aboard):
            each.state, each.arrived_at = State.WAITING, at
            each.acknowledged_at = each.acknowledged_at or (timezone.now() if actor.is_ed_staff else None)
            log(actor, each, Kind.ARRIVED, at=at)
            stand_down(actor, each)
            settle(inbound.alarm_of(each))
    elif (
        at < transport.arrived_at
        and not actor.is_ed_staff
        and not transport.events.filter(kind=Kind.CORRECTED, pk__gt=_arrival(transport).pk).exists()
    ):
        news = f"Arrival was {_exact(transport.arrived_at)}; the crew's own time is {_exact(at)}."
        for each in (transport, *_could_have_arrived(transport, at)):
            each.arrived_at = at
            log(actor, each, Kind.CORRECTED, news)
            page_if_never_event(each, current_county())
    else:
        log(actor, transport, Kind.REPEATED, f"Arrival at {_exact(at)}.", at=at)
    return transport


@transaction.atomic
def undo_arrival(*, actor: User, transport: Transport) -> Transport:
    """For a press by mistake. An ED may undo only its own, or it could restart a crew's clock."""
    lock_routing()
    transport = take(actor, transport, State.WAITING, State.DONE)
    if actor.is_ed_staff and not ed_may_undo(transport):
        raise PermissionDenied("An ED can undo only its own Arrived, while the crew has reported none.")
    together = selectors.arrived_with(transport).filter(state__in=[State.WAITING, State.DONE])
    aboard = [transport, *map(lock, together)]
    if any(each.state == State.DONE and not transferred_by_ed(each) for each in aboard):
        raise Conflict("The crew's side recorded a transfer of care. Correct the times instead.")
    since = selectors.on_the_way(transport.unit).first()
    if since and (transport.drill or not since.shares_destination(transport)):
        raise Conflict(f"{transport.unit} has since set off for {since.destination}. Correct the times instead.")
    for each in aboard:
        each.transferred_at, each.receiver_name, each.receiver_role = None, "", ""
        each.state, each.arrived_at, each.triaged_at = State.EN_ROUTE, None, None
        each.delay_paged, each.never_event_paged, each.waiting_room = False, False, ""
        each.closure_known = None  # the arrival stopped any alarm about it
        log(actor, each, Kind.CORRECTED, "It has not arrived yet.")
        if each.unheard:
            inbound.announce_patient(each)
        settle(*alarms_of(each, "offload_delay", "never_event"))
    return transport


def ed_may_undo(transport: Transport) -> bool:
    arrival, aboard = _arrival(transport), [transport, *selectors.arrived_with(transport)]
    since = Event.objects.filter(transport__in=aboard, pk__gte=arrival.pk)
    return not since.filter(kind__in=ABOUT_ARRIVING).exclude(by__role=Role.ED_STAFF).exists()


def _arrival(transport: Transport) -> Event:
    return transport.events.filter(kind=Kind.ARRIVED).latest("pk")


def _could_have_arrived(transport: Transport, at: datetime) -> list[Transport]:
    """The others who came with it, if their own times allow this one."""
    return [
        lock(each)
        for each in selectors.arrived_with(transport).filter(started_at__lte=at).exclude(transferred_at__lt=at)
    ]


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
    lock_routing()
    transport = take(actor, transport, State.WAITING, State.DONE)
    reason = one_line("reason", reason, limit=200, missing="Say why it is being corrected.")
    before = _described(transport)
    others = []
    if arrived_at:
        arrived_at = _in_order("arrived_at", arrived_at, transport.started_at, "the transport started")
        others, transport.arrived_at = _could_have_arrived(transport, arrived_at), arrived_at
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
    for each in (each for each in others if each.arrived_at != arrived_at):
        each.arrived_at = arrived_at
        log(actor, each, Kind.CORRECTED, f"{changes[0]} {reason}")
        page_if_never_event(each, current_county())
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
