from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Min, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from edstatus.core.prepared import Prepared
from edstatus.health.models import Heartbeat
from edstatus.paging.reach import on_call_gaps
from notifications.models import Attempt, Delivery

PARTS = {"urgent": "The urgent worker", "ordinary": "The ordinary worker", "beat": "The scheduler"}
WEB = "web "
SILENT_AFTER = timedelta(seconds=45)
STALLED_AFTER = timedelta(seconds=90)


@dataclass(frozen=True)
class Part:
    key: str
    name: str
    heard_at: datetime | None

    @property
    def well(self) -> bool:
        return self.heard_at is not None and timezone.now() - self.heard_at < SILENT_AFTER


@dataclass(frozen=True)
class Lane:
    name: str
    unsent: int
    since: datetime

    @property
    def stalled(self) -> bool:
        return timezone.now() - self.since > STALLED_AFTER


@dataclass(frozen=True)
class Health:
    parts: list[Part]
    lanes: list[Lane]
    streams: int
    failed_today: int
    unreached: Sequence[str] = ()
    saving: bool = True

    @property
    def oldest_unsent(self) -> datetime | None:
        return min((each.since for each in self.lanes), default=None)

    @property
    def faults(self) -> list[str]:
        silent = [f"{each.name} is not running." for each in self.parts if not each.well]
        stalled = [f"Pages by {each.name} are stalled." for each in self.lanes if each.stalled]
        full = [] if self.saving else ["Nothing can be saved, and no page can leave. The disk may be full."]
        return [*full, *self.unreached, *stalled, *silent]


def lanes() -> list[Lane]:
    """Each way out that has pages waiting, and since when.

    A status page that keeps giving way to a newer one is always young, so a lane that is failing counts from its
    first failure since it last worked.
    """
    return [
        Lane(name, count, min(oldest, _failing_since(name) or oldest) if tried else oldest)
        for name, count, oldest, tried in _waiting()
    ]


@Prepared
def _waiting() -> QuerySet[Delivery, Any]:
    pending = Delivery.objects.filter(state=Delivery.State.PENDING)
    found = pending.values_list("lane").annotate(
        Count("pk"),
        oldest=Min(Coalesce("queued_at", "message__created_at")),
        tried=Count("pk", filter=Q(attempts__gt=0)),
    )
    return found.order_by("lane")


def _failing_since(lane: str) -> datetime | None:
    since = None
    recent = Attempt.objects.filter(delivery__lane=lane, accepted__isnull=False).order_by("-pk")[:200]
    for at, accepted in recent.values_list("at", "accepted"):
        if accepted or timezone.now() - at > timedelta(hours=1):
            break
        since = at
    return since


def health(*, saving: bool = True) -> Health:
    now, beats = timezone.now(), Heartbeat.objects.in_bulk()
    return Health(
        parts=[Part(key, name, beats[key].at if key in beats else None) for key, name in PARTS.items()],
        lanes=lanes(),
        streams=sum(each.streams for each in beats.values() if now - each.at < timedelta(seconds=15)),
        failed_today=Delivery.objects.filter(
            state=Delivery.State.FAILED, finished_at__gt=now - timedelta(days=1)
        ).count(),
        unreached=[each.text for each in on_call_gaps()],
        saving=saving,
    )
