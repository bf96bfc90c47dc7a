"""A thin layer over HiGHS: variables, linear limits, and goals met in order of priority."""

import threading
from collections import Counter
from collections.abc import Mapping, Sequence
from math import ceil, floor, inf
from typing import Any, NamedTuple

Terms = Mapping[int, float]

SMALL = 1e-5
FEASIBLE = 2  # HiGHS's kSolutionStatusFeasible
# In the first plan, each goal outweighs the next by this much.
STEP = 20
# Presolve and symmetry detection cost more here than they save.
OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "mip_detect_symmetry": False}

_one_at_a_time = threading.Lock()  # HiGHS shares one scheduler across a process


class Goal(NamedTuple):
    cost: Terms
    seconds: float
    # How far from the best possible is good enough, as a fraction.
    gap: float = 0


class Model:
    def __init__(self) -> None:
        self._most: list[float] = []
        self._whole: dict[int, int] = {}
        self._limits: list[tuple[float, Terms, float]] = []

    def count(self, most: int, *, rank: int = 0) -> int:
        """A whole number. Those of higher rank are the harder to fit, and are settled first."""
        self._whole[len(self._most)] = rank
        self._most.append(most)
        return len(self._most) - 1

    def slack(self) -> int:
        self._most.append(inf)
        return len(self._most) - 1

    def limit(self, least: float, terms: Terms, most: float) -> None:
        self._limits.append((least, terms, most))

    def minimise(self, goals: Sequence[Goal]) -> list[int]:
        """Each goal is met as well as it can be in its time, without giving up anything of an earlier one."""
        import highspy  # only here, so that a process that never plans does not carry it

        with _one_at_a_time:
            solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
            for option, value in OPTIONS.items():
                solver.setOptionValue(option, value)
            size = len(self._most)
            every = list(range(size))
            solver.addVars(size, [0] * size, self._most)
            for least, terms, most in self._limits:
                solver.addRow(least, most, len(terms), list(terms), list(terms.values()))
            best = self._round_off(solver, goals)
            solver.changeColsBounds(size, every, [0] * size, self._most)
            solver.changeColsIntegrality(len(self._whole), list(self._whole), [1] * len(self._whole))
            for cost, seconds, gap in goals:
                if not best or _value(cost, best) > SMALL:
                    solver.changeColsCost(size, every, [cost.get(n, 0) for n in every])
                    solver.setOptionValue("time_limit", seconds if best else inf)
                    solver.setOptionValue("mip_rel_gap", gap)
                    if best:
                        solver.setSolution(size, every, best)
                    solver.run()
                    if _solved(solver):
                        found = solver.getSolution().col_value
                        best = found if not best or _value(cost, found) < _value(cost, best) - SMALL else best
                terms = {n: weight for n, weight in cost.items() if weight}
                solver.addRow(-inf, _value(cost, best) + SMALL, len(terms), list(terms), list(terms.values()))
        return [round(each) for each in best]

    def _round_off(self, solver: Any, goals: Sequence[Goal]) -> list[float]:
        """A first plan: solve in fractions, round one count, and solve again. Empty if that runs aground.

        It is usually the best already, so that the search only has to prove it. Left to find one for itself, the
        search takes seconds.
        """
        blend: Counter[int] = Counter()
        for rank, goal in enumerate(reversed(goals)):
            scale = STEP**rank / (max(goal.cost.values(), default=0) or 1)
            blend.update({n: weight * scale for n, weight in goal.cost.items()})
        solver.changeColsCost(len(blend), list(blend), list(blend.values()))
        bounds = {n: (0.0, self._most[n]) for n in self._whole}
        solver.run()
        while _solved(solver):
            values: list[float] = solver.getSolution().col_value
            parts = [(rank, values[n] % 1, n) for n, rank in self._whole.items() if SMALL < values[n] % 1 < 1 - SMALL]
            if not parts:
                return values
            n = max(parts)[-1]
            before = solver.getInfo().objective_function_value
            up, down = (ceil(values[n]), bounds[n][1]), (bounds[n][0], floor(values[n]))
            bounds[n] = up
            if (cost_up := _try(solver, n, up)) > before + 1:
                bounds[n] = down if _try(solver, n, down) < cost_up else up
                _try(solver, n, bounds[n])
        return []


def _try(solver: Any, variable: int, bounds: tuple[float, float]) -> float:
    solver.changeColBounds(variable, *bounds)
    solver.run()
    return float(solver.getInfo().objective_function_value) if _solved(solver) else inf


def _solved(solver: Any) -> bool:
    return bool(solver.getInfo().primal_solution_status == FEASIBLE)


def _value(cost: Terms, values: Sequence[float]) -> float:
    return sum(weight * values[n] for n, weight in cost.items())
