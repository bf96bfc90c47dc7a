"""An ED's ambulances, in the order that its nurse needs them.

A row that she has just acted on lingers in its place. So her next press finds the list unmoved, and she can undo.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils import timezone

from destinations.transports.acuity import acuity_of
from destinations.transports.models import Event, HospitalContacts, Transport
from destinations.transports.roads import Travel
from edstatus.accounts.roles import Role
from edstatus.core.prepared import Prepared
from edstatus.county.schema import County

State, Kind = Transport.State, Event.Kind

LINGERS = timedelta(seconds=30)
GONE_FOR = timedelta(minutes=15)
# After this, an estimate says how old the position behind it is.
POSITION_AGES = timedelta(minutes=5)
TURNED_AWAY = (Kind.DIVERTED, Kind.CANCELLED)


class Trip(NamedTuple):
    pk: int
    state: str
    unit__name: str
    drill: bool
    patient: str
    note: str
    urgent: bool
    findings: list[str]
    decision__question__categories: list[str] | None
    advice: str
    waiting_room: str
    travel: str
    located_at: datetime | None
    expected_at: datetime | None
    acknowledged_at: datetime | None
    arrived_at: datetime | None
    triaged_at: datetime | None


class News(NamedTuple):
    transport: int
    transport__unit__name: str
    transport__drill: bool
    kind: str
    at: datetime
    recorded_at: datetime

    @property
    def caller(self) -> str:
        return f"{'DRILL ' * self.transport__drill}{self.transport__unit__name}"

    @property
    def why(self) -> str:
        return "cancelled" if self.kind == Kind.CANCELLED else "destination changed"


class Row(NamedTuple):
    """All that one ambulance's row shows."""

    pk: int
    caller: str
    acuity: str
    who: str
    about: str
    # When it is expected, or when it arrived.
    at: datetime | None
    # Its step is still to be done: acknowledging one that is coming, or triaging one that waits.
    owed: bool
    late: bool = False
    advisable: bool = False
    position_from: datetime | None = None
    advice: str = ""
    waiting_room: str = ""
    rules_on_waiting_room: bool = False
    standard: int = 0
    # It has moved on, and is only lingering.
    over: bool = False
    # The step that Undo would take back.
    undo: str = ""


@Prepared
def _active(hospital_id: int) -> QuerySet[Transport, Any]:
    return Transport.objects.filter(hospital=hospital_id, state__in=Transport.ACTIVE).values_list(*Trip._fields)


@Prepared
def _latest_news(hospital_id: int, since: datetime) -> QuerySet[Event, Any]:
    """By time: the last so many may lie years back, at an ED whose crews record their own arrivals."""
    by_the_ed = Q(kind__in=(Kind.ARRIVED, Kind.TRANSFERRED), by__role=Role.ED_STAFF)
    events = Event.objects.filter(by_the_ed | Q(kind__in=TURNED_AWAY), hospital=hospital_id)
    return events.filter(recorded_at__gt=since).order_by("-pk").values_list(*News._fields)


@Prepared
def _numbers(hospital_id: int) -> QuerySet[HospitalContacts, Any]:
    return HospitalContacts.objects.filter(hospital=hospital_id).values_list(
        "ed_phone", "ed_manager", "house_supervisor"
    )


def has_contacts(hospital_id: int) -> bool:
    return any(map(any, _numbers(hospital_id)))


