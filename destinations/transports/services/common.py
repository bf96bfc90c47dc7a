from datetime import datetime
from typing import Any

from django.urls import reverse
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import Event, Routing, Transport, Unit
from destinations.transports.signals import transport_changed
from edstatus.accounts.models import User
from edstatus.accounts.roles import PEOPLE, Role, Roles
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.inbox.services import raise_alarm
from edstatus.live.bus import announce, cue
from edstatus.live.cues import touch
from edstatus.live.listeners import EMS_SCREENS, role_screens, user_screens

STANDS = {
    Transport.State.EN_ROUTE: "This unit has not arrived yet.",
    Transport.State.WAITING: "This unit has already arrived.",
    Transport.State.DONE: "Care has already been transferred.",
    Transport.State.CANCELLED: "This transport was cancelled.",
    Transport.State.CLOCK_CLOSED: "This transport's clock was closed.",
}


def lock_routing() -> Routing:
    """Taken before the lock of any transport, request, call or incident."""
    return Routing.objects.select_for_update().get_or_create(pk=1)[0]


def lock(transport: Transport) -> Transport:
    return Transport.objects.select_for_update(no_key=True).get(pk=transport.pk)


def take(actor: User, transport: Transport, *states: Transport.State, roles: Roles = PEOPLE) -> Transport:
    """The trip as it is now, locked, if this user may act on it and it is in one of these states."""
    transport = lock(transport)
    selectors.require_trip(actor, transport, roles)
    if transport.state not in states:
        raise Conflict(STANDS[Transport.State(transport.state)])
    return transport


def log(
    actor: User,
    transport: Transport,
    kind: Event.Kind,
    text: str = "",
    *,
    at: datetime | None = None,
    for_call: bool | None = None,
    **choice: Any,
) -> None:
    """Save the trip, with the event and the audit entry that say what happened to it."""
    fields = [field.attname for field in Transport._meta.concrete_fields]
    stored = Transport.objects.filter(pk=transport.pk).values(*fields).first() or {}
    transport.save()
    event = transport.events.create(
        kind=kind, at=at or timezone.now(), by=actor, hospital=transport.hospital, text=text, **choice
    )
    changed = [name for name in fields if (stored.get(name) or None) != (getattr(transport, name) or None)]
    before, after = {name: stored.get(name) for name in changed}, {name: getattr(transport, name) for name in changed}
    said = {"said": text or None, "departure": choice.get("departure") or None}
    record(actor, f"transport.{kind}", str(transport), before=before, after=after | said)
    transport_changed.send(Transport, transport=transport, event=event, for_call=for_call)
    redraw(transport)


def redraw(transport: Transport) -> None:
    touch(transport)
    cue([steps_of(transport.unit_id)])
    announce("desk", EMS_SCREENS)


def steps_of(unit_id: int) -> str:
    """The cue for any change to a unit's trips but a new estimate of its arrival, which comes twice a minute."""
    return f"steps of unit {unit_id}"


def redraw_unit(unit: Unit, actor: User, *more: str) -> None:
    crew = map(user_screens, selectors.crew_of(unit, actor).values_list("pk", flat=True))
    announce("desk", EMS_SCREENS, role_screens(Role.SUPERVISOR), role_screens(Role.DISPATCHER), *crew, *more)


def address_of(transport: Transport) -> str:
    return reverse("transport", args=[transport.pk])


def alarm_crew(transport: Transport, kind: str, text: str, *, link: str = "") -> None:
    """Its dispatchers stand in for a unit that nobody is signed on to."""
    crew = selectors.crew_of(transport.unit, transport.started_by) or selectors.superiors_of(
        transport.unit, Role.DISPATCHER
    )
    # Whoever has a patient is on duty, whatever they last said.
    about = {"alarm": f"{kind}:{transport.pk}", "link": link or address_of(transport)}
    raise_alarm(crew, kind, f"{transport.caller}: {text}", insist=True, **about)


def alarms_of(transport: Transport, *kinds: str) -> list[str]:
    return [f"{kind}:{transport.pk}" for kind in kinds]
