"""The board's 24-hour trend: the score at each half hour, then now."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, lru_cache

from django.utils import timezone

from edstatus.county.schema import County
from edstatus.hospitals.board import Status
from edstatus.hospitals.models import Report

POINTS, STEP = 48, timedelta(minutes=30)
WIDTH, HEIGHT = 144, 36


@dataclass(frozen=True)
class Trend:
    scores: tuple[int | None, ...]
    full: int

    @property
    def known(self) -> list[int]:
        return [score for score in self.scores if score is not None]

    @property
    def summary(self) -> str:
        known = self.known
        return f"From {min(known)} to {max(known)} in the last 24 hours" if known else "No scores in 24 hours"

    @property
    def path(self) -> str:
        """An SVG path. It breaks where the score was unknown, which is never drawn as zero."""
        segments, pen = [], "M"
        for n, score in enumerate(self.scores):
            if score is not None:
                segments.append(f"{pen}{n * WIDTH // POINTS} {self._y(score)}h0")
            pen = "M" if score is None else "L"
        return "".join(segments)

    @property
    def full_y(self) -> int:
        return self._y(self.full)

    @cached_property
    def _top(self) -> int:
        return max([2 * self.full, *self.known])

    def _y(self, score: int) -> int:
        return round(HEIGHT * (1 - score / self._top))


def trends(county: County, statuses: Sequence[Status]) -> dict[str, Trend]:
    """Reports are only ever added, at the time they are made, so the past is read once each half hour."""
    if county.score is None:
        return {each.slug: Trend((), 1) for each in statuses}
    now = timezone.now()
    last_mark = now - (now - now.replace(minute=0, second=0, microsecond=0)) % STEP
    past = _past(last_mark, county.intervals.unknown_after_minutes)
    return {
        each.slug: Trend((*past.get(each.slug, [None] * POINTS), each.score), county.score.full) for each in statuses
    }


@lru_cache(maxsize=1)
def _past(last_mark: datetime, lasts_minutes: int) -> dict[str, list[int | None]]:
    moments, lasts = [last_mark - STEP * back for back in reversed(range(POINTS))], timedelta(minutes=lasts_minutes)
    reports = Report.objects.filter(reported_at__range=(moments[0] - lasts, last_mark)).order_by("reported_at", "pk")
    history: defaultdict[str, list[tuple[datetime, int]]] = defaultdict(list)
    for slug, at, score in reports.values_list("hospital__slug", "reported_at", "score"):
        history[slug].append((at, score))

    def sample(scores: list[tuple[datetime, int]], moment: datetime) -> int | None:
        index = bisect_right(scores, moment, key=lambda each: each[0]) - 1
        return scores[index][1] if index >= 0 and moment - scores[index][0] <= lasts else None

    return {slug: [sample(scores, each) for each in moments] for slug, scores in history.items()}
