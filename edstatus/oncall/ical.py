"""The roster as an iCalendar feed (RFC 5545). Its times are in UTC, which no clock change moves."""

from datetime import timedelta

from django.db.models import Q
from django.utils import timezone
from icalendar import Calendar, Event, vDuration

from edstatus.accounts.models import Duty, User
from edstatus.county.selectors import current_county

BEHIND = timedelta(days=31)


def feed(host: str, *, only: User | None = None) -> bytes:
    now, title = timezone.now(), f"{current_county().name} EMS on-call"
    calendar = Calendar({"prodid": "-//edstatus//roster//EN", "version": "2.0", "x-wr-calname": title})
    calendar.add("refresh-interval", vDuration(timedelta(hours=1)), {"value": "DURATION"})
    found = Duty.objects.filter(ends_at__gt=now - BEHIND).select_related("officer", "backup", "usual_officer")
    for duty in found.filter(Q(officer=only) | Q(backup=only) if only else Q()).order_by("starts_at"):
        if duty.is_manned or duty.ends_at <= now:
            event = Event()
            event.add("uid", f"duty-{duty.pk}@{host}")
            event.add("dtstamp", now)
            event.add("dtstart", duty.starts_at)
            event.add("dtend", duty.ends_at)
            event.add("summary", f"{'Backup to' if only and only == duty.backup else 'On call:'} {duty.officer}")
            event.add("description", _details(duty))
            calendar.add_component(event)
    return bytes(calendar.to_ical())


def _details(duty: Duty) -> str:
    backup = f"Backup: {duty.working_backup or 'nobody'}."
    return f"{backup} In place of {duty.usual_officer}." if duty.usual_officer else backup
