"""Made-up emergency departments that fill and empty."""

from contextlib import suppress
from datetime import timedelta
from random import Random

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from destinations.demo.censuses import as_stored, invent_census
from edstatus.accounts.models import User
from edstatus.accounts.roles import Role
from edstatus.accounts.selectors import ed_staff
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.hospitals.models import Hospital, Report
from edstatus.hospitals.services import advisories, reminders, reports, statuses
from edstatus.hospitals.services.county import mark_attended

# This one is left to go overdue, to show what that looks like.
LAGGARD, LAG = "kern-valley", timedelta(minutes=200)
VISIT = timedelta(hours=3)

random = Random()


def write_history() -> None:
    """A day of past reports. They are written directly, since the service takes its time from the server."""
    county, now = current_county(), timezone.now()
    for hospital in selectors.hospitals():
        if not county.reports(hospital.slug):
            continue
        nurse = _nurse(hospital).get()
        latest = now - timedelta(minutes=125 if hospital.slug == LAGGARD else random.uniform(2, 50))
        for hours in reversed(range(26)):
            at = latest - timedelta(hours=hours)
            counts = as_stored(county, invent_census(county, hospital.slug, at))
            hospital.report = Report.objects.create(hospital=hospital, signed_by=nurse, reported_at=at, **counts)
        hospital.due_at = latest
        hospital.save()
        reminders.reschedule(hospital, county)
        if hospital.slug != LAGGARD:
            mark_attended({hospital.pk})
        if hospital.slug == "kern-medical":
            advisories.post_advisory(actor=nurse, hospital=hospital, text="CT scanner down")


def move_scores() -> None:
    """One hospital reports, and any that owes an update may."""
    county, now = current_county(), timezone.now()
    alerted = set(selectors.awaited_answers().values_list("hospital", flat=True))
    nurses = simulated_nurses()
    mark_attended({hospital.pk for hospital in nurses if hospital.slug != LAGGARD})
    lucky = random.choice([*nurses, None])
    for hospital, nurse in nurses.items():
        if not county.reports(hospital.slug):
            continue
        lagging = hospital.slug == LAGGARD and hospital.report and now - hospital.report.reported_at < LAG
        owing = hospital.pk in alerted or (hospital.due_at <= now and not lagging)
        if (owing and random.random() < 0.6) or (hospital == lucky and not lagging):
            reports.submit_report(actor=nurse, hospital=hospital, census=invent_census(county, hospital.slug, now))


def move_statuses() -> None:
    """One or two hospitals have a status at a time, which leaves it to a visitor to bring on a suspension."""
    county = current_county()
    kinds = [each for each in county.statuses if each.set_by == "hospital"]
    nurses = {each: nurse for each, nurse in simulated_nurses().items() if each.slug not in county.special_purpose}
    if not (kinds and nurses):
        return
    standing = list(selectors.unended_spells())
    with suppress(Conflict, ValidationError):  # it may be suspended
        if not standing or (len(standing) < 2 and random.random() < 0.05):
            hospital = random.choice(list(nurses))
            statuses.set_status(actor=nurses[hospital], hospital=hospital, status=random.choice(kinds).key)
        elif random.random() < 0.02 and (spell := random.choice(standing)).hospital in nurses:
            statuses.clear_status(actor=nurses[spell.hospital], hospital=spell.hospital, status=spell.status)


def simulated_nurses() -> dict[Hospital, User]:
    """For each open hospital, unless a visitor has lately signed in as its nurse."""
    visited = timezone.now() - VISIT
    open_hospitals = selectors.hospitals().filter(closure=None)
    return {each: nurse for each in open_hospitals for nurse in _nurse(each).exclude(last_login__gt=visited)}


def leave_to_visitor(nurse: User) -> None:
    """The simulation does nothing at this nurse's desk, as if a visitor had just signed in there."""
    User.objects.filter(pk=nurse.pk).update(last_login=timezone.now())


def _nurse(hospital: Hospital) -> QuerySet[User]:
    """Empty if a visitor has blocked or moved the account."""
    return ed_staff(hospital).filter(username=f"nurse-{hospital.slug}", role=Role.ED_STAFF)
