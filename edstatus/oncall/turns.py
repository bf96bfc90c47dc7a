"""Whose turn it is in a rotation, and from when until when. Pure functions."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

DAY = timedelta(days=1)


class Span(NamedTuple):
    starts_at: datetime
    ends_at: datetime

    def within(self, other: "Span") -> "Span | None":
        shared = Span(max(self.starts_at, other.starts_at), min(self.ends_at, other.ends_at))
        return shared if shared.starts_at < shared.ends_at else None

    def without(self, taken: Iterable["Span"]) -> Iterator["Span"]:
        free_from = self.starts_at
        for each in sorted(filter(None, map(self.within, taken))):
            if free_from < each.starts_at:
                yield Span(free_from, each.starts_at)
            free_from = max(free_from, each.ends_at)
        if free_from < self.ends_at:
            yield Span(free_from, self.ends_at)


def moment(day: date, clock: time, zone: tzinfo) -> datetime:
    """Of a time that the clocks show twice, the first. A time that they skip falls as much later as they jump."""
    return datetime.combine(day, clock, zone).astimezone(UTC)


@dataclass(frozen=True)
class Pattern:
    """By the county's clocks, so an 08:00 handover stays at 08:00 and the shift gains or loses the hour."""

    first_day: date
    starts: time
    ends: time  # the next day, unless it is after `starts`
    weekdays: Collection[int]  # on which a shift starts; Monday is 0
    turn_days: int
    zone: tzinfo

    def turn_on(self, day: date) -> int:
        """From 0. Whole weeks go by the calendar; other turns count only the days that have a shift."""
        days = (day - self.first_day).days
        if self.turn_days % 7 == 0:
            return days // self.turn_days
        weeks, rest = divmod(days, 7)
        worked = sum((self.first_day.weekday() + each) % 7 in self.weekdays for each in range(rest))
        return (weeks * len(self.weekdays) + worked) // self.turn_days

    def shifts(self, first: date, last: date) -> list[tuple[int, Span]]:
        """Those that start on these days, each with its turn. The days of a turn that run on make one shift."""
        found: list[tuple[int, Span]] = []
        for day in (first + DAY * each for each in range((last - first).days + 1)):
            if day < self.first_day or day.weekday() not in self.weekdays:
                continue
            turn, starts_at = self.turn_on(day), moment(day, self.starts, self.zone)
            ends_at = moment(day if self.ends > self.starts else day + DAY, self.ends, self.zone)
            if found and (found[-1][0], found[-1][1].ends_at) == (turn, starts_at):
                starts_at = found.pop()[1].starts_at
            if starts_at < ends_at:
                found.append((turn, Span(starts_at, ends_at)))
        return found
