"""One patient against one moment's hospitals: the terms that the steps are written in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from destinations.rules.inputs import Patient, Request, Scenario
from destinations.rules.results import Reason
from edstatus.county.schema import Category, County, Step
from edstatus.county.statuses import StatusKind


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
    neighbour: bool = False
    statuses: tuple[str, ...] = ()

    def within(self, minutes: float, *, of: "Option") -> bool:
        """Whether it is at most so much farther. Rounded, since 10.3 - 5.3 is a hair over 5."""
        return round(self.minutes - of.minutes, 6) <= minutes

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
    # Lists that narrowed in place of an unmet one.
    stand_ins: tuple[Category, ...] = ()


@dataclass(frozen=True)
class Case:
    county: County
    scenario: Scenario
    # The other patients in the same ambulance.
    company: tuple[Patient, ...] = ()

    @property
    def request(self) -> Request:
        return self.scenario.request

    @property
    def in_metro(self) -> bool:
        """A county with no metro area is all one area, to which every scene and hospital belongs."""
        if self.county.metro and self.request.in_metro is None:
            raise ValueError(f"Say whether the scene is in the {self.county.metro_name} area.")
        return bool(self.request.in_metro or not self.county.metro)

    def cite(self, step: Step, text: str) -> Reason:
        return Reason(text, self.county.clauses.get(step, ""))

    def name(self, slug: str) -> str:
        return self.county.destinations[slug].name

    @cached_property
    def options(self) -> tuple[Option, ...]:
        """Every hospital, closest first."""
        limit = self.county.intervals.unknown_after_minutes
        options = (
            Option(
                slug=slug,
                name=hospital.name,
                order=order,
                metro=hospital.metro or not self.county.metro,
                minutes=state.minutes,
                score=state.score if self.county.score and state.score_age_minutes <= limit else None,
                closed=state.closed,
                helipad=hospital.helipad if state.helipad is None else state.helipad,
                neighbour=slug not in self.county.by_slug,
                statuses=state.statuses,
            )
            for order, (slug, hospital) in enumerate(self.county.destinations.items())
            if (state := self.scenario.hospitals.get(slug))
        )
        return tuple(sorted(options, key=Option.by_travel))

    def unusable(self, option: Option) -> Reason | None:
        if option.closed:
            return self.cite("closed", "On disaster closure")
        if self.request.air and not option.helipad:
            return self.cite("helipad", "No approved helipad")
        everyone = (self.request, *self.company)
        if not all(each.is_taken_by(option.slug, self.county) for each in everyone):
            return Reason(self.county.purpose_of(option.slug))
        return None

    @cached_property
    def usable(self) -> tuple[Option, ...]:
        return tuple(option for option in self.options if not self.unusable(option))

    @cached_property
    def extremis(self) -> bool:
        return self.request.in_extremis(self.county)

    @cached_property
    def claimed(self) -> tuple[Category, ...]:
        return self.request.claims(self.county)

    @cached_property
    def time_critical(self) -> bool:
        return any(category.time_critical for category in self.claimed)

    @cached_property
    def emergency(self) -> bool:
        return self.request.has_emergency(self.county)

    @cached_property
    def categories(self) -> tuple[Category, ...]:
        return self.request.standing_claims(self.county)

    @cached_property
    def lists(self) -> tuple[Category, ...]:
        """The categories whose lists hold for this patient."""
        return tuple(each for each in self.categories if each.holds_in_extremis or not self.extremis)

    def not_listed(self, category: Category, option: Option) -> Reason | None:
        if category.set_by == "custody":
            contracted = option.slug == self.request.custody_hospital
            return None if contracted else Reason("Not the custody agency's hospital", category.clause)
        if option.slug not in category.hospitals:
            return Reason(f"{category.label}: not a designated hospital", category.clause)
        return None

    def not_designated(self, category: Category, option: Option) -> Reason | None:
        """As `not_listed`, but a listed hospital can also be too far."""
        limit = category.max_ground_minutes
        too_far = limit and not self.request.air and option.minutes > limit
        far = Reason(f"{category.label}: over {limit} min away by ground", category.clause) if too_far else None
        return self.not_listed(category, option) or far

    def listed(self, category: Category, among: Iterable[Option]) -> tuple[Option, ...]:
        return tuple(option for option in among if not self.not_listed(category, option))

    def designated(self, category: Category, among: Iterable[Option]) -> tuple[Option, ...]:
        return tuple(option for option in among if not self.not_designated(category, option))

    def narrow(self, candidates: Sequence[Option], *, however_far: bool = False) -> Narrowing:
        """Each category in turn keeps its own hospitals. One that would leave none is unmet."""
        objection = self.not_listed if however_far else self.not_designated
        left, dropped = tuple(candidates), dict[str, Reason]()

        def keep(category: Category) -> bool:
            nonlocal left
            losers = {each.slug: why for each in left if (why := objection(category, each))}
            if len(losers) == len(left):
                return False
            left = tuple(each for each in left if each.slug not in losers)
            dropped.update(losers)
            return True

        met, unmet, stand_ins = [], [], []
        for category in self.lists:
            if keep(category):
                met.append(category)
            else:
                unmet.append(category)
                if (stand_in := self.county.stand_in_for(category)) and keep(stand_in):
                    stand_ins.append(stand_in)
        return Narrowing(left, tuple(met), tuple(unmet), dropped, tuple(stand_ins))

    def near(self, among: Sequence[Option]) -> Narrowing:
        """The near choice is the first of these: of those about as close as the closest, the ones that suit."""
        tie = self.county.patients.near_tie_minutes
        return self.narrow([each for each in among if each.within(tie, of=among[0])], however_far=True)

    @cached_property
    def narrowing(self) -> Narrowing:
        """Step 5: the metro hospitals, and any outlying one that joins them, narrowed."""
        metro = [each for each in self.usable if each.metro]
        start = [each for each in self.usable if not metro or each.metro or self._joins(each, metro[0])]
        outside = {each.slug: self._outside(each) for each in self.usable if each not in start}
        narrowed = self.narrow(start)
        return replace(narrowed, dropped=outside | narrowed.dropped)

    def minds(self, status: StatusKind) -> bool:
        """Whether this is a patient who avoids the status."""
        keys, child = {each.key for each in self.categories}, self.request.is_child(self.county)
        return bool(
            status.avoided_by and status.avoided_by.include(level=self.request.level, child=child, categories=keys)
        )

    def is_void(self, status: StatusKind) -> bool:
        """Whether so many of the closest candidates have it that it is not avoided."""
        closest = self.narrowing.candidates[: status.void_when_closest or 0]
        return len(closest) == status.void_when_closest and all(status.key in each.statuses for each in closest)

    @cached_property
    def avoided(self) -> dict[str, StatusKind]:
        """The candidates that a status sets aside, unless that would leave none."""
        candidates = self.narrowing.candidates
        in_force = [each for each in self.county.statuses if self.minds(each) and not self.is_void(each)]
        found = {each.slug: kind for kind in reversed(in_force) for each in candidates if kind.key in each.statuses}
        return found if len(found) < len(candidates) else {}

    @cached_property
    def choices(self) -> tuple[Option, ...]:
        """What steps 7 to 9 choose among, closest first."""
        return tuple(each for each in self.narrowing.candidates if each.slug not in self.avoided)

    def why_not(self, slug: str) -> Reason | None:
        """Why a usable hospital is not among the choices."""
        if status := self.avoided.get(slug):
            return Reason(f"{status.label}: it is open, but this patient avoids it", status.clause)
        return self.narrowing.dropped.get(slug)

    def _joins(self, outlying: Option, closest_metro: Option) -> bool:
        if self.usable[0].metro and (self.request.level == "bls" or self.emergency):
            return False
        asked_for = outlying.slug == self.request.requested and not self.in_metro
        wanted = asked_for or any(not self.not_designated(category, outlying) for category in self.lists)
        return wanted and outlying.within(self.county.patients.list_detour_minutes, of=closest_metro)

    def _outside(self, option: Option) -> Reason:
        return Reason("Over the county line" if option.neighbour else f"Outside the {self.county.metro_name} area")


def find(slug: str | None, among: Iterable[Option]) -> Option | None:
    return next((option for option in among if option.slug == slug), None)
