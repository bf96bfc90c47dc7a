"""What everyone may know of each hospital. Nothing confidential gets this far, so nothing built on it can leak."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from edstatus.county.schema import County
from edstatus.hospitals import selectors
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.score import load_level

UNATTENDED_AFTER = timedelta(seconds=45)


@dataclass(frozen=True)
class Notice:
    id: int
    text: str
    posted_at: datetime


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

    @property
    def closed(self) -> bool:
        return self.status == "closed"


def board(county: County) -> list[Status]:
    now = timezone.now()
    notices = defaultdict(list)
    for hospital_id, *notice in selectors.standing_advisories().values_list("hospital", "pk", "text", "posted_at"):
        notices[hospital_id].append(Notice(*notice))  # type: ignore[arg-type]
    return [_status(hospital, notices[hospital.pk], county, now) for hospital in selectors.hospitals()]


def _status(hospital: Hospital, notices: list[Notice], county: County, now: datetime) -> Status:
    score, closure = hospital.score_at(now, county), hospital.closure
    return Status(
        slug=hospital.slug,
        name=hospital.name,
        status="closed" if closure else "open",
        score=score,
        load=load_level(county.score, score),
        overdue=now >= hospital.due_at,
        updated_at=hospital.report.reported_at if hospital.report else None,
        interval_minutes=hospital.interval_minutes(county),
        attended=hospital.attended_at is not None and now - hospital.attended_at < UNATTENDED_AFTER,
        closed_since=closure.decided_at if closure else None,
        closure_reason=closure.reason if closure else "",
        advisories=tuple(notices),
    )
