from datetime import timedelta

from django.urls import reverse

from destinations.offload import selectors
from destinations.offload.models import Dispute, Sentinel
from destinations.offload.report import Apot
from destinations.offload.sentinels import review_list
from edstatus.hospitals.reporting import PeriodForm, QuarterForm, ReportPage
from edstatus.web.reports import Cell, Table, action, minutes_and_seconds, percent
from edstatus.web.templatetags.portal import stamp


class OffloadTimes(ReportPage):
    title = "Offload times"
    form_class = PeriodForm
    links = [("Import files", "imports", True)]

    def tables(self) -> list[Table]:
        report = Apot(self.form.span, self.hospital)
        times, standard = report.tally.overall, report.rules.standard_minutes
        self.method = report.tally.method
        self.headline = [("No", "ePCR records count in this period. Choose another, or have EMS staff import files.")]
        if times.count:
            self.headline = [
                (minutes_and_seconds(times.p90), "at the 90th percentile"),
                (percent(times.count - times.over(standard), times.count).text, f"within {standard} minutes"),
                (f"{times.count:,}", "offloads"),
                (f"{times.hours_lost:,.0f}", "crew-hours lost"),
            ]
        return report.tables()


class Records(ReportPage):
    title = "Offload records"
    form_class = PeriodForm
    links = [("Disputes", "disputes", False)]

    def tables(self) -> list[Table]:
        places = selectors.Places()
        found = selectors.offloads(places, self.form.span, self.hospital)
        self.method = selectors.tally(found, places).account
        disputed, rows = dict(Dispute.objects.values_list("version", "state")), []
        for each in self.some(found.filter(selectors.meeting_filter()).order_by("-seconds", "pk")):
            step = (
                Cell(disputed.get(each.version, "").capitalize(), reverse("disputes"))
                if each.version in disputed
                else ""
            )
            if not step and places.hospital[each.destination_id] and not self.exporting:
                step = action("Dispute", reverse("dispute", args=[each.pk]))
            times = stamp(each.arrived_at), stamp(each.arrived_at + timedelta(seconds=each.seconds))
            took = minutes_and_seconds(each.seconds), each.seconds
            rows.append([*times, places.name[each.destination_id], *took, each.unit, each.number, step])
        headers = ["Arrived", "Transfer of care", "Destination", "Offload", "Seconds", "Unit", "Report", "Dispute"]
        return [Table("Longest first", headers, rows)]


class Disputes(ReportPage):
    title = "Disputes"
    links = [("Offload records", "offload-records", False)]

    def tables(self) -> list[Table]:
        rows = [
            [
                *(f"{each.offload}, {each.offload.day}", each.hospital, minutes_and_seconds(each.offload.seconds)),
                *(each.reason, each.get_state_display()),
                each.outcome
                or (action("Decide", reverse("decide-dispute", args=[each.pk])) if self.user.is_ems else ""),
            ]
            for each in self.some(selectors.disputes(self.hospital))
        ]
        note = "An upheld record is left out of every report, until a corrected one is imported."
        return [Table("Newest first", ["Record", "Hospital", "Offload", "Reason", "State", "Outcome"], rows, note=note)]


class Review(ReportPage):
    title = "Quarterly review"
    form_class = QuarterForm
    links = [("Enter an event", "new-sentinel", True)]

    def tables(self) -> list[Table]:
        places, events = selectors.Places(), review_list(self.form.span, self.hospital)
        self.method = selectors.tally(selectors.offloads(places, self.form.span, self.hospital), places).account
        self.headline = [
            (str(len(events)), "events"),
            (str(sum(not each.finding for each in events)), "with no finding"),
        ]
        headers = ["Hospital", "Event", "Finding", *[""] * self.user.is_ems]
        return [
            Table(f"{kind.value}. {kind.label}", headers, [self._row(each) for each in events if each.kind == kind])
            for kind in Sentinel.Kind
        ]

    def _row(self, event: Sentinel) -> list[object]:
        quarter, listed = self.form.span.key, ""
        if event.hospital and event.kind == Sentinel.Kind.DELAYS:
            listed = reverse("offload-records", query={"period": quarter, "hospital": event.hospital.slug})
        step = action("Change" if event.finding else "Add finding", reverse("finding", args=[quarter, event.key]))
        return [event.hospital or "The county", Cell(event.text, listed), event.finding, *[step] * self.user.is_ems]
