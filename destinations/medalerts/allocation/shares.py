"""Priority 2 needs no solver: it fixes how many patients of an acuity each hospital may get."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor
from statistics import median_low
from typing import NamedTuple

from destinations.medalerts.allocation.problem import Problem, Receiver

# The first ambulances leave before anyone has answered. A silent trauma centre is taken for this many typical EDs.
CENTER_SIZE = 3


class Share(NamedTuple):
    """Of the patients still at the scene. `fair` is in proportion to capacity, and lies between the other two."""

    least: int
    fair: Fraction
    most: int


def shares(problem: Problem, acuity: str) -> dict[str, Share]:
    patients = [each for each in problem.patients if each.acuity == acuity]
    waiting, there = sum(each.at is None for each in patients), Counter(each.at for each in patients)
    there.update({slug: each.taken(acuity) for slug, each in problem.hospitals.items()})
    capacities = {slug: problem.hospitals[slug].capacity for slug in problem.in_reach}
    answered = {slug: int(getattr(capacity, acuity)) for slug, capacity in capacities.items() if capacity}
    # A hospital that has not answered is taken for a typical one, once the offered places are gone.
    typical = max(1, median_low(answered.values())) if answered else 1
    injured = any(each.needs_trauma_center for each in patients)

    def guess(hospital: Receiver) -> int:
        if hospital.presumed:
            return int(getattr(hospital.presumed, acuity))
        return typical * (CENTER_SIZE if injured and hospital.trauma_center else 1)

    silent = {slug: guess(problem.hospitals[slug]) for slug in capacities if slug not in answered}

    found = dict.fromkeys(capacities, Share(0, Fraction(0), 0))
    for places in (answered, silent):
        room = {slug: max(0, offered - there[slug]) for slug, offered in places.items()}
        if waiting <= sum(room.values()):
            fair = _level(places, there, waiting)
            return found | {slug: Share(0, fair[slug], room[slug]) for slug in places}
        found |= {slug: Share(left, Fraction(left), left) for slug, left in room.items()}
        waiting -= sum(room.values())

    weights = answered | silent if any((answered | silent).values()) else dict.fromkeys(capacities, 1)
    fair = _level(weights, there, waiting + sum(each.least for each in found.values()))
    return {slug: Share(floor(share), share, ceil(share)) for slug, share in fair.items()}


def _level(weights: Mapping[str, int], there: Mapping[str | None, int], more: int) -> dict[str, Fraction]:
    """Pour in `more` patients so that loads rise towards the same fraction of each weight."""
    filling = {slug for slug, weight in weights.items() if weight}
    level = Fraction(0)
    while filling:
        level = Fraction(more + sum(there[slug] for slug in filling), sum(weights[slug] for slug in filling))
        already_above = {slug for slug in filling if there[slug] > level * weights[slug]}
        if not already_above:
            break
        filling -= already_above
    return {slug: level * weight - there[slug] if slug in filling else Fraction(0) for slug, weight in weights.items()}
