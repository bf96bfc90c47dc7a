"""The one table that everyone involved works from."""

from collections import Counter
from dataclasses import dataclass, field, replace

from destinations.medalerts import selectors, sharing
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.facts import Facts
from destinations.medalerts.models import Answer, Incident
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
    # Sent or assigned by other incidents.
    elsewhere: int = 0

    @property
    def sent(self) -> int:
        return self.en_route + self.arrived

    @property
    def unassigned(self) -> int:
        """Those whom the plan would add to the patients already assigned."""
        return max(0, self.proposed - self.assigned)

    @property
    def remaining(self) -> int | None:
        """Other incidents can use the offer up. Only this one's own patients put it over."""
        if self.offered is None:
            return None
        ours = self.offered - self.assigned - self.sent
        return ours if ours < 0 else max(0, ours - self.elsewhere)


@dataclass(frozen=True)
class Row:
    hospital: Hospital
    minutes: int | None
    answer: Answer | None
    cells: list[Cell]
    # Walk-ins not yet triaged, and those who died after leaving the scene.
    others: int
    claims: list[sharing.Claim] = field(default_factory=list)

    @property
    def shared_with(self) -> str:
        return sharing.listed(self.claims)

    @property
    def proposed(self) -> list[Cell]:
        return [each for each in self.cells if each.proposed]

    @property
    def answered(self) -> bool:
        return self.answer is not None and self.answer.answered_at is not None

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
    # Those whose vehicle was turned to a hospital over the county line.
    out_of_county: int = 0

    @property
    def shared(self) -> list[Row]:
        return [each for each in self.rows if each.shared_with]


def table(incident: Incident, user: User, *, in_hindsight: bool = False) -> Table:
    return seen_by(user, Facts(incident), in_hindsight=in_hindsight)


def seen_by(user: User, facts: Facts, *, in_hindsight: bool = False) -> Table:
    whole = whole_table(facts, in_hindsight=in_hindsight)
    return whole if selectors.involved(user, facts.incident) else replace(whole, rows=[])


def whole_table(facts: Facts, *, in_hindsight: bool = False) -> Table:
    """`in_hindsight` takes each hospital's last offer, even if a later poll went unanswered or a closure voided it."""
    incident, patients, answers, claims, plan = facts.incident, facts.patients, facts.answers, facts.claims, facts.plan
    if in_hindsight:
        answers = answers | {each.hospital_id: each for each in facts.every_answer if each.answered_at}
    voided = {each.hospital_id for each in facts.every_answer if each.void}
    untriaged = Counter(each.gone_to for each in patients if each.acuity not in ACUITIES)
    waiting = [each for each in patients if each.stage == "at_scene"]
    counts = Counter((each.gone_to or each.hospital_id, each.acuity, each.stage) for each in patients)
    planned = plan.assignments if plan and incident.active else {}
    proposed = Counter((planned.get(str(each.number)), each.acuity) for each in waiting)

    def cell(hospital: Hospital, acuity: str, offered: int | None) -> Cell:
        assigned, en_route, arrived = (
            counts[hospital.pk, acuity, each] for each in ("at_scene", "en_route", "arrived")
        )
        # The plan is a moment behind a closure.
        to_come = 0 if hospital.closed else proposed[hospital.slug, acuity]
        return Cell(acuity, offered, assigned, en_route, arrived, to_come, sharing.taken(claims[hospital.pk])[acuity])

    def row(hospital: Hospital) -> Row:
        answer = answers.get(hospital.pk)
        places = (answer.places if answer else None) or {}
        cells = [cell(hospital, acuity, places.get(acuity)) for acuity in ACUITIES]
        others, minutes = untriaged[hospital.pk], incident.minutes.get(hospital.slug)
        return Row(
            hospital, None if minutes is None else max(1, round(minutes)), answer, cells, others, claims[hospital.pk]
        )

    def belongs(row: Row) -> bool:
        dropped_out = row.hospital.closed and row.hospital.pk in voided
        return bool(row.answer or row.in_use or row.proposed or dropped_out)

    rows = filter(belongs, map(row, facts.hospitals))
    return Table(
        rows=sorted(rows, key=lambda each: each.minutes or 0),
        at_scene={acuity: sum(each.acuity == acuity for each in waiting) for acuity in ACUITIES},
        totals={"all": len(patients), **Counter(each.stage for each in patients)},
        out_of_county=sum(each.left and not each.gone_to for each in patients),
    )
