"""What a county file may hold. Stored versions are read with this schema, so it may only ever widen."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Annotated, Any, Literal, Self, get_args
from zoneinfo import ZoneInfo

from pydantic import Field, StrictBool, field_validator, model_validator

from edstatus.county.geography import Frozen, Latitude, Longitude, Point
from edstatus.county.response_plans import Plan
from edstatus.county.roads import Road, require_modest
from edstatus.county.scores import FormulaScore
from edstatus.county.scores import Score as Score
from edstatus.county.scores import Weights as Weights
from edstatus.county.statuses import StatusKind
from edstatus.county.values import Factor as Factor
from edstatus.county.values import Key as Key
from edstatus.county.values import Margin, Minutes, Name, Phone, Sentence, Slug, Whole
from edstatus.county.values import require_known as require_known
from edstatus.county.values import require_unique as require_unique
from edstatus.files.reading import FieldError

KM_PER_MILE = 1.609344

Speed = Annotated[float, Field(ge=1, le=1000)]
Codes = Annotated[tuple[Annotated[str, Field(pattern=r"^[0-9]{7}$")], ...], Field(min_length=1)]
PlanName = Literal["none", "pinellas", "monterey", "policy-7440", "rice", "own"]
PLANS = get_args(PlanName)[1:-1]  # those that are shipped
# Every role but the wall display's. Spelt out, because this module is read without Django.
PersonRole = Literal["ed_staff", "crew", "supervisor", "dispatcher", "on_call", "admin"]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
Step = Literal[
    "closed",
    "helipad",
    "transfer",
    "child_extremis",
    "outside_als_extremis",
    "outside_bls",
    "outside_list",
    "into_metro",
    "neighbour",
    "unmet",
    "als_extremis",
    "bls_extremis",
    "rotation",
    "request",
    "advice",
    "lowest_score",
    "closest",
]


class Hospital(Point):
    slug: Slug
    name: Name
    aliases: tuple[Name, ...] = ()
    city: str = ""
    area: Name | None = None
    metro: StrictBool = False
    helipad: StrictBool
    state_facility_id: str = ""
    # Not an emergency department: it takes only the categories that list it.
    special_purpose: StrictBool = False


class Neighbour(Point):
    """An emergency department over the county line. It is on no board, list, poll or rotation."""

    slug: Slug
    name: Name
    city: str = ""
    county: str = ""
    helipad: StrictBool = False
    phone: Phone | None = None
    state_facility_id: str = ""

    @property
    def metro(self) -> bool:
        return False


class Place(Point):
    name: Name


class Metro(Frozen):
    name: Name
    boundary: Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=3)]


class Intervals(Frozen):
    update_minutes: Minutes = 120
    unknown_after_minutes: Minutes = 240
    repeat_reminder_minutes: Minutes = 5
    tell_on_call_minutes: Minutes = 15
    confirm_advisory_minutes: Minutes = 480
    review_closure_minutes: Minutes = 90
    escalate_minutes: Minutes = 5
    escalate_routing_minutes: Minutes = 2

    @model_validator(mode="after")
    def _overdue_before_unknown(self) -> Self:
        if self.unknown_after_minutes < self.update_minutes:
            raise FieldError(("unknown_after_minutes",), "This cannot be less than update_minutes.")
        return self


class BusinessHours(Frozen):
    days: Annotated[tuple[Weekday, ...], Field(min_length=1)] = ("mon", "tue", "wed", "thu", "fri")
    opens: time = time(8)
    closes: time = time(17)
    holidays: tuple[date, ...] = ()

    @model_validator(mode="after")
    def _one_local_day(self) -> Self:
        if self.opens.tzinfo or self.closes.tzinfo:
            raise FieldError(("opens",), "Give these in county time, with no zone.")
        if self.closes <= self.opens:
            raise FieldError(("closes",), "This must be later than opens.")
        return self

    def next_open(self, local: datetime) -> datetime:
        """`local` itself during business hours, otherwise when they next begin."""
        day = local.date() + timedelta(days=local.time() >= self.closes)
        while get_args(Weekday)[day.weekday()] not in self.days or day in self.holidays:
            day += timedelta(days=1)
        return max(local, datetime.combine(day, self.opens, local.tzinfo))


class Travel(Frozen):
    road_factor: Annotated[float, Field(ge=1, le=5)] = 1.3
    town_km: Annotated[float, Field(ge=0, le=1000)] = 10
    town_kmh: Speed = 45
    highway_kmh: Speed = 95
    air_kmh: Speed = 220
    access_minutes: Annotated[float, Field(ge=0, le=60)] = 5


class Offload(Frozen):
    standard_minutes: Minutes = 20
    triage_minutes: Minutes = 5
    never_event_minutes: Minutes = 240
    waiting_room_criteria: tuple[Sentence, ...] = ()
    service_codes: Codes = ("2205001", "2205003", "2205009")
    destination_codes: Codes = ("4221003",)
    percentile: Literal["nearest_rank", "interpolated"] = "nearest_rank"


class MedAlerts(Frozen):
    least_patients: Whole = 5
    reach_minutes: Minutes = 45
    poll_minutes: Minutes = 3
    register_reminder_minutes: Minutes = 90
    register_minutes: Minutes = 120
    close_after_hours: Whole = 48
    identity_days: Whole = 30
    trauma_category: Key = "trauma"


class Dispatch(Frozen):
    plan: PlanName = "none"
    priorities: dict[
        Annotated[str, Field(pattern=r"^(omega|alpha|bravo|charlie|delta|echo|[0-9]{2}[A-EO]([0-9]{2}[a-z]?)?)$")],
        Annotated[str, Field(pattern=r"^[0-9]{1,2}$")],
    ] = {}
    group_pager: Name = "number not set"
    supervisor_pager: Name = "number not set"
    own: Plan | None = None

    @model_validator(mode="after")
    def _own_plan_is_given(self) -> Self:
        if self.plan == "own" and self.own is None:
            raise FieldError(("plan",), "Write the county's own plan in the table [dispatch.own].")
        return self


class Patients(Frozen):
    child_under_years: Whole
    neonate_under_days: Whole
    neonate_under_kg: Annotated[float, Field(ge=0, le=20)]
    bypass_ground_minutes: Minutes = 60
    near_tie_minutes: Margin = 5
    list_detour_minutes: Margin = 20


class Extremis(Frozen):
    """A patient is in extremis with every finding of any one group."""

    findings: dict[Key, Name]
    als: tuple[Annotated[tuple[Key, ...], Field(min_length=1)], ...]
    bls: tuple[Annotated[tuple[Key, ...], Field(min_length=1)], ...]

    @model_validator(mode="after")
    def _known_findings(self) -> Self:
        for level, groups in (("als", self.als), ("bls", self.bls)):
            require_known((level,), (key for group in groups for key in group), self.findings, "finding")
        return self


class Category(Frozen):
    key: Key
    label: Name
    clause: str = ""
    hint: str = ""
    criteria: tuple[Sentence, ...] = ()
    set_by: Literal["crew", "neonate", "child", "custody"] = "crew"
    hospitals: tuple[Slug, ...] = ()
    time_critical: StrictBool = False
    bypass: Literal["never", "always", "confirmed"] = "never"
    unmet_clause: str = ""
    children_only: StrictBool = False
    needs_no_emergency: StrictBool = False
    max_ground_minutes: Minutes | None = None
    max_score_detour_minutes: Margin | None = None
    # Accepted, and no longer needed: every list is shown beside a hospital that is not on it.
    show_beside_child_extremis: StrictBool = False
    # A file that leaves these out gets what its other keys imply.
    holds_in_extremis: StrictBool = Field(default_factory=lambda given: not given.get("children_only"))
    optional: StrictBool = Field(default_factory=lambda given: given.get("set_by") == "child")
    stand_in: Key | Literal[""] | None = None


class County(Frozen):
    format: Literal[1]
    name: Name
    agency: Name
    policy: Name
    time_zone: ZoneInfo
    fallback_name: Name
    fallback_phone: Phone
    licensing_authority: Name
    sign_updates: StrictBool = True
    second_factor_roles: tuple[PersonRole, ...] = ()
    retrain_months: Whole | None = None
    review_accounts_days: Annotated[Whole, Field(ge=1, le=3650)] = 90
    rotation: tuple[Slug, ...] = ()
    metro: Metro | None = None
    score: Score | FormulaScore | None = None
    choose_by: Literal["score", "closest"] = Field(
        default_factory=lambda given: "score" if given.get("score") else "closest"
    )
    statuses: tuple[StatusKind, ...] = ()
    intervals: Intervals = Intervals()
    business_hours: BusinessHours = BusinessHours()
    travel: Travel = Travel()
    offload: Offload = Offload()
    med_alerts: MedAlerts = MedAlerts()
    dispatch: Dispatch = Dispatch()
    patients: Patients
    extremis: Extremis
    clauses: dict[Step, str] = {}
    hospitals: Annotated[tuple[Hospital, ...], Field(min_length=1)]
    neighbours: tuple[Neighbour, ...] = ()
    categories: tuple[Category, ...] = ()
    places: tuple[Place, ...] = ()
    roads: tuple[Road, ...] = ()

    @cached_property
    def by_slug(self) -> dict[str, Hospital]:
        """The county's hospital order: the rotation, then the others as the file lists them."""
        listed = {hospital.slug: hospital for hospital in self.hospitals}
        return {slug: listed[slug] for slug in self.rotation} | listed

    @cached_property
    def destinations(self) -> dict[str, Hospital | Neighbour]:
        """Everywhere that an ambulance may be sent, in the county's order. Neighbours come last."""
        return {**self.by_slug, **{each.slug: each for each in self.neighbours}}

    @cached_property
    def status_kinds(self) -> dict[str, StatusKind]:
        return {each.key: each for each in self.statuses}

    @cached_property
    def special_purpose(self) -> frozenset[str]:
        """The slugs of the facilities that are not emergency departments."""
        return frozenset(each.slug for each in self.hospitals if each.special_purpose)

    def reports(self, slug: str) -> bool:
        """Whether this hospital owes updates of its score."""
        return self.score is not None and slug not in self.special_purpose

    def purpose_of(self, slug: str) -> str:
        """Why a special-purpose facility takes no other patient."""
        labels = [each.label for each in self.categories if slug in each.hospitals]
        return f"Not an emergency department. It takes only: {', '.join(labels)}"

    @property
    def metro_name(self) -> str:
        """A county with no metro area is all one area."""
        return self.metro.name if self.metro else self.name

    def in_metro(self, point: Point) -> bool:
        return self.metro is None or point.within(self.metro.boundary)

    @cached_property
    def named_points(self) -> dict[str, Point]:
        """A hospital is a place too, for a transfer and for a county that names no others."""
        return {**{each.name: each for each in self.places}, **{each.name: each for each in self.by_slug.values()}}

    @cached_property
    def areas(self) -> dict[str, list[str]]:
        """Each area's hospitals. One that names no area is in the metro area, or outside it."""
        found: dict[str, list[str]] = {}
        for each in self.by_slug.values():
            area = each.area or (self.metro_name if self.in_metro(each) else f"Outside {self.metro_name}")
            found.setdefault(area, []).append(each.slug)
        return dict(sorted(found.items()))

    @property
    def trauma_centers(self) -> tuple[str, ...]:
        return next((each.hospitals for each in self.categories if each.key == self.med_alerts.trauma_category), ())

    def stand_in_for(self, category: Category) -> Category | None:
        """Whose list narrows when this one is unmet. Unless the file says, orthopedic stands in for trauma."""
        usual = "orthopedic" if category.key == self.med_alerts.trauma_category else ""
        key = usual if category.stand_in is None else category.stand_in
        return next((each for each in self.categories if each.key == key), None)

    def whereabouts(self, point: Point) -> str:
        """By the nearest named place."""
        name, nearest = min(self.named_points.items(), key=lambda each: point.km_to(each[1]))
        miles = round(point.km_to(nearest) / KM_PER_MILE)
        return f"{miles} mi from {name}" if miles else f"at {name}"

    def next_business_hours(self, moment: datetime) -> datetime:
        """`moment` itself during business hours."""
        return self.business_hours.next_open(moment.astimezone(self.time_zone)).astimezone(UTC)

    def clock(self, moment: datetime) -> str:
        """A moment as 24-hour county time."""
        return f"{moment.astimezone(self.time_zone):%H:%M}"

    @field_validator("second_factor_roles", mode="before")
    @classmethod
    def _no_code_for_a_wall(cls, roles: object) -> object:
        if isinstance(roles, list | tuple) and "wall" in roles:
            raise ValueError('A wall display has nobody to enter a code. Take "wall" out.')
        return roles

    @field_validator("score", mode="before")
    @classmethod
    def _one_kind_of_score(cls, given: Any) -> Any:
        """So that a fault is reported against the kind that was meant, and not against both."""
        if given is None or isinstance(given, Score | FormulaScore):
            return given
        own = isinstance(given, dict) and given.keys() & {"inputs", "terms", "bands"}
        return (FormulaScore if own else Score).model_validate(given)

    @model_validator(mode="after")
    def _has_a_score_to_choose_by(self) -> Self:
        if self.choose_by == "score" and self.score is None:
            raise FieldError(("choose_by",), 'There is no [score] table. Add one, or choose by "closest".')
        return self

    @model_validator(mode="after")
    def _statuses_fit(self) -> Self:
        require_unique((("statuses", n, "key"), each.key) for n, each in enumerate(self.statuses))
        require_unique((("statuses", n, "label"), each.label) for n, each in enumerate(self.statuses))
        keys = [each.key for each in self.categories]
        for n, status in enumerate(self.statuses):
            for name in ("categories", "except_categories") if status.avoided_by else ():
                require_known(("statuses", n, "avoided_by", name), getattr(status.avoided_by, name), keys, "category")
        return self

    @model_validator(mode="after")
    def _special_purposes_are_listed(self) -> Self:
        listed = {slug for category in self.categories for slug in category.hospitals}
        for n, each in enumerate(self.hospitals):
            at = ("hospitals", n, "special_purpose")
            if each.special_purpose and each.slug not in listed:
                raise FieldError(at, f"No category lists {each.name}, so no patient could be sent there.")
            if each.special_purpose and len(self.special_purpose) == len(self.hospitals):
                raise FieldError(at, "At least one hospital must take every patient.")
        return self

    @model_validator(mode="after")
    def _nothing_twice(self) -> Self:
        require_unique(
            [(("hospitals", n, "slug"), each.slug) for n, each in enumerate(self.hospitals)]
            + [(("neighbours", n, "slug"), each.slug) for n, each in enumerate(self.neighbours)]
        )
        require_unique((("categories", n, "key"), each.key) for n, each in enumerate(self.categories))
        require_unique((("places", n, "name"), each.name) for n, each in enumerate(self.places))
        require_unique((("roads", n, "name"), each.name) for n, each in enumerate(self.roads))
        require_unique((("rotation",), slug) for slug in self.rotation)
        require_unique(
            (("hospitals", n, "name"), name)
            for n, each in enumerate(self.hospitals)
            for name in {each.name, *each.aliases}
        )
        return self

    @model_validator(mode="after")
    def _lists_name_hospitals(self) -> Self:
        slugs = [hospital.slug for hospital in self.hospitals]
        require_known(("rotation",), self.rotation, slugs, "hospital")
        for n, category in enumerate(self.categories):
            require_known(("categories", n, "hospitals"), category.hospitals, slugs, "hospital")
            keys = [each.key for each in self.categories if each is not category]
            require_known(("categories", n, "stand_in"), [category.stand_in or None], keys, "other category")
        return self

    @model_validator(mode="after")
    def _highways_only(self) -> Self:
        require_modest(self.roads)
        return self

    @model_validator(mode="after")
    def _boundary_fits_hospitals(self) -> Self:
        """Catches a dropped minus sign, or a boundary written longitude first."""
        for n, hospital in enumerate(self.hospitals):
            if self.metro is None and hospital.metro:
                raise FieldError(("hospitals", n, "metro"), "There is no [metro] table. Add one, or take this out.")
            if self.metro and self.in_metro(hospital) != hospital.metro:
                side = "outside" if hospital.metro else "inside"
                raise FieldError(
                    ("hospitals", n, "metro"),
                    f"The coordinates of {hospital.name} are {side} metro.boundary, which contradicts this.",
                )
        return self
