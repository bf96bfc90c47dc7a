"""Whether a departure has been recorded already. VII.D.7 to 9 have the crew, the scene lead and dispatch all do it."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Q, TextChoices
from django.utils import timezone

from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.words import by_acuity, in_words
from destinations.transports.models import Transport, Unit
from destinations.transports.services.units import vehicle_named
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital

State = Transport.State

# However near the scene, no vehicle unloads, returns and loads again in less.
QUICKEST_RETURN_MINUTES = 10


class Again(TextChoices):
    """What a second record of one vehicle means."""

    SAME = "same", "The same trip"
    CORRECT = "correct", "Correct it to mine"
    MORE = "more", "More patients aboard"
    NEW = "new", "A second run"


@dataclass(frozen=True)
class Earlier:
    """A trip that this departure may be."""

    trip: Transport
    # Of any incident. None on a trip that the crew started as an ordinary one.
    aboard: list[Patient]
    ours: bool
    # Whether the hospital and the patients are as now given.
    agrees: bool

    @property
    def answers(self) -> list[Again]:
        offered = {
            Again.SAME: True,
            Again.CORRECT: self.ours and not self.agrees,
            Again.MORE: self.trip.state == State.EN_ROUTE,
            Again.NEW: True,
        }
        return [each for each, fits in offered.items() if fits]

    def __str__(self) -> str:
        trip, clock = self.trip, current_county().clock
        if not self.aboard:
            load = "on an ordinary trip"
        else:
            load = f"with {in_words(by_acuity(self.aboard))}"
            load += "" if self.ours else f" of {self.aboard[0].incident.named}"
        left = f"{trip.unit} already left for {trip.destination} at {clock(trip.started_at)} {load}"
        arrived = f" It arrived at {clock(trip.arrived_at)}." if trip.arrived_at else ""
        return f"{left}, as {trip.started_by} recorded.{arrived}"


def unit_called(name: str) -> Unit:
    """A unit by its call sign, however it is spaced: "medic1" is Medic 1. Failing that, any other vehicle."""
    found = [each for each in Unit.objects.filter(active=True) if _bare(each.name) == _bare(name)]
    return found[0] if len(found) == 1 else vehicle_named(name)


def earlier_trip(
    incident: Incident, unit: Unit, hospital: Hospital, counts: Mapping[str, int], numbers: Collection[int]
) -> Earlier | None:
    """The caller holds the routing lock."""
    recent = Q(state=State.EN_ROUTE) | Q(arrived_at__gte=incident.declared_at)
    trips = Transport.objects.filter(recent, drill=incident.drill).select_related("unit", "hospital", "started_by")
    found = []
    for trip in (each for each in trips.order_by("-pk") if _same_vehicle(each.unit, unit)):
        aboard = list(Patient.objects.filter(transport=trip).select_related("incident"))
        ours = [each for each in aboard if each.incident_id == incident.pk]
        unnamed = by_acuity(each for each in ours if each.number not in numbers)
        same_load = set(numbers) <= {each.number for each in ours} and unnamed == +Counter(counts)
        earlier = Earlier(trip, aboard, bool(ours), same_load and trip.hospital == hospital)
        if trip.state == State.EN_ROUTE or _recorded_late(incident, earlier, hospital):
            found.append(earlier)
    return min(
        found, key=lambda each: (each.trip.state != State.EN_ROUTE, not each.ours, not each.aboard), default=None
    )


def _recorded_late(incident: Incident, earlier: Earlier, hospital: Hospital) -> bool:
    """It has arrived, and cannot have got back to the scene since."""
    trip = earlier.trip
    assert trip.arrived_at
    back = max(QUICKEST_RETURN_MINUTES, incident.minutes.get(trip.hospital.slug, 0) if trip.hospital else 0)
    if timezone.now() > trip.arrived_at + timedelta(minutes=back):
        return False
    if earlier.ours:
        # Care may be recorded as transferred long after it was, so then the times alone prove nothing.
        return trip.state == State.WAITING or earlier.agrees
    return trip.hospital == hospital and (bool(earlier.aboard) or trip.started_at >= incident.declared_at)


def _same_vehicle(one: Unit, other: Unit) -> bool:
    """Two providers may each have a Medic 1. A name that was typed, and is on no list, may mean either."""
    return one == other or (not (one.active and other.active) and _bare(one.name) == _bare(other.name))


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold())) or name
