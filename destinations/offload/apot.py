"""APOT-1 and APOT-2 (Appendix 4). Needs no Django."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from destinations.offload.reading import Record
from destinations.offload.reading.records import ANY
from edstatus.county.schema import County, Offload
from edstatus.files.tables import plain

# The policy's own bands leave gaps at their edges. Each of these takes in its upper limit.
BAND_LIMITS = (20 * 60, 60 * 60, 120 * 60, 180 * 60)
BANDS = ("Up to 20 min", "20 to 60 min", "60 to 120 min", "120 to 180 min", "Over 180 min")
NO_DESTINATION = "No destination given"
REASONS = {
    "unknown_code": "A type of service or destination that is not recognised",
    "not_emergency": "Not an emergency response",
    "not_to_ed": "Not taken to a hospital ED",
    "missing_time": "A time is missing",
    "unreadable_time": "A time cannot be read",
    "out_of_order": "Transfer of care is before arrival",
    "clock_change": "A clock change makes the time unclear",
    "dispute_upheld": "A hospital's dispute was upheld",
}


def exclusion(rules: Offload, service: str, destination_type: str, flaw: str) -> str:
    """The first of `REASONS` that applies, or nothing if the record counts."""
    if flaw == "unknown_code":
        return flaw
    if service != ANY and service not in rules.service_codes:
        return "not_emergency"
    if destination_type != ANY and destination_type not in rules.destination_codes:
        return "not_to_ed"
    return flaw


class Times:
    """Offload times, as a count for each whole second."""

    def __init__(self, rules: Offload, seconds: Iterable[int] = ()) -> None:
        self.rules, self.seconds = rules, Counter(seconds)

    @property
    def count(self) -> int:
        return self.seconds.total()

    @property
    def p90(self) -> int | None:
        if not self.seconds:
            return None
        values = sorted(self.seconds)
        ranks = list(accumulate(self.seconds[each] for each in values))
        if self.rules.percentile == "nearest_rank":
            return values[bisect_left(ranks, -(-9 * self.count // 10))]
        below, tenths = divmod(9 * (self.count - 1), 10)
        low, high = (values[bisect_right(ranks, min(index, self.count - 1))] for index in (below, below + 1))
        return low + ((high - low) * tenths + 5) // 10

    @property
    def meets_standard(self) -> bool:
        return (self.p90 or 0) <= self.rules.standard_minutes * 60

    @property
    def bands(self) -> list[int]:
        found = [0] * len(BANDS)
        for seconds, count in self.seconds.items():
            found[bisect_left(BAND_LIMITS, seconds)] += count
        return found

    @property
    def never_events(self) -> int:
        return self.over(self.rules.never_event_minutes)

    @property
    def hours_lost(self) -> float:
        """Each crew's time beyond the standard."""
        standard = self.rules.standard_minutes * 60
        return sum(max(0, seconds - standard) * count for seconds, count in self.seconds.items()) / 3600

    def over(self, minutes: int) -> int:
        return sum(count for seconds, count in self.seconds.items() if seconds > minutes * 60)

    def figures(self) -> dict[str, Any]:
        return {"count": self.count, "p90_seconds": self.p90, "bands": self.bands, "never_events": self.never_events}


class Names:
    """Finds the county's hospital by its state facility number, else its name or an alias."""

    def __init__(self, county: County) -> None:
        self._by_name = {
            plain(name): each for each in county.hospitals for name in (each.slug, each.name, *each.aliases)
        }
        self._by_code = {
            each.state_facility_id.lstrip("0"): each for each in county.hospitals if each.state_facility_id
        }

    def slug(self, name: str, code: str) -> str | None:
        found = self._by_code.get((code or name).lstrip("0")) or self._by_name.get(plain(name))
        return found.slug if found else None


def destination_key(name: str, code: str) -> str:
    return f"{plain(name)}#{code.lstrip('0')}".removesuffix("#")


def spelling_key(name: str, code: str) -> str:
    return plain(name) or (code and f"#{code.lstrip('0')}")


def as_written(name: str, code: str) -> str:
    return name or (f"Destination code {code}" if code else NO_DESTINATION)


class Tally:
    def __init__(self, rules: Offload) -> None:
        self.rules, self.overall = rules, Times(rules)
        self.hospitals: dict[str, Times] = {}
        self.excluded: Counter[str] = Counter()
        self.unfiltered = 0

    def add(self, hospital: str, service: str, destination_type: str, flaw: str, seconds: int | None) -> bool:
        """Whether it counts."""
        if reason := exclusion(self.rules, service, destination_type, flaw):
            self.excluded[reason] += 1
            return False
        assert seconds is not None
        if hospital not in self.hospitals:
            self.hospitals[hospital] = Times(self.rules)
        self.hospitals[hospital].seconds[seconds] += 1
        self.overall.seconds[seconds] += 1
        self.unfiltered += ANY in (service, destination_type)
        return True

    @property
    def method(self) -> list[str]:
        """Printed on every report."""
        rules = self.rules
        lines = [
            f"The standard is {rules.standard_minutes} minutes, from arrival (eTimes.11) to transfer (eTimes.12).",
            f"The 90th percentile is by {'nearest rank' if rules.percentile == 'nearest_rank' else 'interpolation'}.",
            "Each band takes in its upper limit.",
            f"A record counts when eResponse.05 is {' or '.join(rules.service_codes)}, eDisposition.21 is "
            f"{' or '.join(rules.destination_codes)}, and both times are present and in order.",
        ]
        note = f"Taken as already filtered, since their table lacked one or both code columns: {self.unfiltered:,}."
        return [*lines, note] if self.unfiltered else lines

    @property
    def left_out(self) -> list[tuple[str, int]]:
        return [(words, self.excluded[reason]) for reason, words in REASONS.items() if self.excluded[reason]]

    @property
    def account(self) -> list[str]:
        """The method and what it left out, for a report with no table of that."""
        return [*self.method, *(f"Left out: {count:,}. {reason}." for reason, count in self.left_out)]

    def figures(self) -> dict[str, Any]:
        return {
            "overall": self.overall.figures(),
            "hospitals": [{"name": name, **times.figures()} for name, times in sorted(self.hospitals.items())],
            "excluded": dict(sorted(self.excluded.items())),
            "method": self.method,
        }


def tally_of(records: Iterable[Record], county: County) -> Tally:
    tally, names = Tally(county.offload), Names(county)
    spellings: dict[str, str] = {}
    for each in records:
        where = each.destination, each.destination_code
        slug = names.slug(*where)
        name = county.by_slug[slug].name if slug else spellings.setdefault(spelling_key(*where), as_written(*where))
        tally.add(name, each.service, each.destination_type, each.flaw, each.seconds)
    return tally
