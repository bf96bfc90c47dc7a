"""Past status, and past choices of destination."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import partial

from django.urls import reverse
from django.utils import timezone

from destinations.records import history, selectors
from destinations.records.forms import MomentForm
from destinations.rules import Recommendation
from destinations.transports.models import Event
from edstatus.county.models import CountyVersion
from edstatus.county.schema import County
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.reporting import LastWeekForm, PeriodForm, ReportPage, WholeForm
from edstatus.hospitals.score import load_word
from edstatus.hospitals.selectors import hospitals
from edstatus.web.reports import Cell, Line, Table, action, percent
from edstatus.web.templatetags.portal import stamp

HOUR = timedelta(hours=1)


class Figures:
    """The columns of a status history. A county may have no score, and may have statuses."""

    def __init__(self, county: County, summaries: Iterable[history.Summary]) -> None:
        self.scored, self.statuses = county.score is not None, history.status_labels(county, summaries)

    @property
    def headers(self) -> list[str]:
        of_scores = ["Updates", "On time", "Mean score", "Highest", "Hours overloaded"] * self.scored
        on_statuses = (f"Hours: {each}" for each in self.statuses)
        return [*of_scores, "Hours closed", *["Hours unknown"] * self.scored, *on_statuses]

    def of(self, summary: history.Summary) -> list[object]:
        scores, hours = summary.scores, summary.hours
        level: list[float | None] = [round(sum(scores) / len(scores), 1), max(scores)] if scores else [None, None]
        overloaded = Cell(round(hours["overloaded"], 1), bar=hours["overloaded"] / (sum(hours.values()) or 1))
        return [
            *[len(scores), percent(summary.on_time, len(scores)), *level, overloaded] * self.scored,
            round(hours["closed"], 1),
            *[round(hours["unknown"], 1)] * self.scored,
            *(round(summary.statuses.get(each, 0), 1) for each in self.statuses),
        ]


class StatusHistory(ReportPage):
    title = "Status history"
    form_class = LastWeekForm

    def tables(self) -> list[Table]:
        county, period = current_county(), self.form.span
        if county.score:
            self.method = [
                f"Overloaded is open with a score over {county.score.full}. Unknown is open with no score from the "
                f"last {county.intervals.unknown_after_minutes} minutes.",
                f"An update is on time within {county.intervals.update_minutes} minutes of the last, or of reopening. "
                "A shorter interval set by on-call staff is not counted against it.",
            ]
        if self.hospital:
            return self._one(self.hospital, county)
        found = {each.hospital: each.summary(period) for each in history.histories(list(hospitals()), period, county)}
        figures = Figures(county, found.values())
        rows = [[Cell(where.name, self.here(hospital=where.slug)), *figures.of(each)] for where, each in found.items()]
        note = "Open a hospital for its chart and closures."
        return [Table("By hospital", ["Hospital", *figures.headers], rows, note=note)]

    def _one(self, hospital: Hospital, county: County) -> list[Table]:
        period = self.form.span
        (past,) = history.histories([hospital], period, county)
        whole = past.summary(period)
        figures = Figures(county, [whole])
        closed = [
            [stamp(each.decided_at or each.requested_at), stamp(each.ended_at) if each.ended_at else "", each.reason]
            for each in history.closures([hospital], period.start, period.end)
        ]
        return [
            Table("In all", ["Hospital", *figures.headers], [[hospital.name, *figures.of(whole)]]),
            *self._over_time(past, figures),
            Table("Closures", ["From", "Until", "Reason"], closed),
        ]

    def _over_time(self, past: history.History, figures: Figures) -> list[Table]:
        period, score = self.form.span, past.county.score
        steps = [(each.short, past.summary(each)) for each in period.steps()]
        headers, rows = ["When", *figures.headers], [[name, *figures.of(each)] for name, each in steps]
        if score is None:
            return [Table("Over time", headers, rows)]
        line = partial(Line, mark=score.full, mark_name=f"a full ED, at {score.full}")
        means = line([(name, sum(each.scores) / len(each.scores) if each.scores else None) for name, each in steps])
        charts = [Table("Mean score", headers, rows, chart=means)]
        if len(period.days) <= 7:
            hours = (period.start + n * HOUR for n in range((min(period.end, past.now) - period.start) // HOUR + 1))
            scores = [
                (f"{timezone.localtime(each):%a %H:%M}", past.score_at(each)) for each in hours if each < period.end
            ]
            charts.insert(
                0, Table("Score at each hour", ["When", "Score"], scores, chart=line(scores) if scores else None)
            )
        return charts


class PastBoard(ReportPage):
    title = "The board as it stood"
    form_class = MomentForm

    def tables(self) -> list[Table]:
        at = self.form.cleaned_data["at"]
        version = CountyVersion.objects.filter(loaded_at__lte=at).order_by("number").last()
        county = version.county if version else CountyVersion.objects.earliest("number").county
        then = Hospital.objects.filter(slug__in=county.by_slug).order_by("position")
        rows = [
            self._row(each, at, county)
            for each in history.standings([self.hospital] if self.hospital else list(then), at)
        ]
        of_scores = ["Score", "Load", "Last update"] if county.score else []
        return [Table("Hospitals", ["Hospital", "Status", *of_scores, "Advisories"], rows)]

    def _row(self, then: history.Standing, at: datetime, county: County) -> list[object]:
        report, closure = then.report, then.closure
        score = report.score_at(at, county) if report else None
        of_scores = [score, load_word(county.score, score), stamp(report.reported_at) if report else ""]
        return [
            then.hospital.name,
            f"CLOSED: {closure.reason}" if closure else ", ".join(["Open", *then.statuses]),
            *(of_scores if county.score else ()),
            "; ".join(map(str, then.advisories)),
        ]


class Departures(ReportPage):
    title = "Departures"
    form_class = PeriodForm

    def tables(self) -> list[Table]:
        period, names = self.form.span, dict(Hospital.objects.values_list("slug", "name"))
        found = selectors.departures(self.hospital).filter(at__gte=period.start, at__lt=period.end)
        rows = [
            [
                *(stamp(each.at), each.transport.unit, names.get(each.decision.result["destination"], "None")),
                *(_went_to(each), each.departure, action("Replay", reverse("replay", args=[each.pk]))),
            ]
            for each in self.some(found)
        ]
        return [Table("Newest first", ["When", "Unit", "Recommended", "Went to", "The crew's reason", ""], rows)]


class Replay(ReportPage):
    title = "A decision, replayed"
    form_class = WholeForm

    def load(self) -> None:
        self.event = selectors.departure_for(self.user, self.kwargs["pk"])

    def tables(self) -> list[Table]:
        event, decision = self.event, self.event.decision
        assert decision
        county, again = decision.county, decision.replay()
        self.headline = [
            ("The same" if again == decision.recommendation else "A different", "result when worked out again")
        ]
        self.method = [
            f"Worked out from the stored question and board, under {decision.county_version} of the county file."
        ]

        def told(result: Recommendation) -> list[object]:
            name = county.destinations[result.destination].name if result.destination else "None"
            return [name, " ".join(map(str, [*result.reasons, *result.warnings]))]

        trip = [stamp(decision.made_at), event.transport.unit, decision.patient, _went_to(event)]
        board = [
            [
                county.destinations[slug].name,
                "CLOSED" if each.closed else "Open" if slug in county.by_slug else "Unknown",
                each.score,
                each.minutes,
            ]
            for slug, each in decision.scenario.hospitals.items()
        ]
        results = [["Then", *told(decision.recommendation)], ["Replayed", *told(again)]]
        return [
            Table("The trip", ["Asked", "Unit", "Patient", "Went to", "The crew's reason"], [[*trip, event.departure]]),
            Table("The recommendation", ["When", "Hospital", "Why"], results),
            Table("The board then", ["Hospital", "Status", "Score", "Minutes away"], board),
        ]


def _went_to(event: Event) -> str:
    return event.hospital.name if event.hospital else "Outside the county"
