"""Made-up emergency departments that fill and empty."""

from datetime import datetime, timedelta
from math import pi, sin
from random import Random

from django.db.models import QuerySet
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import Role
from edstatus.accounts.selectors import ed_staff
from edstatus.county.schema import County
from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.hospitals.models import Hospital, Report
from edstatus.hospitals.score import overload_score
from edstatus.hospitals.services import advisories, reminders, reports
from edstatus.hospitals.services.county import mark_attended

# Staffed beds and usual score. A hospital that is not listed is a small, quiet one.
PROFILES = {
    "san-joaquin": (36, 10),
    "mercy": (20, 6),
    "memorial": (40, 8),
    "kern-medical": (32, 15),
    "heart": (12, 5),
    "mercy-southwest": (16, 9),
}
# Each kind of patient's share of the load.
MIX = {
    "med_surg_holds": 0.26,
    "icu_holds_1to1": 0.10,
    "icu_holds_1to2": 0.10,
    "esi_1": 0.03,
    "esi_2": 0.15,
    "esi_3": 0.20,
    "esi_4": 0.11,
    "esi_5": 0.05,
}
# This one is left to go overdue, to show what that looks like.
LAGGARD, LAG = "kern-valley", timedelta(minutes=200)
VISIT = timedelta(hours=3)

random = Random()


def invent_census(county: County, slug: str, at: datetime) -> dict[str, int]:
    beds, usual = PROFILES.get(slug, (8, 5))
    local = at.astimezone(county.time_zone)
    evening_peak = 1 + 0.35 * sin((local.hour + local.minute / 60 - 12 - len(slug) % 4) * pi / 12)
    volume = usual * evening_peak * random.uniform(0.92, 1.08) * beds / county.score.full
    census, owed = {"staffed_beds": beds}, 0.0
    for name, share in MIX.items():
        weight = float(getattr(county.score.weights, name)) or 1
        owed += volume * share
        census[name] = max(0, int(owed / weight + random.random()))
        owed -= census[name] * weight
    return census


def write_history() -> None:
    """A day of past reports. They are written directly, since the service takes its time from the server."""
    county, now = current_county(), timezone.now()
    for hospital in selectors.hospitals():
        nurse = _nurse(hospital).get()
        latest = now - timedelta(minutes=125 if hospital.slug == LAGGARD else random.uniform(2, 50))
        for hours in reversed(range(26)):
            at = latest - timedelta(hours=hours)
            census = invent_census(county, hospital.slug, at)
            score = overload_score(county.score, census)
            hospital.report = Report.objects.create(
                hospital=hospital, signed_by=nurse, reported_at=at, score=score, **census
            )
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
        lagging = hospital.slug == LAGGARD and hospital.report and now - hospital.report.reported_at < LAG
        owing = hospital.pk in alerted or (hospital.due_at <= now and not lagging)
        if (owing and random.random() < 0.6) or (hospital == lucky and not lagging):
            reports.submit_report(actor=nurse, hospital=hospital, census=invent_census(county, hospital.slug, now))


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
