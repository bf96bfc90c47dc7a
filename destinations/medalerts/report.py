"""The after-action report. It holds no name and no tag."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

from destinations.medalerts import selectors
from destinations.medalerts.models import Answer, Entry, Incident
from destinations.medalerts.table import Table, table
from edstatus.accounts.models import User
from edstatus.core.templatetags.portal import stamp


@dataclass(frozen=True)
class Reply:
    poll: int
    hospital: str
    took: timedelta | None


@dataclass(frozen=True)
class Report:
    incident: Incident
    table: Table
    replies: list[Reply]
    timeline: list[Entry]

    def rows(self) -> Iterator[Sequence[object]]:
        """One tidy table: the first two columns say what each row is."""
        yield [
            "incident",
            "section",
            "time",
            "hospital",
            "acuity",
            "offered",
            "received",
            "poll",
            "seconds_to_answer",
            "by",
            "text",
        ]
        name = f"{self.incident}: {self.incident.title}"
        for row in self.table.rows:
            for cell in row.cells:
                offered = "no answer" if cell.offered is None else cell.offered
                yield [name, "distribution", "", row.hospital.name, cell.acuity, offered, cell.sent, "", "", "", ""]
            if row.others:
                yield [name, "distribution", "", row.hospital.name, "other", "", row.others, "", "", "", ""]
        for reply in self.replies:
            took = "no answer" if reply.took is None else round(reply.took.total_seconds())
            yield [name, "poll", "", reply.hospital, "", "", "", reply.poll, took, "", ""]
        for entry in self.timeline:
            yield [name, "timeline", stamp(entry.at), "", "", "", "", "", "", str(entry.by or ""), entry.text]


def timeline(incident: Incident, user: User) -> list[Entry]:
    """Oldest first. It tells how each hospital is loaded, so it is for those involved."""
    return (
        list(incident.timeline.select_related("by__organization").order_by("pk"))
        if selectors.involved(user, incident)
        else []
    )


def report(incident: Incident, user: User) -> Report:
    numbers = {pk: number for number, pk in enumerate(incident.polls.order_by("pk").values_list("pk", flat=True), 1)}
    answers = Answer.objects.filter(poll__incident=incident).select_related("poll", "hospital").order_by("pk")
    replies = [
        Reply(
            numbers[each.poll_id],
            each.hospital.name,
            each.answered_at - each.poll.opened_at if each.answered_at else None,
        )
        for each in (answers if selectors.involved(user, incident) else ())
    ]
    return Report(incident, table(incident, user, in_hindsight=True), replies, timeline(incident, user))
