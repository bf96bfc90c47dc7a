"""What should leave the scene next. It is only offered: the scene lead decides (VII.D.6)."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.facts import Facts
from destinations.medalerts.table import Row, Table

# The most that is suggested for one vehicle: two stretchers, or a bench.
LOADS = {"immediate": 2, "delayed": 2, "minor": 4}


class Load(NamedTuple):
    row: Row
    acuity: str
    patients: int


def meant_for(facts: Facts) -> dict[int, int | None]:
    """The hospital of each patient at the scene, by number. An assignment goes before the plan."""
    planned = facts.plan.assignments if facts.plan and facts.incident.active else {}
    usable = {each.slug: each.pk for each in facts.hospitals if not each.closed}
    waiting = (each for each in facts.patients if each.stage == "at_scene")
    return {each.number: each.hospital_id or usable.get(planned.get(str(each.number), "")) for each in waiting}


def loads(facts: Facts, table: Table) -> list[Load]:
    """One for each hospital that patients are waiting to go to: the sickest of them."""
    bound = meant_for(facts)
    waiting = Counter((bound.get(each.number), each.acuity) for each in facts.patients)
    found = []
    for row in table.rows:
        if acuity := next((each for each in ACUITIES if waiting[row.hospital.pk, each]), None):
            found.append(Load(row, acuity, min(waiting[row.hospital.pk, acuity], LOADS[acuity])))
    return found


def first(candidates: Collection[Load], trauma_centers: Collection[str]) -> Load | None:
    """The sickest first, and the immediate to a trauma centre first. Then an offered place, then the nearest."""

    def order(load: Load) -> tuple[int, bool, bool, int]:
        to_centre = load.acuity == ACUITIES[0] and load.row.hospital.slug in trauma_centers
        return ACUITIES.index(load.acuity), not to_centre, not load.row.answered, load.row.minutes or 0

    return min(candidates, key=order, default=None)
