"""Points, distances and boundaries."""

from collections.abc import Sequence
from itertools import pairwise
from math import asin, cos, radians, sin, sqrt
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

EARTH_RADIUS_KM = 6371.0

Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]
Longitude = Annotated[float, Field(ge=-180, le=180, strict=True)]
Pair = tuple[float, float]  # latitude, longitude


def km_between(start: Pair, end: Pair) -> float:
    """Great-circle distance."""
    here, there, across = radians(start[0]), radians(end[0]), radians(end[1] - start[1])
    haversine = sin((there - here) / 2) ** 2 + cos(here) * cos(there) * sin(across / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine)))


class Frozen(BaseModel):
    """A value that is checked once. A misspelt field is an error, never a silent default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)


class Point(Frozen):
    latitude: Latitude
    longitude: Longitude

    @property
    def pair(self) -> Pair:
        return self.latitude, self.longitude

    def km_to(self, other: "Point") -> float:
        return km_between(self.pair, other.pair)

    def within(self, boundary: Sequence[tuple[float, float]]) -> bool:
        """Whether a ray eastwards crosses the boundary's (latitude, longitude) edges an odd number of times."""
        crossings = sum(
            self.longitude < x1 + (self.latitude - y1) * (x2 - x1) / (y2 - y1)
            for (y1, x1), (y2, x2) in pairwise([*boundary, boundary[0]])
            if (y1 > self.latitude) != (y2 > self.latitude)
        )
        return crossings % 2 == 1
