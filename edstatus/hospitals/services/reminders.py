"""When an update is due, and who is told when it does not come.

All of it is worked out from rows, under the hospital's lock. A restart loses nothing and two sweeps send one page.
"""

from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, require
from edstatus.audit.services import record
from edstatus.core.prepared import Prepared
from edstatus.county.schema import County
from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.hospitals.census import score_of
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.services.common import alarm_hospital, alarm_on_call, lock, page_field, redraw
from edstatus.inbox.services import sentence
from notifications.services import settle


@transaction.atomic
def set_interval(*, actor: User, minutes: int, hospital: Hospital | None = None) -> None:
    """For one hospital, or for all. It applies at once, counting from each one's last report."""
    require(actor, EMS)
    county = current_county()
    score_of(county)
    normal = county.intervals.update_minutes
    if not 1 <= minutes <= normal:
        raise ValidationError({"minutes": f"Enter a number from 1 to {normal}."})
    for pk in [hospital.pk] if hospital else selectors.hospitals().order_by("pk").values_list("pk", flat=True):
        each = lock(pk)
        if (before := each.interval_minutes(county)) != minutes:
            each.shortened_minutes = minutes if minutes < normal else None
            each.save(update_fields=["shortened_minutes"])
            reschedule(each, county)
            record(actor, "interval.set", each, before={"minutes": before}, after={"minutes": minutes})
            redraw(each)


def reschedule(hospital: Hospital, county: County) -> None:
    """After a report or a change of interval. The caller holds the lock."""
    since = hospital.report.reported_at if hospital.report else hospital.joined_at
    due_at = since + timedelta(minutes=hospital.interval_minutes(county))
    # A shorter interval can make an update due now. It cannot make a hospital late for a time before it was set.
    hospital.due_at = max(due_at, min(hospital.due_at, timezone.now()))
    hospital.save(update_fields=["due_at"])
    chase(hospital, county)


def chase(hospital: Hospital, county: County, *, at_once: bool = False) -> None:
    """Send what is due for this hospital, or stand its alarms down if it owes nothing. The caller holds the lock."""
    now, every = timezone.now(), county.intervals
    alerts = [each.alert for each in selectors.unanswered_by(hospital.pk)]
    since = min([hospital.due_at, *(alert.issued_at for alert in alerts)])
    reminder, overdue = f"update:{hospital.pk}", f"overdue:{hospital.pk}"
    before = hospital.reminded_at, hospital.on_call_told
    if since > now or hospital.closed or not hospital.active or not county.reports(hospital.slug):
        if hospital.reminded_at:
            settle(reminder, overdue)
        hospital.reminded_at, hospital.on_call_told = None, False
    else:
        if at_once or has_passed(every.repeat_reminder_minutes, since=hospital.reminded_at):
            text = f"ED status update due at {hospital.name}, since {county.clock(since)}. Send it now."
            if alerts:
                reason = sentence(alerts[-1].reason) if alerts[-1].reason else ""
                text = f"EMERGENCY UPDATE ALERT: send an update for {hospital.name} now. {reason}".strip()
            alarm_hospital(hospital, "update_alert" if at_once else "reminder", text, alarm=reminder)
            hospital.reminded_at = now
        if not hospital.on_call_told and has_passed(every.tell_on_call_minutes, since=since):
            text = f"{hospital.name} has not sent the update that was due at {county.clock(since)}. Phone the ED."
            alarm_on_call("overdue", text, alarm=overdue)
            hospital.on_call_told = True
    if (hospital.reminded_at, hospital.on_call_told) != before:
        hospital.save(update_fields=["reminded_at", "on_call_told"])
        redraw(hospital)


def has_passed(minutes: int, *, since: datetime | None) -> bool:
    """Also true if the server's clock was set back by as much: an extra reminder beats a silence."""
    return since is None or abs(timezone.now() - since) >= timedelta(minutes=minutes)


@Prepared
def _to_chase(
    now: datetime, last_round: datetime, lapsed_then: datetime, lapsed_now: datetime
) -> QuerySet[Hospital, tuple[int, str]]:
    """Leaves out those between reminders: late, with everybody told, and with a score that has not lapsed since.

    Hundreds can be, in a large county.
    """
    alerted = selectors.awaited_answers().values("hospital")
    owing = Q(due_at__lte=now) | Q(pk__in=alerted) | Q(reminded_at__isnull=False)
    told = Q(due_at__lte=now, on_call_told=True)
    lately = Q(reminded_at__gt=last_round, reminded_at__lte=now)
    between = told & lately & ~Q(report__reported_at__range=(lapsed_then, lapsed_now))
    return selectors.hospitals().filter(owing & ~between, closure=None).values_list("pk", "slug")


def sweep() -> None:
    county = current_county()
    if county.score is None:
        return
    now, every = timezone.now(), county.intervals
    repeat, lasts = timedelta(minutes=every.repeat_reminder_minutes), timedelta(minutes=every.unknown_after_minutes)
    for pk, slug in _to_chase(now, now - repeat, now - lasts - repeat, now - lasts):
        if slug in county.special_purpose:
            continue
        with transaction.atomic():
            hospital = lock(pk)
            chase(hospital, county)
            if (report := hospital.report) and report.score_at(timezone.now(), county) is None:
                page_field(hospital, f"No update since {county.clock(report.reported_at)}.", key=f"lapsed:{report.pk}")
