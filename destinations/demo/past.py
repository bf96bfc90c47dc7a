"""This quarter and the last, made up for the reports: scores, closures, statuses and trips.

The rows are written directly, since the services take their time from the server.
"""

from collections.abc import Iterator
from copy import copy
from datetime import datetime, timedelta
from random import Random

from django.utils import timezone

from destinations.demo.cast import simulated_crews
from destinations.demo.censuses import as_stored, invent_census, profile
from destinations.demo.simulation import LAGGARD
from destinations.offload import selectors
from destinations.offload.models import Offload
from destinations.transports.models import Decision, Event, Transport, Unit
from destinations.transports.services.decisions import work_out
from edstatus.accounts.models import User
from edstatus.accounts.selectors import ed_staff
from edstatus.core.periods import Period, month_after
from edstatus.county.schema import County
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Closure, Hospital, Report, Spell
from edstatus.hospitals.selectors import hospitals

LEFT_TO_THE_SIMULATION = timedelta(hours=29)
ONE_TRIP_IN = 10
CLOSURES = ["Flooding in the department", "Power failure", "Police lockdown"]
REASONS = {"Patient insisted": 5, "Traffic": 3, "Patient's condition changed": 2, "Base physician's advice": 1}

random = Random(0)


def _span() -> tuple[datetime, datetime]:
    return Period.quarter_of(month_after(timezone.localdate(), -3)).start, timezone.now() - LEFT_TO_THE_SIMULATION


def write_hospitals() -> None:
    """Before the latest scores, since pages take the last row for the newest."""
    county, (start, end) = current_county(), _span()
    for n, hospital in enumerate(hospitals()):
        if nurse := ed_staff(hospital).first():
            Report.objects.bulk_create(_reports(county, hospital, nurse, start, end))
            Spell.objects.bulk_create(_spells(county, hospital, nurse, start, end))
            Closure.objects.bulk_create(
                _closures(hospital, nurse, start + timedelta(days=9 * n), end) if n % 3 == 1 else []
            )


def _reports(county: County, hospital: Hospital, nurse: User, at: datetime, end: datetime) -> Iterator[Report]:
    if not county.reports(hospital.slug):
        return
    interval = timedelta(minutes=county.intervals.update_minutes)
    lateness = 0.25 if hospital.slug == LAGGARD else random.uniform(0.02, 0.12)
    by_hour: dict[tuple[int, int], dict[str, object]] = {}  # a few for each hour are enough, and far quicker
    while at < end:
        if (key := (at.hour, random.randrange(5))) not in by_hour:
            by_hour[key] = as_stored(county, invent_census(county, hospital.slug, at))
        yield Report(hospital=hospital, signed_by=nurse, reported_at=at, **by_hour[key])
        at += interval * (random.uniform(1.05, 2.3) if random.random() < lateness else random.uniform(0.9, 1))


def _spells(county: County, hospital: Hospital, nurse: User, at: datetime, end: datetime) -> Iterator[Spell]:
    _, usual = profile(hospital.slug)
    while (
        county.statuses
        and hospital.slug not in county.special_purpose
        and (at := at + timedelta(days=20 / usual)) < end
    ):
        kind = random.choice(county.statuses)
        until = at + timedelta(minutes=random.uniform(0.4, 1) * min(kind.lapses_minutes or 240, 240))
        times = {"asked_at": at, "began_at": at, "ended_at": until}
        yield Spell(hospital=hospital, status=kind.key, label=kind.label, asked_by=nurse, ending="cleared", **times)


def _closures(hospital: Hospital, nurse: User, at: datetime, end: datetime) -> Iterator[Closure]:
    officer = User.objects.get(username="admin")
    while (until := at + timedelta(hours=random.uniform(2, 14))) < end:
        people = {"requested_by": nurse, "decided_by": officer, "cdph_notified": True}
        times = {"requested_at": at, "decided_at": at, "ended_at": until}
        yield Closure(hospital=hospital, state="lifted", reason=random.choice(CLOSURES), **people, **times)
        at += timedelta(days=80)


def write_trips() -> None:
    """Some of the ePCR's trips, as the portal timed them: mostly alike, and now and then far apart.

    It needs the ePCR records, the latest scores and the simulated crews.
    """
    county, (start, end) = current_county(), _span()
    crew, places = simulated_crews()[0], selectors.Places()
    units, advice = {each.name: each for each in Unit.objects.all()}, _a_decision_for_each(county, crew)
    records = Offload.objects.filter(flaw="", unit__in=units, arrived_at__range=(start, end))
    trips, events = [], []
    for record in list(records.order_by("arrived_at", "pk"))[::ONE_TRIP_IN]:
        hospital = places.hospital[record.destination_id]
        if not (hospital and hospital.slug in advice and record.arrived_at and record.seconds):
            continue
        advised = random.choice(list(advice)) if random.random() < 0.08 else hospital.slug
        arrived = record.arrived_at + timedelta(seconds=random.uniform(-90, 90))
        late = random.uniform(600, 1800) if random.random() < 0.03 else random.uniform(-100, 100)
        decision = copy(advice[advised])
        decision.made_at = sent = arrived - timedelta(minutes=12)
        trip = Transport(
            unit=units[record.unit],
            hospital=hospital,
            decision=decision,
            patient=decision.patient,
            started_by=crew,
            started_at=sent,
            sent_at=sent,
            arrived_at=arrived,
            transferred_at=arrived + timedelta(seconds=max(60, record.seconds + late)),
            state=Transport.State.DONE,
            needs_gurney=False,
        )
        reason = "" if advised == hospital.slug else random.choices([*REASONS], [*REASONS.values()])[0]
        trips.append(trip)
        events.append(
            Event(
                transport=trip,
                hospital=hospital,
                decision=decision,
                at=sent,
                recorded_at=sent,
                kind=Event.Kind.SENT,
                by=crew,
                departure=reason,
            )
        )
    Decision.objects.bulk_create(each.decision for each in trips if each.decision)
    Transport.objects.bulk_create(trips)
    Event.objects.bulk_create(events)


def _a_decision_for_each(county: County, crew: User) -> dict[str, Decision]:
    """Real ones, so that they replay, by the hospital that each recommends."""
    found = {}
    for each in county.hospitals:
        location = {"latitude": each.latitude, "longitude": each.longitude}
        question = {"level": "als", "age": {"value": 60, "unit": "years"}, "location": location, "requested": each.slug}
        decision = work_out(crew, question, None, in_worker=True)
        if decision.recommendation.destination:
            found[decision.recommendation.destination] = decision
    return found
