"""One patient against one moment's hospitals: the terms that the steps are written in."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from destinations.rules.inputs import Request, Scenario
from destinations.rules.results import Reason
from edstatus.county.schema import Category, County, Step


@dataclass(frozen=True)
class Option:
    slug: str
    name: str
    order: int
    metro: bool
    minutes: float
    score: int | None
    closed: bool
    helipad: bool

    def by_travel(self) -> tuple[float, int]:
        return self.minutes, self.order

    def by_score(self) -> tuple[bool, int, float, int]:
        return self.score is None, self.score or 0, *self.by_travel()


@dataclass(frozen=True)
class Narrowing:
    """The candidates left by the patient's categories, and why each other hospital dropped out."""

    candidates: tuple[Option, ...]
    met: tuple[Category, ...]
    unmet: tuple[Category, ...]
    dropped: dict[str, Reason]


@dataclass(frozen=True)
class Case:
    county: County
    scenario: Scenario

    @property
    def request(self) -> Request:
        return self.scenario.request

    def cite(self, step: Step, text: str) -> Reason:
        return Reason(text, self.county.clauses.get(step, ""))

    def name(self, slug: str) -> str:
        return self.county.by_slug[slug].name

    @cached_property
    def options(self) -> tuple[Option, ...]:
        """Every hospital, closest first."""
        limit = self.county.intervals.unknown_after_minutes
        options = (
            Option(
                slug=slug,
                name=hospital.name,
                order=order,
                metro=hospital.metro,
                minutes=state.minutes,
                score=state.score if state.score_age_minutes <= limit else None,
                closed=state.closed,
                helipad=hospital.helipad if state.helipad is None else state.helipad,
            )
            for order, (slug, hospital) in enumerate(self.county.by_slug.items())
            if (state := self.scenario.hospitals.get(slug))
        )
        return tuple(sorted(options, key=Option.by_travel))

    def unusable(self, option: Option) -> Reason | None:
        if option.closed:
            return self.cite("closed", "On disaster closure")
        if self.request.air and not option.helipad:
            return self.cite("helipad", "No approved helipad")
        return None

    @cached_property
    def usable(self) -> tuple[Option, ...]:
        return tuple(option for option in self.options if not self.unusable(option))

    @cached_property
    def extremis(self) -> bool:
        return self.request.in_extremis(self.county)

    @cached_property
    def claimed(self) -> tuple[Category, ...]:
        """The categories that the crew chose or the answers imply, in order of precedence."""
        implied = self.request.implies(self.county)
        return tuple(
            category
            for category in self.county.categories
            if implied.get(category.set_by, category.key in self.request.categories)
        )

    @cached_property
    def time_critical(self) -> bool:
        return any(category.time_critical for category in self.claimed)

    @cached_property
    def categories(self) -> tuple[Category, ...]:
        emergency = self.time_critical or bool(self.request.findings)
        return tuple(each for each in self.claimed if not (each.needs_no_emergency and emergency))

    def not_designated(self, category: Category, option: Option) -> Reason | None:
        if category.set_by == "custody":
            contracted = option.slug == self.request.custody_hospital
            return None if contracted else Reason("Not the custody agency's hospital", category.clause)
        if option.slug not in category.hospitals:
            return Reason(f"{category.label}: not a designated hospital", category.clause)
        limit = category.max_ground_minutes
        if limit and not self.request.air and option.minutes > limit:
            return Reason(f"{category.label}: over {limit} min away by ground", category.clause)
        return None

    def designated(self, category: Category, among: Iterable[Option]) -> tuple[Option, ...]:
        return tuple(option for option in among if not self.not_designated(category, option))

    @cached_property
    def narrowing(self) -> Narrowing:
        """Step 5: start from the metro hospitals, and let each category in turn keep its own."""
        candidates = tuple(option for option in self.usable if option.metro) or self.usable
        outside = Reason(f"Outside the {self.county.metro.name} area")
        dropped = {option.slug: outside for option in self.usable if option not in candidates}
        met, unmet = [], []
        for category in self.categories:
            if kept := self.designated(category, candidates):
                dropped |= {each.slug: why for each in candidates if (why := self.not_designated(category, each))}
                candidates = kept
                met.append(category)
            else:
                unmet.append(category)
        return Narrowing(candidates, tuple(met), tuple(unmet), dropped)


def find(slug: str | None, among: Iterable[Option]) -> Option | None:
    return next((option for option in among if option.slug == slug), None)
