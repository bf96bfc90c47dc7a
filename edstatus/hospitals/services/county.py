"""Changes that no user asks for directly."""

from collections.abc import Set
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from edstatus.core.prepared import Prepared
from edstatus.county.schema import County
from edstatus.hospitals.models import Hospital, Report
from edstatus.hospitals.services import reminders
from edstatus.hospitals.services.common import lock, redraw


def follow_county_file(county: County, **kwargs: Any) -> None:
    """Add, rename, reorder and retire hospitals. One that comes back has its records and accounts still."""
    now = timezone.now()
    known = {each.slug: each for each in map(lock, Hospital.objects.order_by("pk").values_list("pk", flat=True))}
    for position, (slug, listed) in enumerate(county.by_slug.items()):
        hospital = known.setdefault(slug, Hospital(kind=Hospital.Kind.HOSPITAL, slug=slug, due_at=now))
        hospital.name, hospital.position = listed.name, position
    for slug, hospital in known.items():
        hospital.active = slug in county.by_slug
        if hospital.report and not _fits(hospital.report, county):
            hospital.report = None
        hospital.save()
        reminders.reschedule(hospital, county)
        redraw(hospital)


def _fits(report: Report, county: County) -> bool:
    """A figure of another kind of score would be read against the wrong scale."""
    if county.score is None or report.census.keys() != {each.key for each in county.score.inputs}:
        return False
    return all(report.census[each.key] >= each.least for each in county.score.inputs)


@Prepared
def _attendance() -> QuerySet[Hospital, Any]:
    return Hospital.objects.values_list("pk", "attended_at")


def mark_attended(hospital_ids: Set[int]) -> None:
    """Every desk asks for this twice a minute. An ED's desks that ask within 5 seconds make one write."""
    now = timezone.now()
    earliest, latest = now - timedelta(seconds=5), now + timedelta(seconds=5)
    stale = [pk for pk, at in _attendance() if pk in hospital_ids and not (at and earliest <= at <= latest)]
    # One row at a time, so that this never holds one hospital while waiting for another.
    for pk in stale:
        Hospital.objects.filter(pk=pk).update(attended_at=now)
