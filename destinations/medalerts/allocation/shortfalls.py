"""What a plan could not satisfy, priority by priority."""

from collections import Counter
from collections.abc import Iterator, Mapping

from destinations.medalerts.allocation.problem import ACUITIES, Problem


def shortfalls(problem: Problem, assignments: Mapping[str, str]) -> Iterator[str]:
    hospitals = problem.hospitals
    names = {slug: each.name or slug for slug, each in hospitals.items()}
    placed = [(each, assignments[each.id]) for each in problem.patients if each.id in assignments]
    if unplaced := len(problem.patients) - len(placed):
        yield f"No hospital is open, so there is no place for {_patients(unplaced)}."
    elif any(each.at is None and hospitals[slug].minutes > problem.reach_minutes for each, slug in placed):
        yield f"No open hospital is within {problem.reach_minutes:g} minutes."

    loads: Counter[tuple[str, str]] = Counter((slug, each.acuity) for each, slug in placed)
    for slug, hospital in hospitals.items():
        offered = hospital.capacity
        if offered is None:
            if total := sum(loads[slug, acuity] for acuity in ACUITIES):
                yield f"{names[slug]} has not answered, and gets {_patients(total)}."
        elif over := [f"{n} {acuity}" for acuity, places in offered if (n := loads[slug, acuity] - places) > 0]:
            yield f"{names[slug]} gets more than it offered, by {' and '.join(over)}."

    if away := sum(each.needs_trauma_center and not hospitals[slug].trauma_center for each, slug in placed):
        yield f"No trauma centre has room for {_patients(away, 'immediate trauma patient')}."
    missed = Counter(name for each, slug in placed for name in each.lists if name not in hospitals[slug].lists)
    for name, count in missed.items():
        yield f"{name}: no designated hospital has room for {_patients(count)}."
    for child, slug in placed:
        if child.parents and all(assignments.get(parent) != slug for parent in child.parents):
            yield f"Patient {child.id}, a child, is apart from every parent."


def _patients(count: int, noun: str = "patient") -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
