"""A row's two times, where an export spreads them over several cells."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from destinations.offload.reading.columns import DATE_OF
from edstatus.files.dates import DayFirst, clock_in, read_moment

DAY = timedelta(days=1)
# With one date for several times, an earlier clock time is on the next day only if that puts it this soon after.
OVERNIGHT = timedelta(hours=8)


def joined(fields: Mapping[str, str]) -> dict[str, str]:
    """Each time of day with its date: that in its own date column, or else the date of the time before it."""
    found: dict[str, str] = {}
    clocks = {name: clock_in(fields[name][:255]) for name in DATE_OF}
    last = _moment(fields.get("notified", "")) if any(clocks.values()) else None
    for name, clock in clocks.items():
        own = fields.get(DATE_OF[name], "")
        if clock is None:
            last = _moment(fields[name]) if any(clocks.values()) else None
        elif day := _moment(own) if own else last:
            at = _moment(f"{day.date()} {clock}")
            if at and not own and day - DAY < at < day - DAY + OVERNIGHT:
                day, at = day + DAY, at + DAY
            found[name], last = f"{day.date()} {clock}", at
        else:
            last = None
    return found


def _moment(text: str) -> datetime | None:
    """As the clock shows it. A date that must be day first puts the whole file in doubt."""
    try:
        return read_moment(text[:255], needs_time=False).replace(tzinfo=None)
    except DayFirst as error:
        raise ValueError(f'"{text}" cannot be used: {error}') from None
    except ValueError:
        return None
