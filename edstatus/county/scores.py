"""The two kinds of score that a county file can hold. Each is data: no formula is ever evaluated as code."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import floor
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from edstatus.county.geography import Frozen
from edstatus.county.values import Factor, Key, Name, Whole, require_known, require_unique
from edstatus.files.reading import FieldError

Load = Literal["normal", "full", "overloaded"]
Census = Mapping[str, float]
Coefficient = Annotated[Decimal, Field(ge=-100_000, le=100_000, decimal_places=6)]
Bound = Annotated[int, Field(ge=0, le=100_000, strict=True)]

LOAD_WORDS: dict[Load, str] = {"normal": "Has room", "full": "Full", "overloaded": "Overloaded"}
# The update form and the API have fields of their own with these names.
TAKEN = {"id", "score", "warnings", "reported_at", "signed_by", "phoned_in_by", "username", "password", "based_on"}
TAKEN |= {"confirmed", "once", "stay", "csrfmiddlewaretoken"}


class Input(Frozen):
    """One box of the update form."""

    key: Key
    label: Name
    help: Annotated[str, Field(max_length=300)] = ""
    least: Bound = 0
    most: Bound = 500
    decimals: Annotated[int, Field(ge=0, le=2, strict=True)] = 0

    def fault(self, value: float) -> str | None:
        if not self.least <= value <= self.most:
            return f"Enter a number from {self.least} to {self.most}."
        if round(value, self.decimals) != value:
            step = f"{10**-self.decimals:g}"
            return f"Give this to the nearest {step}." if self.decimals else "Enter a whole number."
        return None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.key in TAKEN:
            raise FieldError(("key",), f'The update form already has a field named "{self.key}". Choose another.')
        if self.most <= self.least:
            raise FieldError(("most",), "This must be more than least.")
        return self


class Band(Frozen):
    """Scores up to and including `up_to`. The last band has no end."""

    up_to: Bound | None = None
    label: Name
    load: Load


def band_of(bands: tuple[Band, ...], score: int) -> Band:
    return next(each for each in bands if each.up_to is None or score <= each.up_to)


@cache
def _bands_around(full: int) -> tuple[Band, ...]:
    ends = zip((full - 1, full, None), LOAD_WORDS.items(), strict=True)
    return tuple(Band.model_construct(up_to=end, label=label, load=load) for end, (load, label) in ends)


def _rounded(exact: Fraction) -> int:
    """Once, halves up. Floats and `round` both miss cells of Kern's printed table."""
    return floor(exact + Fraction(1, 2))


class Weights(Frozen):
    med_surg_holds: Factor
    icu_holds_1to1: Factor
    icu_holds_1to2: Factor
    esi_1: Factor
    esi_2: Factor
    esi_3: Factor
    esi_4: Factor
    esi_5: Factor


# What to count is from Appendix 3, III.D of Kern's policy.
BEDS_AND_COUNTS = (
    Input(
        key="staffed_beds",
        label="Staffed beds",
        help="Beds, chairs, gurneys and hallway spots that this shift's nurses can cover. "
        "Three nurses at 1:4 make 12. The charge and triage nurses usually do not count.",
        least=1,
    ),
    Input(key="med_surg_holds", label="Med-surg holds", help="Medical, surgical, telemetry, pediatric"),
    Input(key="icu_holds_1to1", label="ICU holds, 1:1", help="ICU, CCU or DOU, a nurse each"),
    Input(key="icu_holds_1to2", label="ICU holds, 1:2", help="ICU, CCU or DOU, a nurse for two"),
    Input(key="esi_1", label="ESI 1", help="Resuscitation"),
    Input(key="esi_2", label="ESI 2", help="Emergent"),
    Input(key="esi_3", label="ESI 3", help="Urgent"),
    Input(key="esi_4", label="ESI 4", help="Less urgent"),
    Input(key="esi_5", label="ESI 5", help="Non-urgent"),
)


