"""The board as HTML. A page and the stream draw it with the same functions."""

from functools import lru_cache
from zlib import crc32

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


def marks(county_version: int, statuses: list[Status]) -> dict[str, SafeString]:
    """Empty elements that change with their topic, which tells a page to fetch what it shows of that again."""
    topics = {"county": county_version, "scores": [(each.score, each.updated_at, each.advisories) for each in statuses]}
    html = '<span id="{0}-mark" data-cues="{0}" data-state="{1}"></span>'
    return {f"{topic}-mark": format_html(html, topic, crc32(repr(state).encode())) for topic, state in topics.items()}
