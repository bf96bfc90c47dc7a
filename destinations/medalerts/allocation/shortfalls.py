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
    # Of the rest, only what the plan itself proposes: those who have left cannot be helped.
    proposed = [(each, slug) for each, slug in placed if each.at is None]
    if silent := sorted({names[slug] for _, slug in proposed if hospitals[slug].capacity is None}):
        yield f"The plan sends patients to {', '.join(silent)}, which {'have' if silent[1:] else 'has'} not answered."
    adding = {(slug, each.acuity) for each, slug in proposed}
    for slug, hospital in hospitals.items():
        others = {acuity: hospital.taken(acuity) * ((slug, acuity) in adding) for acuity in ACUITIES}
        excess = {acuity: loads[slug, acuity] + others[acuity] - places for acuity, places in hospital.capacity or ()}
        guessed = hospital.presumed if hospital.capacity is None else None
        if full := [acuity for acuity, places in guessed or () if others[acuity] >= max(1, places)]:
            yield f"Another incident has taken every {' and '.join(full)} place that {names[slug]} offered it."
        if over := [acuity for acuity, n in excess.items() if n > 0]:
            by = " and ".join(f"{excess[acuity]} {acuity}" for acuity in over)
            counting = ", counting other incidents' patients" * any(others[acuity] for acuity in over)
            yield f"{names[slug]} gets more than it offered, by {by}{counting}."

    if away := sum(each.needs_trauma_center and not hospitals[slug].trauma_center for each, slug in proposed):
        yield f"No trauma centre has offered a place for {_patients(away, 'immediate trauma patient')}."
    missed = Counter(name for each, slug in proposed for name in each.lists if name not in hospitals[slug].lists)
    for name, count in missed.items():
        yield f"{name}: no designated hospital has room for {_patients(count)}."
    for child, slug in placed:
        if child.parents and all(assignments.get(parent) != slug for parent in child.parents):
            yield f"Patient {child.id}, a child, is apart from every parent."


def _patients(count: int, noun: str = "patient") -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
