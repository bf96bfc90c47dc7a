"""What everyone may know of each hospital. Nothing confidential gets this far, so nothing built on it can leak."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import product
from typing import Any, NamedTuple

from django.db.models import FilteredRelation, Q, QuerySet
from django.utils import timezone

from edstatus.core.prepared import Prepared
from edstatus.county.schema import County
from edstatus.hospitals import selectors
from edstatus.hospitals.models import Hospital, interval_minutes, still_counts
from edstatus.hospitals.score import load_level, load_word

UNATTENDED_AFTER = timedelta(seconds=45)


@dataclass(frozen=True)
class Notice:
    id: int
    text: str
    posted_at: datetime


@dataclass(frozen=True)
class Flag:
    """One of the county's statuses, such as diversion. The hospital is still open."""

    key: str
    label: str
    hint: str
    since: datetime
    lapses_at: datetime | None


@dataclass(frozen=True)
class Status:
    slug: str
    name: str
    status: str
    score: int | None
    load: str
    overdue: bool
    updated_at: datetime | None
    interval_minutes: int
    attended: bool
    closed_since: datetime | None
    closure_reason: str
    advisories: tuple[Notice, ...]
    flags: tuple[Flag, ...] = ()
    band: str = ""

    @property
    def statuses(self) -> tuple[str, ...]:
        return tuple(each.key for each in self.flags)

    @property
    def closed(self) -> bool:
        return self.status == "closed"


class _Row(NamedTuple):
    slug: str
    name: str
    shortened_minutes: int | None
    due_at: datetime
    attended_at: datetime | None
    report__score: int | None
    report__reported_at: datetime | None
    closure__decided_at: datetime | None
    closure__reason: str | None


@Prepared
def _hospitals() -> QuerySet[Hospital, Any]:
    """A row for each standing advisory, so that the whole board is one read."""
    standing = FilteredRelation("advisories", condition=Q(advisories__cleared_at=None))
    rows = selectors.hospitals().annotate(notice=standing).order_by("position", "pk", "notice__pk")
    return rows.values_list(*_Row._fields, "notice__pk", "notice__text", "notice__posted_at")


def board(county: County) -> list[Status]:
    now, posted = timezone.now(), dict[_Row, list[Notice]]()
    for *row, pk, text, posted_at in _hospitals():
        notices = posted.setdefault(_Row(*row), [])
        if pk:
            notices.append(Notice(pk, text, posted_at))
    raised = flags(county)
    return [_status(row, notices, raised.get(row.slug, ()), county, now) for row, notices in posted.items()]


def flags(county: County) -> dict[str, tuple[Flag, ...]]:
    """By hospital, in the county file's order. A county with no statuses pays no query."""
    if not county.statuses:
        return {}
    spells = selectors.spells_in_force().values_list("status", "hospital__slug", "began_at", "lapses_at")
    found: dict[str, tuple[Flag, ...]] = {}
    for kind, (key, slug, began_at, lapses_at) in product(county.statuses, spells):
        if kind.key == key and began_at:
            found[slug] = (*found.get(slug, ()), Flag(key, kind.label, kind.hint, began_at, lapses_at))
    return found


def in_area(county: County, statuses: list[Status], area: str) -> list[Status]:
    """All of them if there is no such area: a wall display's address may outlive it."""
    slugs = set(county.areas.get(area, county.by_slug))
    return [each for each in statuses if each.slug in slugs]


def _status(row: _Row, advisories: list[Notice], raised: tuple[Flag, ...], county: County, now: datetime) -> Status:
    score = row.report__score if still_counts(county, row.report__reported_at, now) else None
    return Status(
        slug=row.slug,
        name=row.name,
        status="closed" if row.closure__decided_at else "open",
        score=score,
        load=load_level(county.score, score),
        overdue=now >= row.due_at and county.reports(row.slug),
        updated_at=row.report__reported_at,
        interval_minutes=interval_minutes(county, row.shortened_minutes),
        attended=row.attended_at is not None and now - row.attended_at < UNATTENDED_AFTER,
        closed_since=row.closure__decided_at,
        closure_reason=row.closure__reason or "",
        advisories=tuple(advisories),
        flags=raised,
        band=load_word(county.score, score),
    )
