"""All that is kept of a patient care report. None of it is about the patient."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from hashlib import blake2b
from itertools import product
from typing import NamedTuple
from zoneinfo import ZoneInfo

from destinations.offload.reading.elements import ELEMENTS, LABELS, NOT_VALUES, REQUIRED, code_for
from edstatus.core.clock_changes import readings
from edstatus.files.dates import DayFirst, lacks_time, read_moment
from edstatus.files.reading import without_controls
from edstatus.files.tables import plain

LONGEST_FIELD = 255
NEAR = timedelta(days=2)
NO_TIME = "is a date with no time, or a midnight that the file does not tell from one"
ANY = "any"  # in place of a code, when a table has no such column


def digest(*parts: object) -> str:
    return blake2b("\0".join(map(str, parts)).encode(), digest_size=16).hexdigest()


class Glimpse(NamedTuple):
    """Enough of a report to tell it from another with the same number."""

    unit: str
    destination: str
    arrived_at: datetime | None
    seconds: int | None

    def is_other_than(self, other: "Glimpse") -> bool:
        """A correction changes a time or a name. Another arrival, by another unit or at another door, is none."""
        other_door = _differ(self.destination, other.destination) and self.seconds != other.seconds
        return self.arrived_at != other.arrived_at and (_differ(self.unit, other.unit) or other_door)


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and plain(one) != plain(other)


@dataclass
class Record:
    key: str  # its identity, or empty if the file gives none
    number: str
    unit: str
    destination: str
    destination_code: str
    service: str
    destination_type: str
    arrived_at: datetime | None
    day: date | None
    hour: int | None
    seconds: int | None
    flaw: str
    agency: str = ""
    doubt: str = field(default="", compare=False)  # what could not be read, in words
    former_key: str = ""  # another identity under which it may already be stored
    by_number_alone: bool = False  # so another agency's report may have the same key
    by_uuid: bool = False

    @property
    def glimpse(self) -> Glimpse:
        return Glimpse(self.unit, self.destination, self.arrived_at, self.seconds)

    @property
    def key_by_content(self) -> str:
        """For when another report has its key."""
        return digest(self.number, self.agency, plain(self.unit), plain(self.destination), self.arrived_at)

    @property
    def agency_digest(self) -> str:
        return self.agency and digest(plain(self.agency).lstrip("0"))

    @property
    def version(self) -> str:
        """Changes with what a hospital could dispute."""
        return digest(self.key, plain(self.destination), self.arrived_at, self.seconds)


def record_from(written: Mapping[str, str], zone: ZoneInfo, stated: Mapping[str, tzinfo] | None = None) -> Record:
    """`stated` has the zones that the file gives its times. A ValueError puts the whole file in doubt."""
    for name, text in written.items():
        if len(text) > LONGEST_FIELD:
            raise ValueError(f"{ELEMENTS[name].number} is over {LONGEST_FIELD} characters")
    given = {name: value for name, text in written.items() if (value := _value(text))}
    if "uuid" not in given and re.fullmatch(r"\d([.,]\d+)?E\+\d+", given.get("number", "")):
        raise ValueError(f"a spreadsheet has rounded the report number to {given['number']}; export it again, as text")
    flaw = doubt = ""
    times: dict[str, datetime] = {}
    for name in ("notified", "transferred", "arrived"):
        try:
            if name in REQUIRED and ":" not in given.get(name, ":") and lacks_time(given[name]):
                flaw, doubt = "unreadable_time", f'"{given[name]}" {NO_TIME}'
            elif name in given:
                times[name] = read_moment(given[name], needs_time=name != "notified")
        except DayFirst as error:
            raise ValueError(f'"{given[name]}" cannot be used: {error}') from None
        except ValueError:
            if name != "notified":
                flaw, doubt = "unreadable_time", f'"{given[name]}" is not a date and time'
    if all(name in times and times[name].timetz() == time() for name in REQUIRED):
        flaw, doubt = "unreadable_time", "both times are dates alone"
        del times["transferred"]
    codes: dict[str, str] = {}
    for name in LABELS:
        code = code_for(name, given[name]) if name in given else "" if name in written else ANY
        codes[name] = code or ""
        if code is None:
            flaw, doubt = "unknown_code", f'"{given[name]}" is not a known {ELEMENTS[name].number}'
    zones = dict.fromkeys(times, zone) | dict(stated or {})
    seconds, problem = _interval(*(readings(times[name], zones[name]) if name in times else None for name in REQUIRED))
    local = {name: each.replace(tzinfo=each.tzinfo or zones[name]).astimezone(zone) for name, each in times.items()}
    arrived = local.get("arrived")
    dated = arrived or local.get("transferred") or local.get("notified")
    incident = local.get("notified") or dated
    agency = given.get("agency") or given.get("agency_name", "")
    key = digest(plain(given["uuid"])) if "uuid" in given else ""
    if not key and "number" in given:
        whose = agency.casefold().lstrip("0") if "agency" in given else plain(agency)
        key = digest(whose, given["number"].casefold().lstrip("0"), incident and incident.date())
    return Record(
        key=key,
        number=given.get("number", ""),
        unit=given.get("unit", ""),
        destination=given.get("destination", ""),
        destination_code=given.get("destination_code", ""),
        service=codes["service"],
        destination_type=codes["destination_type"],
        arrived_at=arrived.astimezone(UTC) if arrived else None,
        day=dated.date() if dated else None,
        hour=arrived.hour if arrived else None,
        seconds=seconds,
        flaw=flaw or problem,
        agency=agency,
        doubt=doubt,
        by_number_alone="number" in given and not (agency or "uuid" in given),
        by_uuid="uuid" in given,
    )


@lru_cache(256)
def _value(text: str) -> str:
    """With its spacing folded. Empty if it only says that there is no value."""
    folded = " ".join(without_controls(text).split())
    is_time = folded.startswith("20")  # most values that are not repeats, and the slowest to look into
    return folded if is_time or not NOT_VALUES.fullmatch(plain(folded)) else ""


def _interval(start: set[datetime] | None, stop: set[datetime] | None) -> tuple[int | None, str]:
    """Whole seconds, or why there are none. In a repeated hour, it counts only if one reading alone is in order."""
    if start is None or stop is None:
        return None, "missing_time"
    spans = {(end - begin).total_seconds() for begin, end in product(start, stop)}
    in_order = [each for each in spans if each >= 0]
    if len(in_order) == 1:
        return int(in_order[0]), ""
    return None, "out_of_order" if spans and not in_order else "clock_change"
