"""The one table that everyone involved works from."""

from collections import Counter
from dataclasses import dataclass

from destinations.medalerts import selectors
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Answer, Incident, Patient, Plan
from edstatus.accounts.models import User
from edstatus.hospitals.models import Hospital


@dataclass(frozen=True)
class Cell:
    acuity: str
    offered: int | None
    assigned: int
    en_route: int
    arrived: int
    # Of the patients still at the scene.
    proposed: int

    @property
    def sent(self) -> int:
        return self.en_route + self.arrived

    @property
    def remaining(self) -> int | None:
        return None if self.offered is None else self.offered - self.assigned - self.sent


@dataclass(frozen=True)
class Row:
    hospital: Hospital
    minutes: int | None
    answer: Answer | None
    cells: list[Cell]
    # Walk-ins not yet triaged, and those who died after leaving the scene.
    others: int

    @property
    def proposed(self) -> list[Cell]:
        return [each for each in self.cells if each.proposed]

    @property
    def silent(self) -> bool:
        return self.answer is not None and self.answer.answered_at is None

    @property
    def in_use(self) -> bool:
        return any(each.assigned or each.sent for each in self.cells) or bool(self.others)


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    at_scene: dict[str, int]
    totals: dict[str, int]


def table(incident: Incident, user: User, *, in_hindsight: bool = False) -> Table:
    """`in_hindsight` takes each hospital's last offer, even if a later poll went unanswered."""
    patients = list(Patient.objects.filter(incident=incident))
    answers = {each.hospital_id: each for each in selectors.latest_answers(incident)}
    if in_hindsight:
        given = Answer.objects.filter(poll__incident=incident, answered_at__isnull=False).order_by("poll")
        answers |= {each.hospital_id: each for each in given}
    plan = Plan.objects.filter(incident=incident).first()
    waiting = [each for each in patients if each.stage == "at_scene"]
    counts = Counter((each.gone_to or each.hospital_id, each.acuity, each.stage) for each in patients)
    planned = plan.assignments if plan and incident.active else {}
    proposed = Counter((planned.get(str(each.number)), each.acuity) for each in waiting)

    def cell(hospital: Hospital, acuity: str, offered: int | None) -> Cell:
        assigned, en_route, arrived = (
            counts[hospital.pk, acuity, each] for each in ("at_scene", "en_route", "arrived")
        )
        return Cell(acuity, offered, assigned, en_route, arrived, proposed[hospital.slug, acuity])

    def row(hospital: Hospital) -> Row:
        answer = answers.get(hospital.pk)
        places = (answer.places if answer else None) or {}
        cells = [cell(hospital, acuity, places.get(acuity)) for acuity in ACUITIES]
        others = sum(each.gone_to == hospital.pk and each.acuity not in ACUITIES for each in patients)
        minutes = incident.minutes.get(hospital.slug)
        return Row(hospital, None if minutes is None else max(1, round(minutes)), answer, cells, others)

    rows = [
        each for each in map(row, Hospital.objects.order_by("position")) if each.answer or each.in_use or each.proposed
    ]
    if not selectors.involved(user, incident):
        rows = []
    return Table(
        rows=sorted(rows, key=lambda each: each.minutes or 0),
        at_scene={acuity: sum(each.acuity == acuity for each in waiting) for acuity in ACUITIES},
        totals={"all": len(patients), **Counter(each.stage for each in patients)},
    )
