"""The board as HTML. A page and the stream draw it with the same functions."""

from functools import lru_cache

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from edstatus.county.models import CountyVersion
from edstatus.county.schema import County
from edstatus.hospitals import selectors
from edstatus.hospitals.board import Status
from edstatus.hospitals.trend import Trend, trends


def rows(county: County, statuses: list[Status]) -> dict[str, SafeString]:
    """Each hospital's row, by its element id."""
    by_slug, today = trends(county), (timezone.localdate(), county.time_zone)
    return {f"hospital-{each.slug}": _row(each, by_slug[each.slug], today) for each in statuses}


@lru_cache(maxsize=1024)
def _row(status: Status, trend: Trend, today: object) -> SafeString:
    """`today` is only for the cache: a time is written with its date once that has passed."""
    gauge = min(100, round(50 * (status.score or 0) / trend.full))
    return render_to_string("hospitals/row.html", {"hospital": status, "trend": trend, "gauge": gauge})


def banners(version: CountyVersion, statuses: list[Status]) -> SafeString:
    normal = version.county.intervals.update_minutes
    intervals = {each.interval_minutes for each in statuses}
    context = {
        "version": version.number,
        "closed": [each for each in statuses if each.closed],
        "alerted": selectors.awaited_answers().exists(),
        "shortened_for_all": min(intervals) if len(intervals) == 1 and intervals != {normal} else None,
    }
    return render_to_string("hospitals/banners.html", context)