class Door:
    def __init__(self, hospital_id: int, county: County) -> None:
        self.now, self.limits = timezone.now(), county.offload
        self.news = [News(*each) for each in _latest_news(hospital_id, self.now - GONE_FOR)]
        self._arrived, taken = self._just(Kind.ARRIVED), self._just(Kind.TRANSFERRED)
        self.trips = [Trip(*each) for each in _active(hospital_id)]
        if taken:
            done = Transport.objects.filter(pk__in=taken, transferred_at__in=taken.values(), state=State.DONE)
            self.trips += [Trip(*each) for each in done.values_list(*Trip._fields)]
        self.en_route = [each for each in self.trips if each.state == State.EN_ROUTE]
        self.waiting = [each for each in self.trips if each.state == State.WAITING]

    def first(self) -> list[Row]:
        """Those that are new, and the urgent for as long as they are on the way. By harm, then by arrival."""
        trips = [each for each in self._coming() if self._comes_first(each)]
        trips.sort(key=lambda each: (_acuity(each) != "arrest", not each.urgent))
        return [self._coming_row(each) for each in trips]

    def inbound(self) -> list[Row]:
        return [self._coming_row(each) for each in self._coming() if not self._comes_first(each)]

    def at_the_door(self, *, for_ed_staff: bool) -> list[Row]:
        """The urgent, then by time waited."""
        trips = [each for each in self.trips if each.state != State.EN_ROUTE]
        trips.sort(key=lambda each: (not each.urgent, each.arrived_at, each.pk))
        return [self._waiting_row(each, for_ed_staff) for each in trips]

    def gone(self) -> list[News]:
        here = {each.pk for each in self.trips}
        recent = (each for each in self.news if each.kind in TURNED_AWAY and each.recorded_at > self.now - GONE_FOR)
        return list({each.transport: each for each in reversed(list(recent)) if each.transport not in here}.values())

    def estimated_by(self) -> list[str]:
        return sorted(str(Travel(source).label) for source in {each.travel for each in self.en_route} if source)

    def changes_at(self) -> Iterator[datetime]:
        """The moments at which it reads differently, with nobody doing anything."""
        for news in self.news:
            yield news.recorded_at + (GONE_FOR if news.kind in TURNED_AWAY else LINGERS)
        untriaged = timedelta(minutes=self.limits.triage_minutes)
        for trip in self.trips:
            after = (
                (trip.acknowledged_at, LINGERS),
                (trip.triaged_at, LINGERS),
                (trip.located_at, POSITION_AGES),
                (trip.arrived_at, untriaged),
            )
            yield from (at + span for at, span in after if at)

    def _just(self, kind: str) -> dict[int, datetime]:
        """The time that the ED has just recorded for each. A trip with another time has been corrected since."""
        fresh = [each for each in reversed(self.news) if each.kind == kind and self._lingers(each.recorded_at)]
        return {each.transport: each.at for each in fresh}

    def _lingers(self, at: datetime | None) -> bool:
        return at is not None and self.now - at < LINGERS

    def _coming(self) -> list[Trip]:
        trips = self.en_route + [each for each in self.waiting if each.arrived_at == self._arrived.get(each.pk)]
        return sorted(trips, key=lambda each: (each.expected_at is None, each.expected_at, each.pk))

    def _comes_first(self, trip: Trip) -> bool:
        return trip.urgent or trip.acknowledged_at is None or self._lingers(trip.acknowledged_at)

    def _coming_row(self, trip: Trip) -> Row:
        arrived, old = trip.state == State.WAITING, trip.located_at and self.now - trip.located_at >= POSITION_AGES
        return Row(
            *_patient(trip),
            at=trip.expected_at,
            owed=trip.acknowledged_at is None,
            advisable=self._comes_first(trip) and not arrived,
            position_from=trip.located_at if old and trip.expected_at else None,
            advice=trip.advice,
            over=arrived,
            undo="arrival" if arrived else "",
        )

    def _waiting_row(self, trip: Trip, for_ed_staff: bool) -> Row:
        taken, waited = trip.state == State.DONE, self.now - (trip.arrived_at or self.now)
        return Row(
            *_patient(trip),
            at=trip.arrived_at,
            owed=trip.triaged_at is None,
            late=trip.triaged_at is None and waited >= timedelta(minutes=self.limits.triage_minutes),
            waiting_room=trip.waiting_room,
            rules_on_waiting_room=for_ed_staff and not taken,
            standard=self.limits.standard_minutes,
            over=taken,
            undo="transfer" if taken else "triage" if self._lingers(trip.triaged_at) else "",
        )


def _acuity(trip: Trip) -> str:
    return acuity_of(trip.findings, trip.decision__question__categories or (), trip.urgent, trip.patient)


def _patient(trip: Trip) -> tuple[int, str, str, str, str]:
    """The age stands beside the unit. Under it go whatever the badge does not say, and the crew's note."""
    age, _, condition = trip.patient.partition(", ") if trip.patient[:1].isdigit() else ("", "", trip.patient)
    acuity = _acuity(trip)
    unsaid = ", ".join(each for each in condition.split(", ") if each.casefold() != acuity)
    about = ". ".join(filter(None, (unsaid, trip.note)))
    return trip.pk, f"{'DRILL ' * trip.drill}{trip.unit__name}", acuity, age, about
