"""The board as HTML. A page and the stream draw it with the same functions."""

import re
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

INDENTS = re.compile(r"\n\s+")


def rows(county: County, statuses: list[Status]) -> dict[str, SafeString]:
    """Each hospital's row, by its element id."""
    by_slug, today = trends(county, statuses), (timezone.localdate(), county.time_zone)
    purposes = {slug: county.purpose_of(slug) for slug in county.special_purpose}
    return {
        f"hospital-{each.slug}": _row(each, by_slug[each.slug], bool(county.score), purposes.get(each.slug, ""), today)
        for each in statuses
    }


@lru_cache(maxsize=1024)
def _row(status: Status, trend: Trend, scored: bool, purpose: str, today: object) -> SafeString:
    """`today` is only for the cache: a time is written with its date once that has passed."""
    flags = () if status.closed else status.flags
    looks = {status.status: True, "stale": status.overdue, "flagged": flags, "scored": scored and not status.closed}
    values = {
        "hospital": status,
        "look": " ".join(name for name, applies in looks.items() if applies),
        "scored": scored,
        "reports": scored and not purpose,
        "purpose": purpose,
        "flags": flags,
        "trend": trend,
        "gauge_top": 2 * trend.full,
        "tone": "good" if status.load == "normal" else "warn",
    }
    # Every row goes to every screen, so its indents are left behind.
    return SafeString(INDENTS.sub("\n", render_to_string("hospitals/row.html", values)).strip())


def banners(county: County, statuses: list[Status]) -> SafeString:
    """What stands for the whole county, in sentences, for a sheet that has no status strip."""
    closed = [f"{each.name} is CLOSED. Do not transport there." for each in statuses if each.closed]
    asked = [each.title for each in calls_for_updates(county)]
    return format_html_join("", '<p class="notice">{}</p>', zip([*closed, *asked]))


def marks(county_version: int, statuses: list[Status] | None = None) -> dict[str, SafeString]:
    """Empty elements that change with their topic. By the county's, a crew's phone knows that its copy is old."""
    states = {"county-mark": county_version}
    if statuses is not None:
        scores = [(each.score, each.updated_at, each.advisories) for each in statuses]
        states["scores-mark"] = crc32(repr(scores).encode())
    return {id: format_html('<span id="{}" data-state="{}" hidden></span>', id, state) for id, state in states.items()}
