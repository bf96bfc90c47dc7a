from collections.abc import Iterator
from datetime import datetime

from destinations.calls import selectors
from destinations.calls.models import Assignment, Call, Entry
from destinations.calls.services.common import address_of
from edstatus.accounts.roles import DISPATCH
from edstatus.hospitals.reporting import LastWeekForm, ReportPage
from edstatus.web.reports import Cell, Table, minutes_and_seconds
from edstatus.web.templatetags.portal import stamp


class CallsForm(LastWeekForm):
    by_hospital = False


class ResponseTimes(ReportPage):
    roles = DISPATCH
    title = "Response times"
    form_class = CallsForm

    def load(self) -> None:
        selectors.plan_in_force()

    def tables(self) -> list[Table]:
        period = self.form.span
        found = Call.objects.filter(received_at__gte=period.start, received_at__lt=period.end).order_by("-pk")
        calls = list(self.some(found.prefetch_related("entries__by", "assignments__unit")))
        self.method = ["Response time runs from the saving of the call to the unit's arrival on scene."]
        times = [
            "Call",
            "Received",
            "Determinant",
            "Priority",
            "Unit",
            "Response time",
            *Assignment.Step.labels,
            "Outcome",
        ]
        marks = {mark.key for call in calls for mark in call.plan.marks if mark.reported}
        return [
            Table("Each unit's times", times, [row for call in calls for row in _times(call)]),
            Table(
                "Changes of mode and priority",
                ["Call", "When", "Change", "By", "Why"],
                _log(calls, {"mode", "priority"}),
            ),
            Table(
                "Other times",
                ["Call", "When", "What", "By", "Why"],
                _log(calls, {"incident", "paged", "closed", *marks}),
            ),
        ]


def _times(call: Call) -> Iterator[list[object]]:
    about = [Cell(str(call), address_of(call)), stamp(call.received_at), call.determinant, call.priority]
    sent: list[Assignment | None] = [*call.assignments.all()]
    for each in sent or [None]:
        at: dict[str, datetime] = {}
        for entry in call.entries.all():
            if each and entry.assignment_id == each.pk:
                at.setdefault(entry.kind, entry.at)
        arrived = at.get("on_scene") or at.get("at_patient")
        took = minutes_and_seconds(int((arrived - call.received_at).total_seconds()) if arrived else None)
        steps = (stamp(at[step]) if step in at else "" for step in Assignment.Step.values)
        yield [*about, each, took, *steps, call.get_outcome_display() or "Open"]


def _log(calls: list[Call], kinds: set[str]) -> list[list[object]]:
    entries: Iterator[Entry] = (each for call in calls for each in call.entries.all() if each.kind in kinds)
    return [[each.call, stamp(each.at), each.text, each.by, each.why] for each in entries]
