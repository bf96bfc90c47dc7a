"""Which column of an address file holds what. Needs no Django."""

from collections.abc import Mapping
from typing import NamedTuple

from edstatus.files.tables import plain

NOT_USED = "-"


class Part(NamedTuple):
    label: str
    headers: str  # the most exact first; those joined by | are as good as each other


# With the names that NENA's data model, the National Address Database, OpenAddresses and Esri give them.
PARTS = {
    "address": Part(
        "Whole address", "fulladdress|fulladdr siteaddress|situsaddress|siteaddr streetaddress address|addr address1"
    ),
    "number": Part(
        "House number",
        "addnumber|addressnumber|addrnum|addnum housenumber|addrhousenumber|housenum|houseno|streetnumber|stnum number",
    ),
    "number_suffix": Part("Number's suffix", "addnumsuf|addrnumsuf|numbersuffix"),
    "direction": Part("Direction before", "stpredir|predirection|predir|prefixdirection direction|dir"),
    "type_before": Part("Street type before", "stpretyp|pretype"),
    "street": Part("Street", "stnamfull|fullstreetname stname|streetname|addrstreet street|roadname fullname road"),
    "type": Part("Street type", "stpostyp|streettype|sttype|posttype|streetsuffix suffix"),
    "direction_after": Part("Direction after", "stposdir|postdirection|postdir|sufdir"),
    "town": Part("Town", "postcomm|postcity|postalcity city|town|addrcity community|msagcomm municipality|incmuni"),
    "latitude": Part("Latitude", "pointslatitude latitude lat pointy|ycoord y"),
    "longitude": Part("Longitude", "pointslongitude longitude lon|long|lng pointx|xcoord x"),
}
_RANKS = {
    header: (part, rank)
    for part, each in PARTS.items()
    for rank, equals in enumerate(each.headers.split())
    for header in equals.split("|")
}
_WHOLE_STREET = ("stnamfull", "fullstreetname", "fullname")


class Unclear(ValueError):
    """Someone must say which column is which."""


class Lacking(Unclear):
    """This sheet holds no addresses, as far as its headers show."""


def part_of(header: str) -> str | None:
    return _rank(header)[0] or None


def choose(header: list[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """Each part's place in a row. A column that someone chose wins, and then the most exact header."""
    found: dict[str, list[int]] = {}
    for part in PARTS:
        if wanted := chosen.get(part):
            found[part] = [at for at, each in enumerate(header) if wanted != NOT_USED and each == wanted]
            if not found[part] and wanted != NOT_USED:
                raise Lacking(f'it has no column "{wanted}"')
        else:
            ranked = [(_rank(each)[1], at) for at, each in enumerate(header) if part_of(each) == part]
            ranked = [(rank, at) for rank, at in ranked if header[at] not in chosen.values()]
            found[part] = [at for rank, at in ranked if rank == min(ranked)[0]]
    lacking = [part for part in ("latitude", "longitude") if not found[part]]
    lacking += [] if found["address"] or (found["number"] and found["street"]) else ["address, or number and street"]
    if lacking:
        raise Lacking(f"no column was found for the {' or the '.join(lacking)}")
    if found["street"] and plain(header[found["street"][0]]) in _WHOLE_STREET:
        found |= {part: [] for part in ("direction", "type_before", "type", "direction_after") if not chosen.get(part)}
    for part, places in found.items():
        if len(places) > 1:
            names = " and ".join(f'"{header[at]}"' for at in places)
            raise Unclear(f"{names} could each be the {PARTS[part].label.lower()}")
    return {part: places[0] for part, places in found.items() if places}


def _rank(header: str) -> tuple[str, int]:
    """A remark in brackets, as in "Latitude (WGS84)", makes a header a little less exact."""
    if exact := _RANKS.get(plain(header)):
        return exact[0], 2 * exact[1]
    part, rank = _RANKS.get(plain(header.partition("(")[0]), ("", 0))
    return part, 2 * rank + 1
