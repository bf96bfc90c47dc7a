"""Built into every template."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from uuid import uuid4

from django import template
from django.utils import timezone
from django.utils.html import format_html

register = template.Library()

PHONE_NUMBER = re.compile(r"\+?\(?[0-9][0-9 ().-]{1,22}[0-9]")


@register.filter
def clock(moment: datetime) -> str:
    """24-hour county time, with the date unless it is today."""
    local = timezone.localtime(moment)
    is_today = local.date() == timezone.localdate(timezone=local.tzinfo)
    return f"{local:%H:%M}" if is_today else f"{local:%b} {local.day}, {local:%H:%M}"


@register.filter
def stamp(moment: datetime) -> str:
    """For records: unambiguous, even in the hour that a clock change repeats."""
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M:%S %Z}"


@register.filter
def ago(moment: datetime) -> str:
    """The browser keeps this counting, as "12 min ago" or "in 14 min". Without scripts it is a clock time."""
    return format_html('<time datetime="{}" data-ago>at {}</time>', moment.isoformat(), clock(moment))


@register.filter
def item(mapping: Mapping[object, object], key: object) -> object:
    return mapping.get(key, "")


@register.simple_tag
def once_field() -> str:
    return format_html('<input type="hidden" name="once" value="{}">', uuid4().hex)


@register.filter
def span(length: timedelta) -> str:
    """As "21 min" or "1 h 2 min". With a colon it would read as a time of day."""
    hours, minutes = divmod(max(0, int(length.total_seconds())) // 60, 60)
    return f"{minutes} min" if not hours else f"{hours} h {minutes} min" if minutes else f"{hours} h"


@register.filter
def duration(length: timedelta) -> str:
    """The same, to the second while it is under an hour."""
    minutes, seconds = divmod(max(0, int(length.total_seconds())), 60)
    if minutes >= 60:
        return span(length)
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


@register.filter
def due(moment: datetime) -> str:
    """For an arrival: "in 3 min", "due now", then "2 min late"."""
    return format_html('<time datetime="{}" data-due>at {}</time>', moment.isoformat(), clock(moment))


@register.filter
def running(since: datetime) -> str:
    """A clock that the browser keeps running."""
    return format_html('<time datetime="{}" data-running>since {}</time>', since.isoformat(), clock(since))


@register.filter
def waited(since: datetime) -> str:
    """The same, in whole minutes."""
    return format_html('<time datetime="{}" data-waited>since {}</time>', since.isoformat(), clock(since))


@register.simple_tag
def wait(since: datetime, standard: int) -> str:
    """The same, on a bar that marks the `standard` in minutes."""
    html = '<time class="wait" datetime="{}" data-waited data-standard="{}">since {}</time>'
    return format_html(html, since.isoformat(), standard, clock(since))


@register.simple_tag
def after(moment: datetime | None, minutes: int) -> str:
    """Attributes for an element that stays hidden until so many minutes after `moment`."""
    due = moment + timedelta(minutes=minutes) if moment else None
    hidden = "" if due and due <= timezone.now() else "hidden"
    return format_html('data-after="{}" data-minutes="{}" {}', moment.isoformat() if moment else "", minutes, hidden)


@register.filter
def dialled(text: str) -> str:
    """The first number in free text such as "661-555-0150, ask for the charge nurse", for a `tel:` link."""
    found = PHONE_NUMBER.search(text)
    return re.sub("[^+0-9]", "", found[0]) if found else ""
