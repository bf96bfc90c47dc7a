"""The board as HTML. A page and the stream draw it with the same functions."""

from functools import lru_cache

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from edstatus.county.schema import County
from edstatus.hospitals.attention import calls_for_updates
from edstatus.hospitals.board import Status
from edstatus.hospitals.trend import Trend, trends


def rows(county: County, statuses: list[Status]) -> dict[str, SafeString]:
    """Each hospital's row, by its element id."""
    by_slug, today = trends(county, statuses), (timezone.localdate(), county.time_zone)
    return {f"hospital-{each.slug}": _row(each, by_slug[each.slug], today) for each in statuses}


@lru_cache(maxsize=1024)
def _row(status: Status, trend: Trend, today: object) -> SafeString:
    """`today` is only for the cache: a time is written with its date once that has passed."""
    gauge = min(100, round(50 * (status.score or 0) / trend.full))
    return render_to_string("hospitals/row.html", {"hospital": status, "trend": trend, "gauge": gauge})


def banners(county: County, statuses: list[Status]) -> SafeString:
    """What stands for the whole county, in sentences, for a sheet that has no status strip."""
    closed = [f"{each.name} is CLOSED. Do not transport there." for each in statuses if each.closed]
    asked = [each.title for each in calls_for_updates(county)]
    return format_html_join("", '<p class="notice">{}</p>', zip([*closed, *asked]))


def marks(county_version: int) -> dict[str, SafeString]:
    """An empty element, by which a crew's phone knows when the county that it keeps is out of date."""
    return {"county-mark": format_html('<span id="county-mark" data-state="{}" hidden></span>', county_version)}
