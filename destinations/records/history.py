"""How hospitals stood in the past (X.A), from their reports, closures and advisories."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from django.db.models import Q, QuerySet
from django.utils import timezone

from edstatus.core.periods import Period
from edstatus.county.schema import County
from edstatus.hospitals.models import Closure, Hospital, Report
from edstatus.hospitals.score import load_level


@dataclass(frozen=True)
class Summary:
    hours: dict[str, float]  # closed, or else at each level of load
    scores: list[int]
    on_time: int


def closures(hospital: Hospital, start: datetime, end: datetime) -> QuerySet[Closure]:
    """Those in force at any moment from `start` to `end`."""
    approved = hospital.closures.filter(state__in=[Closure.State.APPROVED, Closure.State.LIFTED])
    return approved.filter(Q(ended_at=None) | Q(ended_at__gt=start), decided_at__lte=end).order_by("pk")


def report_at(hospital: Hospital, moment: datetime) -> Report | None:
    return hospital.reports.filter(reported_at__lte=moment).order_by("reported_at", "pk").last()


class History:
    def __init__(self, hospital: Hospital, period: Period, county: County) -> None:
        self.county, self.now, last = county, timezone.now(), report_at(hospital, period.start - timedelta.resolution)
        reports = hospital.reports.filter(reported_at__gte=last.reported_at if last else period.start)
        found = list(
            reports.filter(reported_at__lt=period.end).order_by("reported_at", "pk").values_list("reported_at", "score")
        )
        self.times, self.scores = [at for at, _ in found], [score for _, score in found]
        self.since = min([hospital.joined_at, *self.times[:1]])
        self.lasts = timedelta(minutes=county.intervals.unknown_after_minutes)
        self.closed = [
            (each.decided_at or self.now, each.ended_at or self.now)
            for each in closures(hospital, min([period.start, *self.times[:1]]), period.end)
        ]

    def summary(self, period: Period) -> Summary:
        start, end = max(period.start, self.since), min(period.end, self.now)
        first, after = bisect_left(self.times, period.start), bisect_left(self.times, period.end)
        near = self.times[max(0, first - 1) : after]
        changes = {
            start,
            end,
            *near,
            *(each + self.lasts for each in near),
            *(at for each in self.closed for at in each),
        }
        hours = dict.fromkeys(("closed", "overloaded", "full", "normal", "unknown"), 0.0)
        for moment, until in pairwise(sorted(each for each in changes if start <= each <= end)):
            hours[self._state(moment)] += (until - moment) / timedelta(hours=1)
        return Summary(hours, self.scores[first:after], sum(map(self._on_time, range(first, after))))

    def _state(self, moment: datetime) -> str:
        if any(start <= moment < end for start, end in self.closed):
            return "closed"
        return load_level(self.county.score, self.score_at(moment))

    def score_at(self, moment: datetime) -> int | None:
        n = bisect_right(self.times, moment) - 1
        return self.scores[n] if n >= 0 and moment <= self.now and moment - self.times[n] < self.lasts else None

    def _on_time(self, n: int) -> bool:
        """Nothing is owed while a hospital is closed."""
        at, last = self.times[n], self.times[n - 1] if n else self.since
        owed_from = max([last, *(min(end, at) for start, end in self.closed if start < at)])
        return at - owed_from <= timedelta(minutes=self.county.intervals.update_minutes)
