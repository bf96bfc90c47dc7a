"""The Med-Alert plan against "nearest hospital" and "take turns"."""

import time
from collections import Counter
from collections.abc import Callable
from itertools import cycle
from statistics import mean, median

from benchmarks.figures import say
from benchmarks.incidents import invent
from destinations.medalerts.allocation import ACUITIES, Problem, allocate

SEEDS = 50
SIZES = [(30, 6), (200, 30)]

Assignments = dict[str, str]


def _by_distance(problem: Problem) -> list[str]:
    return sorted(problem.in_reach, key=lambda slug: problem.hospitals[slug].minutes)


def nearest(problem: Problem) -> Assignments:
    return dict.fromkeys((each.id for each in problem.patients), _by_distance(problem)[0])


def take_turns(problem: Problem) -> Assignments:
    """The sickest leave first, to each open hospital in reach in turn, nearest first."""
    leaving = sorted(problem.patients, key=lambda each: ACUITIES.index(each.acuity))
    return {each.id: slug for each, slug in zip(leaving, cycle(_by_distance(problem)), strict=False)}


METHODS: dict[str, Callable[[Problem], Assignments]] = {
    "Nearest hospital": nearest,
    "Take turns": take_turns,
    "The plan": lambda problem: allocate(problem).assignments,
}


def measure(problem: Problem, where: Assignments) -> tuple[float, ...]:
    at = {each.id: problem.hospitals[where[each.id]] for each in problem.patients}
    loads = Counter((where[each.id], each.acuity) for each in problem.patients)
    offers = {slug: dict(each.capacity) for slug, each in problem.hospitals.items() if each.capacity}
    trauma = [each for each in problem.patients if each.needs_trauma_center]
    children = [each for each in problem.patients if each.parents]
    return (
        max((count / offers[slug][acuity] for (slug, acuity), count in loads.items() if slug in offers), default=0),
        100 * mean([at[each.id].trauma_center for each in trauma] or [1]),
        100 * mean(all(where[parent] != where[each.id] for parent in each.parents) for each in children),
        mean([at[each.id].minutes for each in problem.patients if each.acuity == "immediate"] or [0]),
        mean(each.minutes for each in at.values()),
    )


def main() -> None:
    allocate(invent(0, patients=10, hospitals=3))  # loads the solver
    for patients, hospitals in SIZES:
        problems = [invent(seed, patients=patients, hospitals=hospitals) for seed in range(SEEDS)]
        say(
            f"| {patients} patients, {hospitals} hospitals | Peak load over capacity | Immediate trauma at a centre "
            "| Children parted | Minutes, immediate | Minutes, all |\n|---|---|---|---|---|---|"
        )
        for name, method in METHODS.items():
            results, seconds = [], []
            for problem in problems:
                started = time.perf_counter()
                where = method(problem)
                seconds.append(time.perf_counter() - started)
                results.append(measure(problem, where))
            peak, centre, parted, sickest, everyone = map(mean, zip(*results, strict=True))
            say(f"| {name} | {peak:.2f} | {centre:.0f}% | {parted:.0f}% | {sickest:.1f} | {everyone:.1f} |")
        say(f"\nThe plan took a median of {median(seconds):.2f} s, and at most {max(seconds):.2f} s.\n")


if __name__ == "__main__":
    main()
