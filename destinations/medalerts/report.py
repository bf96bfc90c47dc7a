"""The after-action report. It holds no name and no tag."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from destinations.medalerts import selectors
from destinations.medalerts.models import Answer, Entry, Incident, Patient
from destinations.medalerts.table import Table, table
from edstatus.accounts.models import User
from edstatus.hospitals.models import Closure
from edstatus.web.templatetags.portal import stamp


@dataclass(frozen=True)
class Reply:
    poll: int
    hospital: str
    took: timedelta | None


@dataclass(frozen=True)
class Fate:
    """Where one patient ended up. Every patient has exactly one."""

    number: int
    acuity: str
    outcome: str
    hospital: str
    came: str


@dataclass(frozen=True)
class Report:
    incident: Incident
    table: Table
    replies: list[Reply]
    timeline: list[Entry]
    patients: list[Fate] = field(default_factory=list)
    closures: list[Closure] = field(default_factory=list)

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
        for fate in self.patients:
            text = ", ".join(filter(None, [f"Patient {fate.number}: {fate.outcome}", fate.came]))
            yield [name, "patient", "", fate.hospital, fate.acuity, "", "", "", "", "", text]
        for closure in self.closures:
            since = stamp(closure.decided_at or closure.requested_at)
            until = f"Closed until {stamp(closure.ended_at)}" if closure.ended_at else "Still closed"
            yield [name, "closure", since, closure.hospital.name, "", "", "", "", "", "", f"{until}: {closure.reason}"]
        for reply in self.replies:
            took = "no answer" if reply.took is None else round(reply.took.total_seconds())
            yield [name, "poll", "", reply.hospital, "", "", "", reply.poll, took, "", ""]
        for entry in self.timeline:
            text = entry.text if entry.incident_id == self.incident.pk else f"{entry.incident}: {entry.text}"
            yield [name, "timeline", stamp(entry.at), "", "", "", "", "", "", str(entry.by or ""), text]


def timeline(incident: Incident, user: User) -> list[Entry]:
    """Oldest first. It tells how each hospital is loaded, so it is for those involved."""
    entries = selectors.entries(incident).select_related("by__organization", "incident").order_by("pk")
    return list(entries) if selectors.involved(user, incident) else []


def report(incident: Incident, user: User) -> Report:
    distribution = table(incident, user, in_hindsight=True)
    if not selectors.involved(user, incident):
        return Report(incident, distribution, [], [])
    numbers = {pk: number for number, pk in enumerate(incident.polls.order_by("pk").values_list("pk", flat=True), 1)}
    answers = Answer.objects.filter(poll__incident=incident).select_related("hospital").order_by("pk")
    replies = [
        Reply(numbers[each.poll_id], each.hospital.name, each.answered_at - each.asked_at if each.answered_at else None)
        for each in answers
    ]
    patients = Patient.objects.filter(incident=incident).select_related(
        "transport__unit", "transport__hospital", "hospital"
    )
    fates = [_fate(incident, each) for each in patients]
    return Report(incident, distribution, replies, timeline(incident, user), fates, _closures(incident))


def _fate(incident: Incident, patient: Patient) -> Fate:
    outcomes = {
        "at_scene": "at the scene" if incident.active else "not transported",
        "deceased": "deceased at the scene",
        "en_route": "en route",
        "arrived": "registered" if patient.registered_at else "arrived, not registered",
    }
    trip = patient.transport if patient.left else None
    hospital = str(patient.hospital) if patient.registered_at else trip.destination if trip else ""
    came = f"by {trip.unit}" if trip else "walk-in" if patient.walk_in else ""
    return Fate(patient.number, patient.acuity or "not triaged", outcomes[patient.stage], hospital, came)


def _closures(incident: Incident) -> list[Closure]:
    """Those in force at any time from the declaration until the scene was clear and the last vehicle was in."""
    arrivals = Patient.objects.filter(incident=incident, transport__isnull=False)
    times = [incident.ended_at, *(each.arrived_at for each in arrivals if each.left)]
    last = max(each or timezone.now() for each in times)
    in_force = Q(state=Closure.State.APPROVED) | Q(state=Closure.State.LIFTED, ended_at__gte=incident.declared_at)
    return list(Closure.objects.filter(in_force, decided_at__lte=last).select_related("hospital").order_by("pk"))
