from collections import defaultdict
from collections.abc import Iterator, Set
from datetime import datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.door import TURNED_AWAY, News
from destinations.transports.models import Event, Routing, RoutingRequest, Transport
from destinations.transports.queue import queue_entries
from destinations.transports.reach import out_of_reach
from destinations.transports.signals import transport_changed
from destinations.transports.turning import yet_to_turn
from edstatus.accounts.roles import CREWS, EMS, EVERYONE, Role
from edstatus.attention.items import Action, Chip, Item, Panel, Rank
from edstatus.attention.sources import alarm, source
from edstatus.core.prepared import Prepared
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals
from edstatus.inbox.services import sentence, take_as_heard
from edstatus.live.listeners import EMS_SCREENS, SCREENS, organization_screens, role_screens
from edstatus.live.regions import ANY_EMS_STAFF
from edstatus.web.templatetags.portal import clock

FRESH_MINUTES = 2
MOST_NAMED = 4

alarm("inbound", Rank.URGENT)
alarm("reroute", Rank.LIFE, "Reroute")
alarm("answered", Rank.LIFE, "Open")
alarm("routing-request", Rank.LIFE, "Answer")
alarm("ed_advice", Rank.URGENT)
alarm("departure", Rank.URGENT)
alarm("routing", Rank.DECISION)
alarm("waiting_room", Rank.DECISION)
alarm("never_event", Rank.DECISION)
alarm("offload_delay", Rank.LATE)
alarm("not_arrived", Rank.LATE)


@source(EVERYONE)
def routing_mode(audiences: Set[str]) -> Iterator[Item]:
    routing = selectors.routing()
    if routing.in_force != Routing.Mode.NORMAL:
        title = f"{routing} until {clock(routing.until)}" if routing.until else str(routing)
        means = "On-call staff give each destination." if routing.centralized else "Hospitals take ambulances in turn."
        yield Item(
            subject="routing",
            to=SCREENS,
            rank=Rank.DECISION,
            title=title,
            detail=f"{means} Reason: {routing.reason}",
            chip=Chip(title, "warn"),
        )


class _Inbound(NamedTuple):
    pk: int
    hospital: int
    hospital__slug: str
    unit__name: str
    drill: bool
    urgent: bool
    findings: list[str]
    sent_at: datetime
    expected_at: datetime | None


@Prepared
def _on_the_way() -> QuerySet[Transport, Any]:
    trips = Transport.objects.filter(state=Transport.State.EN_ROUTE, hospital__isnull=False)
    return trips.values_list(*_Inbound._fields)


@source({Role.ED_STAFF, Role.WALL})
def inbound(audiences: Set[str]) -> Iterator[Item]:
    """An ED hears once of each unit, whichever page it has open. An urgent patient has a page to sound instead."""
    extremis, fresh = current_county().extremis, timezone.now() - timedelta(minutes=FRESH_MINUTES)
    desk_of = cache(lambda slug: reverse("desk", args=[slug]))
    for trip in map(_Inbound._make, _on_the_way()):
        if (audience := organization_screens(trip.hospital)) not in audiences:
            continue
        in_extremis = trip.urgent and any(set(group) <= set(trip.findings) for group in extremis.als + extremis.bls)
        found = ", ".join(label.lower() for key, label in extremis.findings.items() if key in trip.findings)
        unit = f"{'DRILL ' * trip.drill}{trip.unit__name}"
        yield Item(
            subject=f"inbound:{trip.pk}",
            to=audience,
            rank=Rank.LIFE if in_extremis else Rank.URGENT if trip.urgent else Rank.NEWS,
            since=trip.sent_at,
            # A phone has room for a few words, so the finding comes before the time.
            title=f"{unit} is inbound: {found}." if in_extremis else f"{unit} is inbound",
            detail=f"Expected at {clock(trip.expected_at)}." if trip.expected_at else "",
            keeps_words=in_extremis,
            link=desk_of(trip.hospital__slug),
            chip=Chip(f"{unit}: inbound", "plain", "{} inbound"),
            chime=f"{trip.pk}@{trip.sent_at.timestamp():.0f}" if trip.sent_at > fresh and not trip.urgent else "",
        )


@Prepared
def _turned_away(since: datetime) -> QuerySet[Event, Any]:
    events = Event.objects.filter(kind__in=TURNED_AWAY, hospital__isnull=False, recorded_at__gt=since)
    return events.order_by("pk").values_list("pk", "hospital", *News._fields)


@source({Role.ED_STAFF, Role.WALL})
def no_longer_coming(audiences: Set[str]) -> Iterator[Item]:
    for pk, hospital_id, *about in _turned_away(timezone.now() - timedelta(minutes=FRESH_MINUTES)):
        event = News(*about)
        title = f"{event.caller}: no longer coming"
        yield Item(
            subject=f"turned-away:{event.transport}",
            to=organization_screens(hospital_id),
            rank=Rank.LATE,
            since=event.recorded_at,
            title=title,
            chip=Chip(title, "plain", "{} no longer coming"),
            chime=str(pk),
        )


