"""Dates and times as exports write them. Needs no Django."""

import re
from datetime import datetime, timedelta, timezone

MONTHS = ["january", "february", "march", "april", "may", "june"]
MONTHS += ["july", "august", "september", "october", "november", "december"]
ZONES = {"z": 0, "utc": 0, "gmt": 0, "edt": -4, "est": -5, "cdt": -5, "cst": -6}
ZONES |= {"mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
EXCEL_DAY_ZERO = datetime.fromisoformat("1899-12-30")

_YEAR, _NAME = r"(?P<year>\d{4}|\d\d)", r"(?P<month>[a-z]{3,9})\.?"
_DAYS = (
    r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)",
    rf"(?P<month>\d\d?)[-/](?P<day>\d\d?)[-/]{_YEAR}",
    rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}",
    rf"(?P<day>\d\d?)[- ]?{_NAME}[- ]?{_YEAR}",
    rf"(?:[a-z]+,? )?{_NAME} (?P<day>\d\d?),? {_YEAR}",
)
_TIME = (
    r"(?:[ t:,]+(?P<hour>\d\d?):?(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<fraction>\d+))?)?"
    r" ?(?:(?P<half>[ap])(?:\.?m\.?|\b))? ?(?P<zone>[a-z]{1,3}|[-+]\d\d(?::?\d\d)?)?)?"
)
_FORMS = [re.compile(day + _TIME, re.ASCII) for day in _DAYS]
_DAYS_ALONE, _CLOCK = [re.compile(day, re.ASCII) for day in _DAYS], re.compile(_TIME, re.ASCII)
_WHOLE_DAYS = re.compile(r"[3-6]\d{4}([.,]0+)?", re.ASCII)
_ISO = re.compile(r"20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d[-+]0\d:[0-5]\d", re.ASCII)


class DayFirst(ValueError):
    """Its neighbours, such as 02/03, would be misread in silence."""


def read_moment(text: str, *, needs_time: bool = True) -> datetime:
    """Naive, unless the text gives a zone. Slashes are read month first."""
    if _ISO.fullmatch(text):  # as NEMSIS writes every time, and many times quicker
        return datetime.fromisoformat(text)
    text = " ".join(text.lower().split())
    if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text, re.ASCII):
        return EXCEL_DAY_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None or (needs_time and not match["hour"]):
        raise ValueError("it is not a date and time" if needs_time else "it is not a date")
    month = _month(match["month"])
    year, day, hour = int(match["year"]), int(match["day"]), int(match["hour"] or 0)
    if match.re is _FORMS[1] and 12 < month <= 31 and day <= 12:
        raise DayFirst("it has the day first; export dates month first, or as 2026-02-13")
    year += 2000 * (year < 100)
    if not 1990 <= year <= 2100:
        raise ValueError("its year is not believable")
    if match["half"] == "a" and hour > 12:
        raise ValueError("its hour is not in the morning")
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    rest = int(match["minute"] or 0), int(match["second"] or 0), int((match["fraction"] or "").ljust(6, "0")[:6])
    zone = _zone(match["zone"])
    try:
        return datetime(year, month, day, hour, *rest, tzinfo=zone)
    except ValueError:
        raise ValueError("it names a day or a time that does not exist") from None


def _month(text: str) -> int:
    """0 for a word that is no month."""
    return int(text) if text.isdigit() else next((n for n, name in enumerate(MONTHS, 1) if name.startswith(text)), 0)


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    if text in ZONES:
        return timezone(timedelta(hours=ZONES[text]))
    if not re.fullmatch(r"[-+](0\d|1[0-4])(:?[0-5]\d)?", text):
        raise ValueError("its time zone is not known")
    return timezone(timedelta(hours=int(text[:3]), minutes=int(text[0] + (text[3:].strip(":") or "0"))))


def lacks_time(text: str) -> bool:
    """A date alone, or a spreadsheet's whole number of days. Either may once have been midnight."""
    text = " ".join(text.lower().split())
    return bool(_WHOLE_DAYS.fullmatch(text) or any(each.fullmatch(text) for each in _DAYS_ALONE))


def clock_in(text: str) -> str | None:
    """A time of day with no date, in a form that `read_moment` takes after one. None for anything else."""
    text = " ".join(text.lower().split())
    if re.fullmatch(r"0[.,]\d+", text, re.ASCII):  # a spreadsheet's fraction of a day
        return str(timedelta(seconds=min(86399, round(float(text.replace(",", ".")) * 86400))))
    text = re.sub(r"^(1899-12-3[01]|12/3[01]/1899|1900-01-01|1/[01]/1900)[t ]", "", text)  # a database's day zero
    return text if _CLOCK.fullmatch(f" {text}") else None
