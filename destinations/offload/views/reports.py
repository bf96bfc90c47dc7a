from datetime import timedelta

from django.urls import reverse

from destinations.offload import selectors
from destinations.offload.models import Dispute
from destinations.offload.report import Apot
from edstatus.hospitals.reporting import PeriodForm, ReportPage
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
