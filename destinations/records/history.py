"""How hospitals stood in the past (X.A), from their reports, closures and advisories."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from edstatus.core.periods import Period
from edstatus.county.schema import County
from edstatus.hospitals.models import Advisory, Closure, Hospital, Report, Spell
from edstatus.hospitals.score import load_level
from edstatus.hospitals.status_hours import hours_on_each


@dataclass(frozen=True)
class Summary:
    hours: dict[str, float]  # closed, or else at each level of load
    scores: list[int]
    on_time: int
    statuses: dict[str, float] = field(default_factory=dict)  # hours by label; two statuses may overlap


@dataclass(frozen=True)
class Standing:
    """A hospital at one moment."""

    hospital: Hospital
    report: Report | None
    closure: Closure | None
    advisories: list[Advisory]
    statuses: tuple[str, ...] = ()


def closures(hospitals: Collection[Hospital], start: datetime, end: datetime) -> QuerySet[Closure]:
    """Those in force at any moment from `start` to `end`."""
    approved = Closure.objects.filter(hospital__in=hospitals, state__in=[Closure.State.APPROVED, Closure.State.LIFTED])
    return approved.filter(Q(ended_at=None) | Q(ended_at__gt=start), decided_at__lte=end).order_by("pk")


def reports_at(hospitals: Collection[Hospital], moment: datetime) -> QuerySet[Report]:
    """The latest of each."""
    newest = Report.objects.filter(hospital=OuterRef("pk"), reported_at__lte=moment).order_by("-reported_at", "-pk")
    theirs = Hospital.objects.filter(pk__in=[each.pk for each in hospitals])
    return Report.objects.filter(pk__in=theirs.values(last=Subquery(newest.values("pk")[:1])))


def standings(hospitals: Collection[Hospital], at: datetime) -> list[Standing]:
    reports = {each.hospital_id: each for each in reports_at(hospitals, at)}
    closed = {each.hospital_id: each for each in closures(hospitals, at, at)}
    posted = Advisory.objects.filter(Q(cleared_at=None) | Q(cleared_at__gt=at), posted_at__lte=at).order_by("pk")
    spells = Spell.objects.filter(Q(ended_at=None) | Q(ended_at__gt=at), began_at__lte=at).exclude(lapses_at__lte=at)
    raised = list(spells.order_by("pk").values_list("hospital", "label"))
    return [
        Standing(
            each,
            reports.get(each.pk),
            closed.get(each.pk),
            [one for one in posted if one.hospital_id == each.pk],
            tuple(label for pk, label in raised if pk == each.pk),
        )
        for each in hospitals
    ]


def histories(hospitals: Collection[Hospital], period: Period, county: County) -> list["History"]:
    before = reports_at(hospitals, period.start - timedelta.resolution)
    within = Report.objects.filter(hospital__in=hospitals, reported_at__gte=period.start, reported_at__lt=period.end)
    scores: defaultdict[int, list[tuple[datetime, int]]] = defaultdict(list)
    for reports in (before, within.order_by("reported_at", "pk")):
        for pk, at, score in reports.values_list("hospital", "reported_at", "score"):
            scores[pk].append((at, score))
    starts = {pk: min(period.start, theirs[0][0]) for pk, theirs in scores.items()}
    closed = defaultdict(list)
    for closure in closures(hospitals, min(starts.values(), default=period.start), period.end):
        if closure.ended_at is None or closure.ended_at > starts.get(closure.hospital_id, period.start):
            closed[closure.hospital_id].append(closure)
    spells = defaultdict(list)
    begun = Spell.objects.filter(hospital__in=hospitals, began_at__lt=period.end)
    for spell in begun.filter(Q(ended_at=None) | Q(ended_at__gt=period.start)):
        spells[spell.hospital_id].append(spell)
    return [History(each, county, scores[each.pk], closed[each.pk], spells[each.pk]) for each in hospitals]


def status_labels(county: County, summaries: Iterable[Summary]) -> list[str]:
    """The county's statuses, and any that it has since given up."""
    past = sorted({label for each in summaries for label in each.statuses})
    return list(dict.fromkeys([*(each.label for each in county.statuses), *past]))


class History:
    def __init__(
        self,
        hospital: Hospital,
        county: County,
        scores: list[tuple[datetime, int]],
        closed: list[Closure],
        spells: Sequence[Spell] = (),
    ) -> None:
        """`scores` begins with the last one before the period."""
        self.hospital, self.county, self.now = hospital, county, timezone.now()
        self.times, self.scores = [at for at, _ in scores], [score for _, score in scores]
        self.since = min([hospital.joined_at, *self.times[:1]])
        self.lasts = timedelta(minutes=county.intervals.unknown_after_minutes)
        self.closed = [(each.decided_at or self.now, each.ended_at or self.now) for each in closed]
        self.spells = spells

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
        on_time = sum(map(self._on_time, range(first, after)))
        statuses = hours_on_each(self.county, self.spells, period.start, end)
        return Summary(hours, self.scores[first:after], on_time, statuses)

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
