"""The ways that each family could travel.

Each child goes with one parent, or apart. That splits a family into parties, and the solver places whole parties.
Parties that are alike share their variables, which keeps it fast however many children there are.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from destinations.medalerts.allocation.problem import ACUITIES, Casualty

# A family with more ways than this gets a selection of them.
MOST_WAYS = 256

Link = tuple[str, str]


class Need(NamedTuple):
    """All that the plan can tell about one patient."""

    acuity: str
    trauma_center: bool
    lists: tuple[str, ...]

    @classmethod
    def of(cls, patient: Casualty) -> "Need":
        return cls(patient.acuity, patient.needs_trauma_center, patient.lists)


class Party(NamedTuple):
    """Patients who go to one hospital. `bound_for` is set if one of them has already left."""

    needs: tuple[Need, ...]
    bound_for: str


class Way(NamedTuple):
    parted: int
    parties: list[tuple[Party, list[Casualty]]]


def ways_by_family(patients: Sequence[Casualty], in_reach: Sequence[str]) -> Iterator[list[Way]]:
    """A patient with no relative there is a family of one."""
    for family in _linked(patients, [(each.id, parent) for each in patients for parent in each.parents]):
        children = [each for each in family if each.parents]
        if prod(len(child.parents) + 1 for child in children) <= MOST_WAYS:
            choices = product(*([None, *((child.id, parent) for parent in child.parents)] for child in children))
            yield _distinct(family, ([link for link in choice if link] for choice in choices), in_reach)
        else:
            yield from _selection(family, in_reach)


def _selection(family: list[Casualty], in_reach: Sequence[str]) -> Iterator[list[Way]]:
    """Each child is offered one parent, and a parent's children stay in order of acuity, from either end."""
    taken: Counter[str] = Counter()
    links = {}
    for child in (each for each in family if each.parents):
        parent = min(child.parents, key=taken.__getitem__)
        taken[parent] += 1
        links[child.id] = parent
    for branch in _linked(family, links.items()):
        children = sorted((each for each in branch if each.parents), key=lambda each: ACUITIES.index(each.acuity))
        ordered = [(child.id, links[child.id]) for child in children]
        yield _distinct(
            branch, (end[:n] for end in (ordered, ordered[::-1]) for n in range(len(ordered) + 1)), in_reach
        )


def _distinct(family: list[Casualty], choices: Iterable[list[Link]], in_reach: Sequence[str]) -> list[Way]:
    ways: dict[tuple[Party, ...], Way] = {}
    children = sum(bool(each.parents) for each in family)
    for links in choices:
        parties = []
        for together in _linked(family, links):
            gone_to = {each.at for each in together if each.at}
            waiting = sorted((each for each in together if not each.at), key=Need.of)
            if len(gone_to) > 1 or (waiting and not gone_to <= set(in_reach)):
                break
            if waiting:
                parties.append((Party(tuple(map(Need.of, waiting)), min(gone_to, default="")), waiting))
        else:
            way, key = Way(children - len(links), parties), tuple(sorted(party for party, _ in parties))
            ways[key] = min(way, ways.get(key, way), key=lambda each: each.parted)
    return list(ways.values())


def _linked(patients: Sequence[Casualty], links: Iterable[Link]) -> list[list[Casualty]]:
    group = {each.id: [each] for each in patients}
    for one, other in links:
        if group[one] is not group[other]:
            joining = group[one]
            group[other] += joining
            group |= dict.fromkeys((each.id for each in joining), group[other])
    return list({id(members): members for members in group.values()}.values())
