"""A time zone that a header or a title states, as in "Arrived (UTC)". Needs no Django."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from edstatus.files.dates import ZONES

_REGIONS = {"pacific": "Los_Angeles", "mountain": "Denver", "central": "Chicago", "eastern": "New_York"}
_BY_INITIAL = {name[0]: ZoneInfo(f"America/{city}") for name, city in _REGIONS.items()}
_STATED = re.compile(
    r"""(?<![a-z])(?:
        (?P<key>(?:america|pacific|us|etc|europe|asia|australia)/[a-z_/]+)
        | (?:utc|gmt|(?<=[(\[]))\ ?(?P<sign>[-+\N{MINUS SIGN}])(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>[0-5]\d))?(?!\d)
        | (?P<region>pacific|mountain|central|eastern|[pmce]st/[pmce]dt|[pmce]t)
          (?:\ (?P<season>standard|daylight))?(?:\ time)?
        | (?P<fixed>utc|gmt|zulu|(?<=[(\[])z|[pmce][sd]t)
        | local(?:\ time)?
    )(?![a-z])""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_TITLE = re.compile(r"\b(?:times(?: are| shown| given)*(?: in)?|time ?zone(?: is)?)\W+(.{1,30})", re.IGNORECASE)


def zone_in(text: str) -> tzinfo | None:
    """None if it states none, or says "local". A ValueError if it seems to state one that is not known."""
    found = _STATED.search(_spaced(text))
    if found is None:
        if unknown := re.search(r"[(\[]([A-Z]{1,2}[SDE]T)[)\]]", text):
            raise ValueError(f"the time zone {unknown[1]} is not known; write it as an offset, such as (UTC+1)")
        return None
    if found["key"]:
        try:
            return ZoneInfo(found["key"])
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"the time zone {found['key']} is not known") from None
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        return timezone(offset if found["sign"] == "+" else -offset)
    if found["region"] and not found["season"]:
        return _BY_INITIAL[found["region"][0].lower()]
    name = f"{found['region'][0]}{found['season'][0]}t" if found["region"] else found["fixed"]
    return None if name is None else timezone(timedelta(hours=hours)) if (hours := ZONES.get(name.lower())) else UTC


def zone_in_title(text: str) -> tzinfo | None:
    """From a line such as "All times are UTC"."""
    found = _TITLE.search(text)
    return zone_in(found[1]) if found and _STATED.match(found[1]) else None


def without_zone(header: str) -> str:
    return _STATED.sub("", _spaced(header))


def _spaced(text: str) -> str:
    """ "ArrivedUTC" is two words."""
    return re.sub(r"(?<=[a-z])(?=(UTC|Utc|GMT|Local)\b)", " ", text)
