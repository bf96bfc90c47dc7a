"""A quarter's figures, for the county or for one hospital."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import Count
from django.utils import timezone

from destinations.offload import clocks, selectors
from destinations.offload.apot import Tally, Times
from destinations.records import history
from destinations.transports.models import Event
from edstatus.core.periods import Period, month_after
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals

EARLIER_QUARTERS = 4
COUNTY, ELSEWHERE, OUTSIDE = "The whole county", "Other destinations", "Outside the county"


@dataclass(frozen=True)
class Offloads:
    """Of one hospital, or of the county."""

    name: str
    quarters: list[Times]  # the oldest first, and this one last

    @property
    def now(self) -> Times:
        return self.quarters[-1]

    def change(self, quarters_ago: int = 1) -> int | None:
        """In APOT-1, in seconds."""
        before, now = self.quarters[-1 - quarters_ago].p90, self.now.p90
        return None if before is None or now is None else now - before


@dataclass(frozen=True)
class Choices:
    """The destinations that crews confirmed after asking the portal, by where they went."""

    confirmed: Counter[str]
    departures: Counter[str]
    reasons: Counter[str]


class Quarter:
    def __init__(self, period: Period, hospital: Hospital | None) -> None:
        self.period, self.hospital, self.county = period, hospital, current_county()
        self.periods = [Period.quarter_of(month_after(period.first, -3 * n)) for n in range(EARLIER_QUARTERS, -1, -1)]
        self.hospitals = [hospital] if hospital else list(hospitals().exclude(slug__in=self.county.special_purpose))
        self.places = selectors.Places()
        self.record_days: set[date] = set()
        self.tallies = self._tallies()

    @property
    def is_unfinished(self) -> bool:
        return timezone.localdate() <= self.period.last

    @property
    def tally(self) -> Tally:
        return self.tallies[-1]

    @cached_property
    def overall(self) -> Offloads:
        return Offloads(self.hospital.name if self.hospital else COUNTY, [each.overall for each in self.tallies])

    @cached_property
    def by_hospital(self) -> list[Offloads]:
        """The slowest first. A hospital with no records is listed, and so is one that has left the county file."""
        named = {name for each in self.tallies for name in each.hospitals} - {ELSEWHERE}
        names = dict.fromkeys([*(each.name for each in self.hospitals), *sorted(named)])
        return sorted(map(self._offloads, names), key=lambda each: (not each.now.count, -(each.now.p90 or 0)))

    @property
    def offloads(self) -> list[Offloads]:
        """The rows of a chart, which add up to the first."""
        if self.hospital:
            return [self.overall]
        return [self.overall, *self.by_hospital, *[self._offloads(ELSEWHERE)] * (ELSEWHERE in self.tally.hospitals)]

    @cached_property
    def status(self) -> dict[str, history.Summary]:
        found = history.histories(self.hospitals, self.period, self.county)
        return {each.hospital.name: each.summary(self.period) for each in found}

    @cached_property
    def choices(self) -> Choices:
        events = Event.objects.filter(decision__isnull=False, transport__drill=False)
        events = events.filter(at__gte=self.period.start, at__lt=self.period.end)
        events = events.filter(hospital=self.hospital) if self.hospital else events
        found = Choices(Counter(), Counter(), Counter())
        for name, reason, count in events.values_list("hospital__name", "departure").annotate(Count("pk")).order_by():
            found.confirmed[name or OUTSIDE] += count
            if reason:
                found.departures[name or OUTSIDE] += count
                found.reasons[reason] += count
        return found

    @cached_property
    def clocks(self) -> clocks.Clocks:
        return clocks.compare(self.places, self.period, self.hospital)

    def _offloads(self, name: str) -> Offloads:
        return Offloads(name, [each.hospitals.get(name, Times(each.rules)) for each in self.tallies])

    def _tallies(self) -> list[Tally]:
        """All five quarters, in one pass."""
        tallies = [Tally(self.county.offload) for _ in self.periods]
        of_day = {day: tally for tally, each in zip(tallies, self.periods, strict=True) for day in each.days}
        names = defaultdict(lambda: ELSEWHERE, {pk: each.name for pk, each in self.places.hospital.items() if each})
        rows = selectors.offloads(self.places, Period(self.periods[0].first, self.period.last), self.hospital)
        fields = ("day", "version", "destination", "service", "destination_type", "flaw", "seconds")
        disputed = set(selectors.upheld())
        for day, version, place, service, kind, flaw, seconds in rows.values_list(*fields).iterator(5000):
            of_day[day].add(names[place], service, kind, "dispute_upheld" if version in disputed else flaw, seconds)
            if day >= self.period.first:
                self.record_days.add(day)
        return tallies
