"""Everything a decision depends on, besides the county file."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, ValidationInfo, model_validator

from edstatus.county.geography import Frozen
from edstatus.county.schema import Category, County, require_known
from edstatus.files.reading import FieldError

OLDEST_YEARS = 130
PER_YEAR = {"days": 365.25, "months": 12, "years": 1}

Amount = Annotated[float, Field(ge=0, strict=True)]
# Spreadsheets and data frames write 12 as 12.0, and people write "ALS".
Count = Annotated[int, Field(ge=0, strict=True), BeforeValidator(lambda n: int(n) if _is_whole(n) else n)]
AnyCase = BeforeValidator(lambda text: text.strip().lower() if isinstance(text, str) else text)


def _is_whole(number: object) -> bool:
    return isinstance(number, float) and number.is_integer()


class Age(Frozen):
    value: Annotated[Count, Field(le=100_000)]
    unit: Annotated[Literal["days", "months", "years"], AnyCase]

    def __str__(self) -> str:
        return f"{self.value} {self.unit.removesuffix('s') if self.value == 1 else self.unit}"

    @property
    def years(self) -> float:
        return self.value / PER_YEAR[self.unit]

    @property
    def days(self) -> float:
        return self.value if self.unit == "days" else self.years * PER_YEAR["days"]

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.value == 0 and self.unit == "years":
            raise ValueError("For a baby under 1 year, give the age in months or days.")
        if self.years > OLDEST_YEARS:
            raise ValueError(f"The age cannot be over {OLDEST_YEARS} years.")
        return self


class Patient(Frozen):
    """What the crew knows. Validate with a `County` as the context to have its names checked too."""

    level: Annotated[Literal["als", "bls"], AnyCase]
    age: Age | None = None
    # Only in extremis, when there is no time to find out the age.
    age_group: Annotated[Literal["adult", "child"], AnyCase] | None = None
    weight_kg: Annotated[float, Field(gt=0, le=700, strict=True)] | None = None
    findings: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    air: StrictBool = False
    stemi_bypass: StrictBool = False
    requested: str | None = None
    transfer_to: str | None = None
    custody_hospital: str | None = None

    @property
    def how_old(self) -> str:
        return str(self.age) if self.age else f"{self.age_group}, age unknown".capitalize()

    def is_child(self, county: County) -> bool:
        return self.age.years < county.patients.child_under_years if self.age else self.age_group == "child"

    def is_neonate(self, county: County) -> bool:
        light = self.weight_kg is not None and self.weight_kg < county.patients.neonate_under_kg
        young = self.age is not None and self.age.days < county.patients.neonate_under_days
        return young or (light and self.is_child(county))

    def in_extremis(self, county: County) -> bool:
        groups = county.extremis.als if self.level == "als" else county.extremis.bls
        return any(set(group) <= set(self.findings) for group in groups)

    def implies(self, county: County) -> dict[str, bool]:
        """Which kinds of category follow from the other answers, by their `set_by`."""
        neonate = self.is_neonate(county)
        child = self.is_child(county) and not neonate
        return {"neonate": neonate, "child": child, "custody": self.custody_hospital is not None}

    def claims(self, county: County) -> tuple[Category, ...]:
        """The categories that the crew chose or the answers imply, in order of precedence."""
        implied = self.implies(county)
        # A child with a children's category of its own, such as pediatric emergent, goes by that one.
        implied["child"] &= not any(each.children_only and each.key in self.categories for each in county.categories)
        return tuple(each for each in county.categories if implied.get(each.set_by, each.key in self.categories))

    def has_emergency(self, county: County) -> bool:
        return bool(self.findings) or any(each.time_critical for each in self.claims(county))

    def standing_claims(self, county: County) -> tuple[Category, ...]:
        """Without those that an emergency sets aside. A time-critical one is itself the emergency, and stays."""
        claims = self.claims(county)
        if self.has_emergency(county):
            return tuple(each for each in claims if each.time_critical or not each.needs_no_emergency)
        return claims

    def is_taken_by(self, slug: str, county: County) -> bool:
        """A special-purpose facility takes only the categories that list it."""
        return slug not in county.special_purpose or any(
            slug in each.hospitals for each in self.standing_claims(county)
        )

    def is_urgent(self, county: County) -> bool:
        return self.in_extremis(county) or any(each.time_critical for each in self.claims(county))

    def condition(self, county: County) -> list[str]:
        """Every finding and category, in words."""
        findings = [label.lower() for key, label in county.extremis.findings.items() if key in self.findings]
        return [*["in extremis"] * self.in_extremis(county), *findings, *(each.label for each in self.claims(county))]

    def in_words(self, county: County) -> str:
        return ", ".join([self.how_old, *self.condition(county)])

    @model_validator(mode="after")
    def _has_an_age(self, info: ValidationInfo) -> Self:
        no_time = self.in_extremis(info.context) if isinstance(info.context, County) else True
        if self.age is None and not (self.age_group and no_time):
            raise FieldError(("age",), "Give the age. An estimate will do. In extremis, adult or child is enough.")
        return self

    @model_validator(mode="after")
    def _fits_county(self, info: ValidationInfo) -> Self:
        if not isinstance(county := info.context, County):
            return self
        require_known(("findings",), self.findings, county.extremis.findings, "finding")
        require_known(("categories",), self.categories, [each.key for each in county.categories], "category")
        for field in ("requested", "transfer_to"):
            require_known((field,), [getattr(self, field)], county.destinations, "hospital")
        require_known(("custody_hospital",), [self.custody_hospital], county.by_slug, "hospital")
        for category in (each for each in county.categories if each.key in self.categories):
            if category.children_only and not self.is_child(county):
                limit = county.patients.child_under_years
                raise FieldError(("categories",), f"{category.label} is only for a patient under {limit}.")
            if category.set_by == "custody" and self.custody_hospital is None:
                raise FieldError(("custody_hospital",), "Name the custody agency's contracted hospital.")
            if not self.implies(county).get(category.set_by, True):
                raise FieldError(("categories",), f"{category.label} does not fit an age of {self.how_old}.")
        return self


class Request(Patient):
    in_metro: StrictBool | None = None

    @model_validator(mode="after")
    def _says_where(self, info: ValidationInfo) -> Self:
        if self.in_metro is None and isinstance(info.context, County) and info.context.metro:
            raise FieldError(("in_metro",), "This is required.")
        return self


class Passenger(Patient):
    """Someone already in the same ambulance."""

    # For those sent from a Med-Alert, of whom no more than this is known.
    label: str = ""
    urgent: StrictBool = False

    def is_urgent(self, county: County) -> bool:
        return self.urgent or super().is_urgent(county)

    def in_words(self, county: County) -> str:
        return self.label or super().in_words(county)


class HospitalState(Frozen):
    minutes: Amount
    score: Count | None = None
    score_age_minutes: Amount = 0
    closed: StrictBool = False
    helipad: StrictBool | None = None
    statuses: tuple[str, ...] = ()


class Scenario(Frozen):
    request: Request
    hospitals: dict[str, HospitalState]
    rotation_queue: tuple[str, ...] | None = None
    aboard: tuple[Passenger, ...] = ()

    @model_validator(mode="after")
    def _fits_county(self, info: ValidationInfo) -> Self:
        if isinstance(county := info.context, County):
            require_known(("hospitals",), self.hospitals, county.destinations, "hospital")
            require_known(("rotation_queue",), self.rotation_queue or (), county.by_slug, "hospital")
            for slug, state in self.hospitals.items():
                require_known(("hospitals", slug, "statuses"), state.statuses, county.status_kinds, "status")
        return self
