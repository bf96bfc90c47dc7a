"""The part of the map that stands still. A browser fetches it once, and again only when its version changes."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any
from zlib import crc32

from destinations.maps import selectors
from destinations.maps.names import short_names
from edstatus.county.geography import Point
from edstatus.county.schema import County
from edstatus.county.selectors import current_version

Json = dict[str, Any]


def at(point: Point) -> list[float]:
    return [point.latitude, point.longitude]


def outline() -> Json:
    """What an administrator can change, with a `version` that covers the county file too."""
    tiles = selectors.tiles()
    added = {
        "layers": [{"id": pk, "name": name} for pk, name in selectors.layer_names()],
        "tiles": tiles and {"url": tiles.url, "attribution": tiles.attribution},
    }
    return added | {"version": f"{crc32(repr((current_version().digest, added)).encode()):08x}"}


def ground(county: County) -> Json:
    short = short_names(county)
    return outline() | {
        "bounds": bounds(county.named_points.values()),
        "metro": county.metro and {"name": county.metro.name, "boundary": county.metro.boundary},
        "key": list(_key(county)),
        "roads": [{"name": each.name, "points": each.points} for each in county.roads],
        "hospitals": [at(each) for each in county.hospitals],
        "places": [{"name": each.name, "at": at(each)} for each in county.places],
        "neighbours": [
            {"id": each.slug, "name": each.name, "label": short[each.slug], "city": each.city, "at": at(each)}
            for each in county.neighbours
        ],
    }


def _key(county: County) -> Iterator[tuple[str, str]]:
    """Each look that one of this county's hospitals can have, in the county's own words."""
    if county.score:
        for load, bands in groupby(county.score.bands, key=lambda each: each.load):
            first, *rest = (each.label for each in bands)
            yield load, f"{first} to {rest[-1].lower()}" if rest else first
        yield "unknown", "Unknown"
    if county.score is None or county.special_purpose:
        yield "open", "Open"
    if county.statuses:
        yield "avoid", f"Open, with {' or '.join(each.label for each in county.statuses)}"
    yield "closed", "Closed"


def bounds(points: Iterable[Point]) -> list[list[float]]:
    """The south-west corner and the north-east one."""
    latitudes, longitudes = zip(*map(at, points), strict=True)
    return [[min(latitudes), min(longitudes)], [max(latitudes), max(longitudes)]]
