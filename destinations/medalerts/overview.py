"""The values that a Med-Alert's page is drawn from."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.facts import Facts
from destinations.medalerts.models import Entry, Incident, Patient
from destinations.medalerts.table import Cell, Row, Table
from destinations.transports.models import Transport
from edstatus.core.prepared import Prepared
from edstatus.web.components import kept_rows

# So that one place is never drawn as wide as a column.
LEAST_SCALE = 5
LATEST_ENTRIES, MOST_ENTRIES = 3, 60


class Bar(NamedTuple):
    """The arguments of the `capacity` component."""

    acuity: str
    offered: int | None
    arrived: int = 0
    en_route: int = 0
    elsewhere: int = 0
    assigned: int = 0
    planned: int = 0

    @property
    def length(self) -> int:
        return max(self.offered or 0, self.arrived + self.en_route + self.elsewhere + self.assigned + self.planned)


class Powers(NamedTuple):
    """What the viewer may do about a hospital, and whether they are shown the plan."""

    plans: bool
    answers: bool
    calls: bool
    sends: bool


class Line(NamedTuple):
    """One hospital."""

    incident: int
    powers: Powers
    slug: str
    name: str
    closed: bool
    polled: bool
    answered: bool
    awaited_since: datetime | None
    # Only while its answer is awaited, and for those who may call.
    phone: str
    # Each with the scale of its column. There are none for a hospital with no offer and no patients.
    bars: tuple[tuple[Bar, int], ...]
    notes: str
    shared_with: str
    unregistered: bool


def lines(facts: Facts, table: Table, powers: Powers) -> list[Line]:
    def bar(cell: Cell) -> Bar:
        planned = cell.unassigned if powers.plans else 0
        return Bar(cell.acuity, cell.offered, cell.arrived, cell.en_route, cell.elsewhere, cell.assigned, planned)

    incident, bars = facts.incident, [[bar(cell) for cell in row.cells] for row in table.rows]
    scales = [max(LEAST_SCALE, *(each.length for each in column)) for column in zip(*bars, strict=True)]
    overdue = {each.gone_to for each in facts.patients if each.reminders == 2 and not each.registered_at}
    return [
        Line(
            incident=incident.pk,
            powers=powers,
            slug=row.hospital.slug,
            name=row.hospital.name,
            closed=row.hospital.closed,
            polled=row.answer is not None,
            answered=row.answered,
            awaited_since=row.answer.asked_at if row.answer and row.silent and incident.active else None,
            phone=facts.phones.get(row.hospital.pk, "") if row.silent and powers.calls else "",
            bars=tuple(zip(ours, scales, strict=True)) if row.answered or any(each.length for each in ours) else (),
            notes=_notes(row),
            shared_with=row.shared_with,
            unregistered=row.hospital.pk in overdue and incident.state != Incident.State.CLOSED,
        )
        for row, ours in zip(table.rows, bars, strict=True)
    ]


def _notes(row: Row) -> str:
    en_route, arrived = sum(each.en_route for each in row.cells), sum(each.arrived for each in row.cells)
    counts = {"min": row.minutes, "en route": en_route, "arrived": arrived, "more, not triaged or deceased": row.others}
    return ", ".join(f"{count} {words}" for words, count in counts.items() if count)


def load_of(counts: Mapping[str, int]) -> tuple[tuple[str, int], ...]:
    return tuple((acuity, counts[acuity]) for acuity in (*ACUITIES, "deceased") if counts.get(acuity))


class Vehicle(NamedTuple):
    pk: int
    unit: str
    destination: str
    closed: bool
    state: str
    expected_at: datetime | None
    started_at: datetime
    load: tuple[tuple[str, int], ...]
    linked: bool = False

    @property
    def on_the_road(self) -> bool:
        return self.state == Transport.State.EN_ROUTE

    @property
    def standing(self) -> str:
        return str(Transport.State(self.state).label)


@Prepared
def _trips(incident_id: int) -> QuerySet[Transport, Any]:
    sent = Transport.objects.filter(pk__in=Patient._base_manager.filter(incident=incident_id).values("transport"))
    return sent.order_by("-pk").values_list("pk", "unit__name", "hospital", "facility", *Vehicle._fields[4:7])


def vehicles(facts: Facts) -> list[Vehicle]:
    """The latest first, after any that is on its way to a closed hospital."""
    hospitals, aboard = {each.pk: each for each in facts.hospitals}, defaultdict[int | None, Counter[str]](Counter)
    for patient in facts.patients:
        aboard[patient.transport_id][patient.acuity] += 1
    found = []
    for pk, unit, hospital_id, facility, state, expected_at, started_at in _trips(facts.incident.pk):
        to = hospitals.get(hospital_id)
        closed = bool(to and to.closed and state == Transport.State.EN_ROUTE)
        name = to.name if to else facility
        found.append(Vehicle(pk, unit, name, closed, state, expected_at, started_at, load_of(aboard[pk])))
    return sorted(found, key=lambda each: not each.closed)


class Said(NamedTuple):
    """A line of the timeline."""

    text: str
    message: bool
    at: datetime
    source: str


@Prepared
def _entries(incident_id: int) -> QuerySet[Entry, Any]:
    whole = Incident.objects.filter(Q(pk=incident_id) | Q(merged_into=incident_id))
    fields = ("text", "message", "at", "incident", "incident__drill", "by__name", "by__organization__name")
    # One more than is shown, to tell that there are more.
    return Entry.objects.filter(incident__in=whole).order_by("-pk").values_list(*fields)[: MOST_ENTRIES + 1]


def timeline(incident: Incident, *, brief: bool) -> dict[str, Any]:
    """What people wrote stays in view, however much the portal has logged since."""
    entries = []
    for text, message, at, pk, drill, *by in _entries(incident.pk):
        elsewhere = f"in {Incident(pk=pk, drill=drill)}" if pk != incident.pk else ""
        entries.append(Said(text, message, at, ", ".join(filter(None, [elsewhere, *by]))))
    shown = 0 if brief else LATEST_ENTRIES
    older = entries[shown:MOST_ENTRIES]
    return {
        "latest": kept_rows("medalerts/said.html", entries[:shown] + [each for each in older if each.message]),
        "earlier": kept_rows("medalerts/said.html", [each for each in older if not each.message]),
        "cut": len(entries) > MOST_ENTRIES,
    }
