from typing import Any

from django.urls import reverse

from destinations.offload.models import Sentinel
from destinations.offload.quarterly import summary
from destinations.offload.quarterly.figures import Quarter
from destinations.offload.quarterly.sections import Section, sections
from destinations.offload.sentinels import review_list
from edstatus.hospitals.reporting import QuarterForm, ReportPage
from edstatus.web.reports import Table, action

DISAGREEMENTS_SHOWN = 10


class Review(ReportPage):
    template = "offload/quarterly.html"
    title = "Quarterly review"
    form_class = QuarterForm
    links = [("Enter an event", "new-sentinel", True)]

    quarter: Quarter | None = None

    def tables(self) -> list[Table]:
        self.quarter = quarter = Quarter(self.form.span, self.hospital)
        self.events = review_list(quarter.period, self.hospital, quarter.places)
        self.method, self.headline = quarter.tally.account, summary.headline(quarter)
        if self.stacking:
            return [self._of_kind(kind) for kind in Sentinel.Kind]
        self.sections = sections(quarter, most_listed=None if self.exporting else DISAGREEMENTS_SHOWN)
        self.sections.append(self._events())
        return [each.table for each in self.sections]

    def context(self) -> dict[str, Any]:
        if self.quarter is None:
            return {}
        return {"sentences": summary.sentences(self.quarter), "cautions": list(summary.cautions(self.quarter))}

    def _events(self) -> Section:
        rows = [
            [each.get_kind_display(), each.hospital or "The county", each.text, each.finding, *self._steps(each)]
            for each in self.events
        ]
        lead = (
            f"Events to review: {len(rows):,}. With no finding yet: {sum(not each.finding for each in self.events):,}."
        )
        if rows and (absent := [each for each in Sentinel.Kind if each not in {one.kind for one in self.events}]):
            lead += f" None of these kinds: {'; '.join(each.label.lower() for each in absent)}."
        return Section(lead, Table("Sentinel events", ["Kind", "Hospital", "Event", "Finding", ""], rows))

    def _steps(self, event: Sentinel) -> list[object]:
        quarter = self.form.span.key
        if self.user.is_ems:
            return [action("Change" if event.finding else "Add finding", reverse("finding", args=[quarter, event.key]))]
        return [
            ""
            if event.kind in Sentinel.ENTERED
            else action("Records", reverse("offload-records", query={"period": quarter}))
        ]

    def _of_kind(self, kind: Sentinel.Kind) -> Table:
        spare = [""] * self.user.is_ems
        listed = (each for each in self.events if each.kind == kind)
        rows = [[each.hospital or "The county", each.text, each.finding, *spare] for each in listed]
        return Table(f"{kind.value}. {kind.label}", ["Hospital", "Event", "Finding", *spare], rows)
