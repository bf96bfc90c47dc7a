"""Where a call is. The latest word on it wins, and an exact position never outlives the address that gave it."""

import re
from collections.abc import Collection

from destinations.calls.addresses import finding
from destinations.calls.addresses.reading import Bounds
from destinations.calls.addresses.spelling import key_of
from destinations.calls.models import Call
from edstatus.county.geography import Point
from edstatus.county.schema import County

Source = Call.Source
COORDINATES = re.compile(r"(?<![\d.])(-?[0-8]?\d\.\d+), *(-?(?:1[0-7]\d|\d\d?)\.\d+)", re.ASCII)
SAME_SPOT_KM = 0.005


def is_about(county: County, point: Point) -> bool:
    return Bounds(county.named_points.values()).hold(point.latitude, point.longitude)


def locate(call: Call, county: County, *, changed: Collection[str], address_was: str, pin: Point | None) -> None:
    """Sets its position after a change. `pin` was tapped on the map, or chosen among the county's addresses."""
    near = county.named_points.get(call.place)
    if pin:
        listed = any(pin.km_to(each.point) < SAME_SPOT_KM for each in finding.matches(call.address)[0])
        point: Point | None = pin
        source: str = Source.ADDRESS if listed else Source.MAP
    elif not {"address", "place"} & set(changed) or _still_holds(call, county, changed, address_was):
        return
    elif typed := _typed(call.address, county):
        point, source = typed, Source.COORDINATES
    elif found := finding.only_match(call.address, near):
        point, source = found.point, Source.ADDRESS
    else:
        point, source = near, ""
    call.position, call.located_by = point and point.model_dump(include={"latitude", "longitude"}), source
    if point and source and not _is_near(county, point, call.place):
        call.place = ""  # or the crew would be told of two places


def to_navigate(call: Call, county: County) -> str:
    """For a maps app, which would take a bare "100 Main St" to whichever town it knows best."""
    point = call.point
    if point and (call.located_by or _typed(call.address, county) or not call.address):
        return f"{point.latitude},{point.longitude}"
    towns = [each for each in county.places if point]
    # A hospital is no town, and "Bakersfield, east" is in Bakersfield.
    town = min(towns, key=point.km_to).name.partition(",")[0] if point and towns else call.place
    named = f" {key_of(call.address)}".endswith(f" {key_of(town)}")
    return ", ".join(filter(None, [call.address, "" if named else town, county.name]))


def _typed(address: str, county: County) -> Point | None:
    """Two numbers that are nowhere near the county, as in "1.5, 2.5 miles on", are no position."""
    pairs = (Point(latitude=float(y), longitude=float(x)) for y, x in COORDINATES.findall(address))
    return next((each for each in pairs if is_about(county, each)), None)


def _still_holds(call: Call, county: County, changed: Collection[str], address_was: str) -> bool:
    """An exact position stands when a remark is added to its address, or when a place close by is named."""
    if not (call.point and call.located_by in (Source.ADDRESS, Source.MAP)) or _typed(call.address, county):
        return False
    if "place" in changed and not _is_near(county, call.point, call.place):
        return False
    if "address" in changed and finding.only_match(call.address, county.named_points.get(call.place)):
        return False
    if call.located_by == Source.ADDRESS and "," not in address_was and "address" in changed:
        return False  # it named no town, and what was added may be one
    return f"{key_of(call.address)} ".startswith(f"{key_of(address_was)} ".lstrip())


def _is_near(county: County, point: Point, place: str) -> bool:
    named = county.named_points.get(place)
    nearest = min(map(point.km_to, county.named_points.values()))
    return named is None or point.km_to(named) < nearest + finding.SAME_TOWN_KM
