"""Asking an OSRM server's table service."""

import json
from collections.abc import Mapping
from typing import TypeVar
from urllib.error import HTTPError
from urllib.request import urlopen

from edstatus.county.geography import Point

K = TypeVar("K")

# Left alone, OSRM moves a point to the nearest road on its map, however far that is.
SNAP_METRES = 2000


def minutes(server: str, scene: Point, others: Mapping[K, Point], *, inbound: bool, timeout: float) -> dict[K, float]:
    """From the scene to each of `others`, or towards it if `inbound`. Leaves out any that the map cannot reach."""
    coordinates = ";".join(f"{each.longitude:.6f},{each.latitude:.6f}" for each in (scene, *others.values()))
    # One point beyond its radius fails the whole table. So only the scene has one, and the rest are checked below.
    radiuses = ";".join([str(SNAP_METRES), *["unlimited"] * len(others)])
    ours, theirs = ("destinations", "sources") if inbound else ("sources", "destinations")
    address = f"{server}/table/v1/driving/{coordinates}?{ours}=0&radiuses={radiuses}&generate_hints=false"
    try:
        with urlopen(address, timeout=timeout) as response:
            table = json.load(response)
    except HTTPError as error:
        with error:
            if error.code == 400:  # it is up, and has no road for this scene
                return {}
        raise
    durations = [row[0] for row in table["durations"]] if inbound else table["durations"][0]
    moved = [each.get("distance", 0) for each in table.get(theirs, [{}] * len(durations))]
    return {
        key: round(seconds / 60, 1)
        for key, seconds, metres in zip(others, durations[1:], moved[1:], strict=True)
        if isinstance(seconds, int | float) and 0 <= seconds < 10**6 and metres <= SNAP_METRES
    }
