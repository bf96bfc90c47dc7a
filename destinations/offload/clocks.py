"""The portal's own offload clock beside the ePCR's, for the trips that both timed."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from operator import attrgetter
from typing import NamedTuple

from destinations.offload import selectors
from destinations.transports.models import Transport
from edstatus.core.periods import Period
from edstatus.files.tables import plain
from edstatus.hospitals.models import Hospital

SAME_ARRIVAL_MINUTES = 45
LARGE_MINUTES = 10


class Timing(NamedTuple):
    pk: int
    unit: str
    arrived_at: datetime
    seconds: int
    number: str = ""


class Pair(NamedTuple):
    hospital: Hospital
    portal: Timing
    epcr: Timing

    @property
    def gap(self) -> int:
        """The seconds by which the ePCR is the longer."""
        return self.epcr.seconds - self.portal.seconds


@dataclass(frozen=True)
class Clocks:
    timed: int  # the trips that the portal timed, matched or not
    pairs: list[Pair]

    @property
    def disagreements(self) -> list[Pair]:
        """The largest first."""
        large = (each for each in self.pairs if abs(each.gap) >= LARGE_MINUTES * 60)
        return sorted(large, key=lambda each: (-abs(each.gap), each.portal.arrived_at))


def compare(places: selectors.Places, period: Period, hospital: Hospital | None) -> Clocks:
    trips = _trips(period, hospital)
    records: defaultdict[Hospital, list[Timing]] = defaultdict(list)
    counting = selectors.offloads(places, period, hospital).filter(selectors.meeting_filter()).exclude(unit="")
    counting = counting.exclude(version__in=selectors.upheld()).order_by("arrived_at")
    for place, *timing in counting.values_list("destination", "pk", "unit", "arrived_at", "seconds", "number"):
        if where := places.hospital[place]:
            records[where].append(Timing._make(timing))
    pairs = [Pair(where, *pair) for where, theirs in records.items() for pair in _matched(trips[where.pk], theirs)]
    return Clocks(sum(map(len, trips.values())), pairs)


def same_unit(one: str, other: str) -> bool:
    """An ePCR may write Medic 12 as M12 or 12. Engine 12 is another unit."""
    (word, number), (other_word, other_number) = (_word_and_number(plain(each)) for each in (one, other))
    if not (number and other_number):
        return plain(one) == plain(other)
    return number == other_number and (word.startswith(other_word) or other_word.startswith(word))


def _word_and_number(name: str) -> tuple[str, str]:
    found = re.fullmatch(r"(\D*)0*(\d.*)", name)
    return (found[1], found[2]) if found else (name, "")


def _trips(period: Period, hospital: Hospital | None) -> defaultdict[int, list[Timing]]:
    trips = Transport.objects.filter(state=Transport.State.DONE, drill=False, hospital__isnull=False)
    trips = trips.filter(arrived_at__gte=period.start, arrived_at__lt=period.end)
    found = defaultdict(list)
    fields = ("hospital", "pk", "unit__name", "arrived_at", "transferred_at")
    for where, pk, unit, start, stop in (trips.filter(hospital=hospital) if hospital else trips).values_list(*fields):
        if start and stop:
            found[where].append(Timing(pk, unit, start, int((stop - start).total_seconds())))
    return found


def _matched(trips: list[Timing], records: list[Timing]) -> Iterator[tuple[Timing, Timing]]:
    """Each at most once, the closest arrivals first. Two patients of one ambulance are paired by their times."""
    near, arrival = timedelta(minutes=SAME_ARRIVAL_MINUTES), attrgetter("arrived_at")
    candidates = []
    for trip in trips:
        first = bisect_left(records, trip.arrived_at - near, key=arrival)
        for record in records[first : bisect_right(records, trip.arrived_at + near, key=arrival)]:
            if same_unit(trip.unit, record.unit):
                apart = abs(trip.arrived_at - record.arrived_at), abs(trip.seconds - record.seconds)
                candidates.append((apart, trip, record))
    paired_trips, paired_records = set(), set()
    for _, trip, record in sorted(candidates):
        if trip.pk not in paired_trips and record.pk not in paired_records:
            paired_trips.add(trip.pk)
            paired_records.add(record.pk)
            yield trip, record