@Prepared
def _bound_for_closed() -> QuerySet[Transport, Any]:
    trips = Transport.objects.filter(state=Transport.State.EN_ROUTE, hospital__closure__isnull=False)
    return trips.values_list("pk", "hospital")


@source(CREWS)
def reroutes(audiences: Set[str]) -> Iterator[Item]:
    """Only the crew that was paged sees one. Its page names the closure, so the closure's own need not sound too."""
    for pk, hospital_id in _bound_for_closed():
        yield Item(
            subject=f"reroute:{pk}",
            to=role_screens(Role.CREW),
            rank=Rank.LIFE,
            title="The destination has closed",
            covers=(f"closed:{hospital_id}",),
        )


@source(EMS, queue_only=True)
def still_heading_for_closed(audiences: Set[str]) -> Iterator[Item]:
    """Being told to turn is not turning. The row stays until the last of them has."""
    trips = yet_to_turn().filter(drill=False).select_related("unit", "hospital__closure")
    in_order = list(trips.order_by("-urgent", "expected_at", "pk"))
    heading: defaultdict[Any, dict[str, None]] = defaultdict(dict)
    for trip in in_order:
        heading[trip.hospital][trip.unit.name] = None
    missed, county, link = out_of_reach(in_order), current_county(), reverse("transports")
    for hospital, units in heading.items():
        who = f"{len(units)} ambulances are" if len(units) > 1 else f"{next(iter(units))} is"
        untold = [each for each in units if each in missed]
        paged = [each for each in units if each not in missed]
        said = [sentence(hospital.name)]
        if paged:
            said.append(f"Paged, and yet to turn: {_some(paged)}.")
        if untold:
            said.append(f"Cannot be paged: {_some(untold)}. Have {county.fallback_name} radio them:")
        yield Item(
            subject=f"heading:{hospital.pk}",
            to=EMS_SCREENS,
            rank=Rank.LIFE if untold else Rank.URGENT,
            since=hospital.closure.decided_at,
            title=f"{who} bound for a closed ED",
            icon="ambulance",
            detail=" ".join(said),
            link=link,
            phone=county.fallback_phone if untold else "",
            actions=(Action("Open", link),),
            queued=True,
        )


def _some(names: list[str]) -> str:
    more = len(names) - MOST_NAMED
    return ", ".join(names[:MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


@receiver(transport_changed)
def turning_away_acknowledges_the_closure(transport: Transport, event: Event, **kwargs: Any) -> None:
    if event.kind in (Event.Kind.DIVERTED, Event.Kind.CANCELLED) and event.hospital and event.hospital.closed:
        take_as_heard(selectors.crew_of(transport.unit).filter(role=Role.CREW), f"closed:{event.hospital_id}")


@Prepared
def _late_hospitals() -> QuerySet[Hospital, Any]:
    return hospitals().filter(on_call_told=True).values_list("pk", "slug", "name", "due_at", "contacts__ed_phone")


@source(EMS)
def overdue_hospitals(audiences: Set[str]) -> Iterator[Item]:
    """Here and not with the hospitals' other items, since this app keeps the EDs' phone numbers."""
    for pk, slug, name, due_at, phone in _late_hospitals():
        desk = reverse("desk", args=[slug])
        yield Item(
            subject=f"overdue:{pk}",
            to=EMS_SCREENS,
            rank=Rank.LATE,
            since=due_at if due_at < timezone.now() else None,
            title=f"{name} has not sent its update",
            icon="clock",
            detail="Phone the ED." if phone else "Phone the ED. It has no number on file.",
            link=desk,
            phone=phone or "",
            actions=(Action("Enter figures", desk),),
            queued=True,
        )


@source(EMS, queue_only=True)
def crews_requests(audiences: Set[str]) -> Iterator[Item]:
    for entry in queue_entries(selectors.requests_for(ANY_EMS_STAFF).filter(state=RoutingRequest.State.WAITING)):
        asked = entry["request"]
        needs_order = asked.kind == RoutingRequest.Kind.ORDER
        yield Item(
            subject=f"routing-request:{asked.pk}",
            to=EMS_SCREENS,
            rank=Rank.LIFE if needs_order else Rank.URGENT,
            since=asked.asked_at,
            title=f"{asked.unit} {'needs a destination' if needs_order else 'asks to leave the county'}",
            icon="ambulance",
            panel=Panel("transports/queue.html", entry),
            queued=True,
        )


@source(EMS, queue_only=True)
def never_events(audiences: Set[str]) -> Iterator[Item]:
    waiting = Transport.objects.filter(state=Transport.State.WAITING, never_event_paged=True)
    for trip in waiting.select_related("unit", "hospital__contacts"):
        contacts, link = getattr(trip.hospital, "contacts", None), reverse("transport", args=[trip.pk])
        yield Item(
            subject=f"never_event:{trip.pk}",
            to=EMS_SCREENS,
            rank=Rank.DECISION,
            since=trip.arrived_at,
            title=f"Never event: {trip.unit} is still waiting",
            icon="warning",
            detail=f"At {sentence(trip.destination)}",
            link=link,
            phone=contacts.house_supervisor or contacts.ed_phone if contacts else "",
            actions=(Action("Open", link),),
            queued=True,
        )
