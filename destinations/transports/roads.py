"""Travel times by road from an OSRM server's table service, with the estimate to fall back on."""

import json
from collections.abc import Mapping
from typing import TypeVar
from urllib.error import HTTPError
from urllib.request import urlopen

from django.conf import settings
from django.db import models

from destinations.rules.travel import estimate_minutes, minutes_between
from destinations.transports.patience import Patience
from edstatus.county.geography import Point
from edstatus.county.schema import County

K = TypeVar("K")

OSRM = Patience("road server", seconds=0.8, rest_seconds=30)
# Left alone, OSRM moves a point to the nearest road on its map, however far that is.
SNAP_METRES = 2000


class Travel(models.TextChoices):
    ROAD = "road", "by road"
    ESTIMATE = "estimate", "estimate"
    FLIGHT = "flight", "straight-line flight"


def travel_minutes(county: County, scene: Point, *, air: bool) -> tuple[dict[str, float], Travel]:
    if settings.OSRM_URL and not air and (by_road := OSRM.wait_for(lambda: _table(county, scene))):
        return by_road, Travel.ROAD
    return estimate_minutes(county, scene, air=air), Travel.FLIGHT if air else Travel.ESTIMATE


def minutes_to(county: County, origins: Mapping[K, Point], scene: Point) -> tuple[dict[K, float], Travel]:
    """For ground units on their way to a scene."""
    return {key: minutes_between(county, each, scene, air=False) for key, each in origins.items()}, Travel.ESTIMATE


def _table(county: County, scene: Point) -> dict[str, float] | None:
    """None unless every hospital has a route: road times and estimates cannot be ranked together."""
    points = [scene, *county.destinations.values()]
    coordinates = ";".join(f"{each.longitude:.6f},{each.latitude:.6f}" for each in points)
    radiuses = ";".join([str(SNAP_METRES)] * len(points))
    address = f"{settings.OSRM_URL}/table/v1/driving/{coordinates}?sources=0&radiuses={radiuses}"
    try:
        with urlopen(address, timeout=OSRM.seconds) as response:
            seconds = json.load(response)["durations"][0][1:]
    except HTTPError as error:
        with error:
            if error.code == 400:  # it is up, and has no road for this scene
                return None
        raise
    if not all(isinstance(each, int | float) and 0 <= each < 10**6 for each in seconds):
        return None
    return {slug: round(each / 60, 1) for slug, each in zip(county.destinations, seconds, strict=True)}