class Score(Frozen):
    """Weighted counts of patients, against the staffed beds."""

    full: Whole
    significant_difference: Whole
    unusual_jump: Whole = 10
    weights: Weights
    multipliers: tuple[Factor, ...] = ()

    @property
    def name(self) -> str:
        return "Overload score"

    @property
    def inputs(self) -> tuple[Input, ...]:
        return BEDS_AND_COUNTS

    @property
    def bands(self) -> tuple[Band, ...]:
        return _bands_around(self.full)

    def load(self, score: int) -> Load:
        return "normal" if score < self.full else "full" if score == self.full else "overloaded"

    def of(self, census: Census) -> int:
        volume = sum(Fraction(weight) * int(census[name]) for name, weight in self.weights)
        beds = int(census["staffed_beds"])
        printed = beds <= len(self.multipliers)
        return _rounded(volume * (Fraction(self.multipliers[beds - 1]) if printed else Fraction(self.full, beds)))

    def for_preview(self) -> dict[str, Any]:
        """For static/js/score.js, in exact fractions."""
        return {
            "full": self.full,
            "weights": {name: str(Fraction(weight)) for name, weight in self.weights},
            "multipliers": [str(Fraction(each)) for each in self.multipliers],
        }


class Term(Frozen):
    """`weight` times `input`, divided by `per` if that is given."""

    weight: Coefficient
    input: Key
    per: Key | None = None

    def of(self, census: Census) -> Fraction:
        divisor = Fraction(str(census[self.per])) if self.per else 1
        return Fraction(self.weight) * Fraction(str(census[self.input])) / divisor


class FormulaScore(Frozen):
    """A county's own: a constant and a sum of terms, held between `least` and `most`."""

    name: Name = "Score"
    inputs: Annotated[tuple[Input, ...], Field(min_length=1, max_length=20)]
    constant: Coefficient = Decimal(0)
    terms: Annotated[tuple[Term, ...], Field(min_length=1, max_length=40)]
    least: Bound = 0
    most: Bound = 1000
    bands: Annotated[tuple[Band, ...], Field(min_length=2, max_length=10)]
    # With none, no patient is advised of another hospital, and no update is questioned.
    significant_difference: Whole | None = None
    unusual_jump: Whole | None = None

    @property
    def full(self) -> int:
        """The highest score that is not overloaded, which gauges and trends mark."""
        return max([1, *(each.up_to or 0 for each in self.bands if each.load != "overloaded")])

    def load(self, score: int) -> Load:
        return band_of(self.bands, score).load

    def of(self, census: Census) -> int:
        exact = Fraction(self.constant) + sum(term.of(census) for term in self.terms)
        return min(max(_rounded(exact), self.least), self.most)

    def for_preview(self) -> dict[str, Any]:
        """For static/js/score.js, in exact fractions."""
        terms = [{**dict(term), "weight": str(Fraction(term.weight))} for term in self.terms]
        return {"constant": str(Fraction(self.constant)), "terms": terms, "least": self.least, "most": self.most}

    @model_validator(mode="after")
    def _terms_name_inputs(self) -> Self:
        require_unique((("inputs", n, "key"), each.key) for n, each in enumerate(self.inputs))
        inputs = {each.key: each for each in self.inputs}
        for n, term in enumerate(self.terms):
            require_known(("terms", n, "input"), [term.input], inputs, "input")
            require_known(("terms", n, "per"), [term.per], inputs, "input")
            if term.per and inputs[term.per].least == 0:
                raise FieldError(("terms", n, "per"), f'This would divide by 0. Give "{term.per}" least = 1.')
        return self

    @model_validator(mode="after")
    def _bands_rise(self) -> Self:
        if self.most <= self.least:
            raise FieldError(("most",), "This must be more than least.")
        if self.bands[-1].up_to is not None:
            raise FieldError(("bands", len(self.bands) - 1), "The last band has no end. Take up_to out.")
        loads = list(LOAD_WORDS)
        for n, (band, above) in enumerate(pairwise(self.bands)):
            if band.up_to is None:
                raise FieldError(("bands", n), "Give up_to. Only the last band has no end.")
            if above.up_to is not None and above.up_to <= band.up_to:
                raise FieldError(("bands", n + 1, "up_to"), "This must be more than that of the band before.")
            if loads.index(above.load) < loads.index(band.load):
                raise FieldError(("bands", n + 1, "load"), "This cannot be lighter than that of the band before.")
        return self


AnyScore = Score | FormulaScore
