from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, floor

from destinations.medalerts.allocation.families import Need, Party, Way, ways_by_family
from destinations.medalerts.allocation.problem import ACUITIES, Problem, Receiver
from destinations.medalerts.allocation.shares import Share, shares
from destinations.medalerts.allocation.shortfalls import shortfalls
from destinations.medalerts.allocation.solver import Goal, Model, Terms

# What a minute of travel costs.
URGENCY = {"immediate": 100, "delayed": 10, "minor": 1}
# In a larger incident, the last few per cent of travel time are not worth waiting for.
EXACT_UP_TO = 30


@dataclass(frozen=True)
class Plan:
    assignments: dict[str, str]
    # What could not be satisfied, in words.
    unmet: list[str]


def allocate(problem: Problem) -> Plan:
    placed = {each.id: each.at for each in problem.patients if each.at}
    if problem.in_reach and len(placed) < len(problem.patients):
        placed |= _Planner(problem).solve()
    assignments = {each.id: placed[each.id] for each in problem.patients if each.id in placed}
    return Plan(assignments, list(shortfalls(problem, assignments)))


class _Planner:
    """Its variables are which way each family travels, and how many parties of each kind go to each hospital."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.slugs, self.model = problem, problem.in_reach, Model()
        self.shares: dict[str, dict[str, Share]] = {acuity: shares(problem, acuity) for acuity in ACUITIES}
        self.ways: dict[int, Way] = {}
        formed: defaultdict[Party, Counter[int]] = defaultdict(Counter)
        for ways in ways_by_family(problem.patients, self.slugs):
            options = {self.model.count(1): way for way in ways}
            self.model.limit(1, dict.fromkeys(options, 1), 1)
            self.ways |= options
            for chosen, way in options.items():
                for party, _ in way.parties:
                    formed[party][chosen] += 1
        self.sent: dict[int, tuple[Party, str]] = {}
        for party, by_way in formed.items():
            fits = {slug: min(by_way.total(), self._room_for(party, slug)) for slug in self.slugs}
            counts = {
                self.model.count(most, rank=len(party.needs)): (party, slug) for slug, most in fits.items() if most
            }
            self.model.limit(0, {**dict.fromkeys(counts, -1), **by_way}, 0)
            self.sent |= counts
        for acuity, by_hospital in self.shares.items():
            for slug, load in self._loads(acuity).items():
                self.model.limit(by_hospital[slug].least, load, by_hospital[slug].most)

    def solve(self) -> dict[str, str]:
        exact = len(self.problem.patients) <= EXACT_UP_TO
        quickly = 2 if exact else 0.1
        counts = self.model.minimise(
            [
                Goal(self._cost(lambda need, to: need.trauma_center and not to.trauma_center), seconds=2),
                Goal(self._cost(lambda need, to: len(set(need.lists) - set(to.lists))), seconds=1),
                Goal({chosen: way.parted for chosen, way in self.ways.items()}, seconds=2),
                Goal(self._unevenness(), seconds=quickly),
                Goal(self._cost(lambda need, to: URGENCY[need.acuity] * to.minutes), quickly, gap=0 if exact else 0.05),
            ]
        )
        places: defaultdict[Party, list[str]] = defaultdict(list)
        for variable, (party, slug) in self.sent.items():
            places[party] += [slug] * counts[variable]
        parties = (each for chosen, way in self.ways.items() if counts[chosen] for each in way.parties)
        return {member.id: slug for party, members in parties for slug in [places[party].pop(0)] for member in members}

    def _room_for(self, party: Party, slug: str) -> int:
        wanted = Counter(need.acuity for need in party.needs)
        room = min(self.shares[acuity][slug].most // count for acuity, count in wanted.items())
        return room if party.bound_for in ("", slug) else 0

    def _loads(self, *acuities: str) -> dict[str, Terms]:
        loads: dict[str, dict[int, float]] = {slug: {} for slug in self.slugs}
        for variable, (party, slug) in self.sent.items():
            if count := sum(need.acuity in acuities for need in party.needs):
                loads[slug][variable] = count
        return dict(loads)

    def _cost(self, of: Callable[[Need, Receiver], float]) -> Terms:
        hospitals = self.problem.hospitals
        return {n: sum(of(need, hospitals[slug]) for need in party.needs) for n, (party, slug) in self.sent.items()}

    def _unevenness(self) -> Terms:
        """Patients above or below each hospital's fair share. Any rounding of it is fair, so travel then decides."""
        uneven: dict[int, float] = {}
        for slug, load in self._loads(*ACUITIES).items():
            fair = sum(by_hospital[slug].fair for by_hospital in self.shares.values())
            over, under = self.model.slack(), self.model.slack()
            self.model.limit(floor(fair), {**load, over: -1, under: 1}, ceil(fair))
            uneven |= {over: 1, under: 1}
        return uneven
