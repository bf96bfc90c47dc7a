"""All that is kept of a patient care report. None of it is about the patient."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from hashlib import blake2b
from itertools import product
from zoneinfo import ZoneInfo

from destinations.offload.reading.elements import ELEMENTS, LABELS, NOT_VALUES, REQUIRED, code_for
from edstatus.core.clock_changes import readings
from edstatus.files.dates import DayFirst, read_moment
from edstatus.files.reading import without_controls
from edstatus.files.tables import plain

LONGEST_FIELD = 255
NEAR = timedelta(days=2)
ANY = "any"  # in place of a code, when a table has no such column


def digest(*parts: object) -> str:
    return blake2b("\0".join(map(str, parts)).encode(), digest_size=16).hexdigest()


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

    @property
    def version(self) -> str:
        """Changes with what a hospital could dispute."""
        return digest(self.key, plain(self.destination), self.arrived_at, self.seconds)


def record_from(written: Mapping[str, str], zone: ZoneInfo) -> Record:
    """A ValueError is a fault that puts the whole file in doubt."""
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
            if name in given:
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
    seconds, problem = _interval(times.get("arrived"), times.get("transferred"), zone)
    local = {name: each.astimezone(zone) if each.tzinfo else each.replace(tzinfo=zone) for name, each in times.items()}
    arrived = local.get("arrived")
    dated = arrived or local.get("transferred") or local.get("notified")
    incident = local.get("notified") or dated
    key = digest(plain(given["uuid"])) if "uuid" in given else ""
    if not key and "number" in given:
        agency, number = (given.get(name, "").casefold().lstrip("0") for name in ("agency", "number"))
        key = digest(agency, number, incident and incident.date())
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
        agency=given.get("agency", ""),
        doubt=doubt,
    )


@lru_cache(256)
def _value(text: str) -> str:
    """With its spacing folded. Empty if it only says that there is no value."""
    folded = " ".join(without_controls(text).split())
    is_time = folded.startswith("20")  # most values that are not repeats, and the slowest to look into
    return folded if is_time or not NOT_VALUES.fullmatch(plain(folded)) else ""


def _interval(start: datetime | None, stop: datetime | None, zone: ZoneInfo) -> tuple[int | None, str]:
    """Whole seconds, or why there are none. In a repeated hour, it counts only if one reading alone is in order."""
    if start is None or stop is None:
        return None, "missing_time"
    spans = {(end - begin).total_seconds() for begin, end in product(readings(start, zone), readings(stop, zone))}
    in_order = [each for each in spans if each >= 0]
    if len(in_order) == 1:
        return int(in_order[0]), ""
    return None, "out_of_order" if spans and not in_order else "clock_change"
