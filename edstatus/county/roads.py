"""A road in the county file: a named line of points, with a speed for each stretch."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from edstatus.county.geography import Frozen, Latitude, Longitude, Pair, km_between
from edstatus.files.reading import FieldError

LONGEST_STRETCH_KM = 100
# Every trip is timed over the whole network, so these keep a decision fast.
MOST_KM = 20_000
MOST_JUNCTIONS = 600


class Road(Frozen):
    """Two-way. It joins another road only at a point that both list, so a bridge is not a junction."""

    name: Annotated[str, Field(min_length=1, max_length=100)]
    kmh: tuple[Annotated[float, Field(ge=5, le=200, strict=True)], ...]
    points: Annotated[tuple[tuple[Latitude, Longitude], ...], Field(min_length=2)]

    @property
    def speeds(self) -> tuple[float, ...]:
        """In km/h, one for each stretch."""
        return self.kmh * len(self.lengths) if len(self.kmh) == 1 else self.kmh

    @cached_property
    def lengths(self) -> tuple[float, ...]:
        """In km, one for each stretch."""
        return tuple(km_between(start, end) for start, end in pairwise(self.points))

    @property
    def km(self) -> float:
        return sum(self.lengths)

    @property
    def minutes(self) -> float:
        return sum(60 * km / kmh for km, kmh in zip(self.lengths, self.speeds, strict=True))

    @field_validator("kmh", mode="before", json_schema_input_type=float | list[float])
    @classmethod
    def _one_speed_or_several(cls, kmh: object) -> object:
        return kmh if isinstance(kmh, list | tuple) else (kmh,)

    @model_validator(mode="after")
    def _a_speed_for_each_stretch(self) -> Self:
        if len(self.kmh) not in (1, len(self.lengths)):
            raise FieldError(
                ("kmh",),
                f"{self.name} has {len(self.points)} points and {len(self.kmh)} speeds. "
                f"Give one speed for the whole road, or one for each stretch between points: {len(self.lengths)}.",
            )
        return self

    @model_validator(mode="after")
    def _no_stray_point(self) -> Self:
        for n, km in enumerate(self.lengths):
            if km > LONGEST_STRETCH_KM:
                raise FieldError(
                    ("points",),
                    f"{self.name} jumps {km:,.0f} km from {list(self.points[n])} to {list(self.points[n + 1])}. "
                    f"Check those coordinates, or add points so that no stretch is over {LONGEST_STRETCH_KM} km.",
                )
        return self


def junctions(roads: Iterable[Road]) -> list[Pair]:
    """The points that are listed more than once."""
    return [point for point, times in Counter(each for road in roads for each in road.points).items() if times > 1]


def require_modest(roads: tuple[Road, ...]) -> None:
    advice = "Keep to the highways here, and use an OSRM server for a whole street map."
    if (km := sum(road.km for road in roads)) > MOST_KM:
        raise FieldError(("roads", 0), f"The roads come to {km:,.0f} km, and the most is {MOST_KM:,}. {advice}")
    if (count := len(junctions(roads))) > MOST_JUNCTIONS:
        raise FieldError(("roads", 0), f"The roads have {count} junctions, and the most is {MOST_JUNCTIONS}. {advice}")
