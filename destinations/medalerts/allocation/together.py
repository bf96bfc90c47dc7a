"""One hospital for the patients of one vehicle, by the plan's priorities. It needs no solver."""

from collections import Counter
from collections.abc import Collection
from enum import IntEnum
from typing import NamedTuple

from destinations.medalerts.allocation.problem import ACUITIES, Problem


class Room(IntEnum):
    OFFERED = 0
    UNKNOWN = 1
    FULL = 2


class Choice(NamedTuple):
    """The least is the best: the sickest aboard come first, then the others, then travel."""

    for_sickest: Room
    no_trauma_center: bool
    lists_missed: int
    for_all: Room
    minutes: float
    slug: str
    as_trauma_center: bool

    @property
    def reason(self) -> str:
        """Above all, what the crew should not assume."""
        places = {
            Room.OFFERED: "It has offered places for everyone aboard.",
            Room.UNKNOWN: "It has not answered the poll.",
            Room.FULL: "It has no offered place left for some aboard, but cannot refuse them.",
        }
        center, needs = " It is not a trauma centre.", " It is not designated for every need aboard."
        why = "It is a trauma centre. " * self.as_trauma_center
        return why + places[self.for_all] + center * self.no_trauma_center + needs * bool(self.lists_missed)


def place_together(problem: Problem, ids: Collection[str]) -> Choice | None:
    """None if no hospital is open. Patients still at the scene give way, since they can be planned again."""
    aboard = [each for each in problem.patients if each.id in ids]
    injured = any(each.needs_trauma_center for each in aboard)
    load = Counter[str](each.acuity for each in aboard)
    there = Counter[tuple[str | None, str]]((each.at, each.acuity) for each in problem.patients if each.id not in ids)

    def room(slug: str, acuity: str) -> Room:
        hospital = problem.hospitals[slug]
        wanted = there[slug, acuity] + hospital.taken(acuity) + load[acuity]
        if (places := hospital.capacity or hospital.presumed) and wanted > getattr(places, acuity):
            return Room.FULL
        return Room.OFFERED if hospital.capacity else Room.UNKNOWN

    def judged(slug: str) -> Choice:
        hospital = problem.hospitals[slug]
        rooms = [room(slug, acuity) for acuity in ACUITIES if load[acuity]] or [Room.UNKNOWN]
        return Choice(
            for_sickest=rooms[0],
            no_trauma_center=injured and not hospital.trauma_center,
            lists_missed=sum(len(set(each.lists) - set(hospital.lists)) for each in aboard),
            for_all=max(rooms),
            minutes=hospital.minutes,
            slug=slug,
            as_trauma_center=injured and hospital.trauma_center,
        )

    return min(map(judged, problem.in_reach), default=None)
