"""Built into every template."""

from datetime import datetime
from uuid import uuid4

from django import template
from django.utils import timezone
from django.utils.html import format_html

register = template.Library()


@register.filter
def clock(moment: datetime) -> str:
    """24-hour county time, with the date unless it is today."""
    local = timezone.localtime(moment)
    return f"{local:%H:%M}" if local.date() == timezone.localdate() else f"{local:%b} {local.day}, {local:%H:%M}"


@register.filter
def stamp(moment: datetime) -> str:
    """For records: unambiguous, even in the hour that a clock change repeats."""
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M:%S %Z}"


@register.filter
def ago(moment: datetime) -> str:
    """The browser keeps this counting, as "12 min ago" or "in 14 min". Without scripts it is a clock time."""
    return format_html('<time datetime="{}" data-ago>at {}</time>', moment.isoformat(), clock(moment))


@register.simple_tag
def once_field() -> str:
    return format_html('<input type="hidden" name="once" value="{}">', uuid4().hex)
