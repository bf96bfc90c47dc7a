"""A vehicle leaving the scene (VII.D.7 to 9), counted once however many people record it."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from destinations.medalerts import selectors
from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.repeats import Again, Earlier, earlier_trip, unit_called
from destinations.medalerts.services.common import check_counts, check_department, lock, log, tell
from destinations.medalerts.services.headcount import bare_counts, take
from destinations.medalerts.words import by_acuity, in_words
from destinations.transports.models import Transport, Unit
from destinations.transports.roads import travel_minutes
from destinations.transports.selectors import real_work, unit_of
from destinations.transports.services import inbound, offload, trips
from destinations.transports.services.common import lock_routing, redraw
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, require
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital


class AlreadyLeft(Conflict):
    def __init__(self, earlier: Earlier, given: str) -> None:
        super().__init__(str(earlier))
        self.earlier, self.given = earlier, given


@dataclass(frozen=True)
class Departure:
    transport: Transport
    warnings: list[str] = field(default_factory=list)


@transaction.atomic
def depart(
    *,
    actor: User,
    incident: Incident,
    hospital: Hospital,
    unit: Unit | None = None,
    vehicle: str = "",
    counts: Mapping[str, int] | None = None,
    numbers: Collection[int] = (),
    reason: str = "",
    confirm_closed: bool = False,
    again: str | None = Again.SAME,
) -> Departure:
    """It is a transport like any other, except that it needs no order and takes no turn in a rotation.

    `again` says what this means if the vehicle has left already. None raises `AlreadyLeft`, so that a page can ask.
    """
    require(actor, DECIDERS)
    lock_routing()
    incident = lock(incident, follow=not numbers)  # a merge gives patients new numbers
    if not selectors.runs(actor, incident) and (unit is None or unit != unit_of(actor)):
        raise PermissionDenied("A crew records its own unit. The scene lead or dispatch records the others.")
    check_counts(counts := counts or {})
    check_department(hospital)
    reason = one_line("reason", reason, limit=200, missing=None)
    if again is not None:
        one_of("again", again, Again.values, missing="Say what this record means.")
    if unit and vehicle.strip():
        raise ValidationError({"vehicle": "Choose a unit or name a vehicle, not both."})
    unit = unit or unit_called(vehicle)
    if not (numbers or any(counts.values())):
        raise ValidationError({"immediate": "Say how many patients are aboard."})

    if incident.drill and (work := real_work(unit)):
        raise Conflict(f"{unit} has real work: {work}. A drill cannot take it.")

    record = _Record(actor, incident, hospital, unit, counts, numbers, reason, confirm_closed)
    if (earlier := earlier_trip(incident, unit, hospital, counts, numbers)) is None:
        return record.start()
    if again is None:
        raise AlreadyLeft(earlier, str(record))
    meanings = {
        Again.SAME: record.repeat,
        Again.CORRECT: record.correct,
        Again.MORE: record.add,
        Again.NEW: record.rerun,
    }
    return meanings[Again(again)](earlier)


def restate_load(actor: User, incident: Incident, trip: Transport) -> None:
    """Have the ED see who is aboard now, and hear of it if that is urgent."""
    trip.refresh_from_db()
    was = trip.patient
    describe_load(incident, trip)
    if trip.patient != was:
        inbound.announce_change(trip)
    redraw(trip)


def describe_load(incident: Incident, trip: Transport) -> None:
    _describe(incident, trip, list(trip.casualties.all()))
    trip.save(update_fields=["patient", "needs_gurney", "urgent"])


def restate_loads(actor: User, incident: Incident) -> None:
    for trip in Transport.objects.filter(casualties__incident=incident, state__in=Transport.ACTIVE).distinct():
        restate_load(actor, incident, trip)


@dataclass(frozen=True)
class _Record:
    """What one person says of a departure. Each public method is one thing that it can turn out to mean."""

    actor: User
    incident: Incident
    hospital: Hospital
    unit: Unit
    counts: Mapping[str, int]
    numbers: Collection[int]
    reason: str
    confirm_closed: bool

    def __str__(self) -> str:
        named = by_acuity(self.incident.patients.filter(number__in=self.numbers))
        return f"{self.hospital.name} with {in_words(Counter(self.counts) + named)}"

    def start(self) -> Departure:
        incident, hospital = self.incident, self.hospital
        trips.check_open(hospital, self.reason, self.confirm_closed)
        aboard = take(incident, hospital, self.counts, self.numbers)
        trip = Transport(unit=self.unit, started_by=self.actor, drill=incident.drill)
        _describe(incident, trip, aboard)
        minutes, trip.travel = self._estimate()
        trips.send(self.actor, trip, hospital, minutes, departure=self.reason)
        _board(trip, aboard)
        self._announce(f"{trip.unit} left for {hospital.name} with {in_words(by_acuity(aboard))}.")
        return Departure(trip)

    def repeat(self, earlier: Earlier) -> Departure:
        """The first record stands, and the timeline keeps the second."""
        trip = earlier.trip
        if not earlier.aboard:
            # The crew set off in the ordinary way, so the scene's count has not heard of it until now.
            _board(trip, aboard := take(self.incident, self.hospital, self.counts, self.numbers))
            restate_load(self.actor, self.incident, trip)
            load = in_words(by_acuity(aboard))
            self._announce(f"{trip.unit} left for {trip.destination} with {load}, on a trip already under way.")
            elsewhere = f" It is not going to {self.hospital.name}." * (trip.hospital != self.hospital)
            return Departure(trip, [f"{earlier} That trip now carries {load} of this incident.{elsewhere}"])
        differs = "" if earlier.agrees else f" The second record says {self}, and changed nothing."
        log(self.actor, self.incident, "repeated", f"The departure of {trip.unit} was recorded again.{differs}")
        return Departure(trip, [f"{earlier} This is taken for the same trip.{differs}"])

    def correct(self, earlier: Earlier) -> Departure:
        """Patients who are only a count are counted afresh. Those with a tag or other details stay aboard."""
        trip, incident = earlier.trip, self.incident
        if not earlier.ours:
            raise Conflict(f"{earlier} It is not this incident's trip to correct.")
        everyone = list(Patient.objects.filter(incident=incident))
        aboard, bare = {each for each in everyone if each.transport_id == trip.pk}, bare_counts(incident, everyone)
        freed = {each for each in aboard.intersection(bare) if each.number not in self.numbers}
        Patient.objects.filter(pk__in=[each.pk for each in freed]).update(transport=None)
        counts = Counter(self.counts) - by_acuity(each for each in aboard - freed if each.number not in self.numbers)
        _board(trip, take(incident, self.hospital, counts, set(self.numbers) - {each.number for each in aboard}))
        return self._amended(trip, "Corrected")

    def add(self, earlier: Earlier) -> Departure:
        if not earlier.ours:
            return self.start()
        _board(earlier.trip, take(self.incident, self.hospital, self.counts, self.numbers))
        return self._amended(earlier.trip, "More aboard")

    def rerun(self, earlier: Earlier) -> Departure:
        """The first run was delivered, if nobody said so. When is unknown, so it gives no offload time."""
        aboard = Transport.objects.filter(unit=earlier.trip.unit, state=Transport.State.EN_ROUTE)
        for trip in list(aboard.filter(drill=self.incident.drill)):
            trip.refresh_from_db()
            if trip.arrived_at is None:
                offload.arrive(actor=self.actor, transport=trip)
            why = "It left the scene again before its arrival was recorded."
            offload.close_clock(actor=self.actor, transport=trip, reason=why)
        return self.start()

    def _amended(self, trip: Transport, how: str) -> Departure:
        restate_load(self.actor, self.incident, trip)
        if trip.hospital != self.hospital:
            why = self.reason or "The record of its departure was corrected"
            trip = trips.redirect(
                actor=self.actor, transport=trip, hospital=self.hospital, reason=why, confirm_closed=self.confirm_closed
            )
        load = in_words(by_acuity(trip.casualties.all()))
        self._announce(f"{how}: {trip.unit} has {load} for {trip.destination}.")
        return Departure(trip)

    def _estimate(self) -> tuple[float | None, str]:
        """With its source. None while the scene has no location: the table's minutes are from where nobody is."""
        incident, minutes, travel = self.incident, self.incident.minutes, self.incident.travel
        if self.unit.air and incident.point:
            minutes, travel = travel_minutes(current_county(), incident.point, air=True)
        return (minutes.get(self.hospital.slug), travel) if incident.scene else (None, "")

    def _announce(self, text: str) -> None:
        log(self.actor, self.incident, "sent", text)
        if (commander := self.incident.commander) and commander != self.actor:
            tell([commander], self.incident, text, inbox_only=True)


def _board(trip: Transport, patients: list[Patient]) -> None:
    Patient.objects.filter(pk__in=[each.pk for each in patients]).update(transport=trip, hospital=None, reminders=0)


def _describe(incident: Incident, trip: Transport, aboard: list[Patient]) -> None:
    """An ordinary trip keeps what its crew said of the patient."""
    load = f"{incident.label}{', HAZMAT' * incident.hazmat}: {in_words(by_acuity(aboard))}"
    gurney = incident.hazmat or any(each.acuity != Patient.Acuity.MINOR for each in aboard)
    urgent = any(each.acuity == Patient.Acuity.IMMEDIATE for each in aboard)
    if trip.decision:
        load, gurney = f"{load}. {trip.decision.patient}", gurney or trip.needs_gurney
        urgent = urgent or trip.decision.scenario.request.is_urgent(trip.decision.county)
    trip.patient, trip.needs_gurney, trip.urgent = load[:200], gurney, urgent
