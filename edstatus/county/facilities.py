"""Hospitals from a state or federal facility list. Each row is offered, or left out with a reason. Needs no Django."""

from collections.abc import Mapping
from dataclasses import dataclass
from string import capwords
from typing import IO, Any

from edstatus.county.geography import Point
from edstatus.county.schema import County
from edstatus.files.columns import Column, Columns, Layout
from edstatus.files.reading import FileError, without_controls
from edstatus.files.rows import OVERLONG, Row, Rows, line_of
from edstatus.files.tables import plain, whole_number

COLUMNS = Columns(
    {
        "name": Column("Name", "(facility|hospital|fac)name name facility|hospital"),
        "latitude": Column("Latitude", "latitude lat y"),
        "longitude": Column("Longitude", "longitude lon|lng|long x"),
        "city": Column("City", "(dba|facility)?city(town)? town"),
        "county": Column("County", "countyname county(parish)?"),
        "id": Column("State facility id", "state(facility)?id|(oshpd|hcai)id fac(ility)?(id|number)"),
        "helipad": Column("Helipad", "helipad|heliport"),
        "kind": Column("Kind", "erserviceleveldesc (facility|hospital)?type licensecategorydesc"),
        "status": Column("Open or closed", "facilitystatus(desc)? status"),
    },
    required=("name", "latitude", "longitude"),
)
# A row with no county is this county's if it is so near one of its hospitals. Farther than FAR_KM it is a namesake's.
NEAR_KM, FAR_KM, SAME_KM = 100, 500, 0.2
MOST_OFFERED = 300


@dataclass(frozen=True)
class Facility:
    where: str
    kind: str
    values: dict[str, Any]  # as a hospital's keys in the county file

    @property
    def about(self) -> str:
        helipad = "helipad" if self.values["helipad"] else "no helipad listed"
        return ", ".join(filter(None, [self.values["city"], self.kind, helipad]))


class FacilityList(Rows):
    def __init__(self, file: IO[bytes], name: str, county: County, chosen: Mapping[str, str] | None = None) -> None:
        super().__init__(COLUMNS, chosen or {})
        self.county = county
        self.facilities: list[Facility] = []
        self.faults: list[str] = []
        try:
            for row in self.read(file, name):
                where = line_of(row.sheet, row.line)
                if reason := self._offer(row, where):
                    self.ledger.leave_out(reason, f"{where}: {_text(row.fields['name'])}")
        except FileError as error:
            self.facilities, self.faults = [], list(error.messages)

    @property
    def layout(self) -> Layout:
        return min(self.layouts, key=lambda each: len(each.lacking))

    def _offer(self, row: Row, where: str) -> str | None:
        """Why not, if it is not."""
        cell = dict.fromkeys(COLUMNS.wanted, "") | {name: _text(each) for name, each in row.fields.items()}
        if row.is_overlong:
            return OVERLONG
        if cell["county"] and _county(cell["county"]) != _county(self.county.name):
            return f"Not in {self.county.name}"
        if not cell["name"]:
            return "Has no name"
        if plain(cell["status"]) in ("closed", "inactive", "suspended", "suspense"):
            return "Closed"
        if (point := _point(cell["latitude"], cell["longitude"])) is None:
            return "Has no latitude and longitude in degrees"
        name, state_id = _name(cell["name"]), whole_number(cell["id"])
        nearest = min(point.km_to(each) for each in self.county.hospitals)
        if nearest > (limit := FAR_KM if cell["county"] else NEAR_KM):
            return f"Over {limit} km from every hospital in the county file"
        if nearest < SAME_KM or self._is_known(name, state_id):
            return "Already in the county file, by its name, id or place"
        if any(plain(name) == plain(each.values["name"]) for each in self.facilities):
            return "Has the same name as an earlier row"
        if len(self.facilities) == MOST_OFFERED:
            return f"Past the first {MOST_OFFERED}"
        values = {"name": name, "city": _name(cell["city"]), **point.model_dump(), "state_facility_id": state_id}
        values["helipad"] = plain(cell["helipad"]) in ("y", "yes", "true", "1")
        self.facilities.append(Facility(where, _name(cell["kind"]), values))
        return None

    def _is_known(self, name: str, state_id: str) -> bool:
        known = self.county.destinations.values()
        names = [*(each.name for each in known), *(alias for each in self.county.hospitals for alias in each.aliases)]
        return plain(name) in map(plain, names) or state_id in {each.state_facility_id for each in known} - {""}


def _text(cell: str) -> str:
    text = " ".join(without_controls(cell).split())[:100]
    return "" if plain(text) in ("notavailable", "na", "null") else text


def _name(text: str) -> str:
    """Federal lists are all in capitals."""
    return capwords(text) if text.isupper() else text


def _county(name: str) -> str:
    return plain(name).removeprefix("countyof").removesuffix("county").removesuffix("parish")


def _point(*degrees: str) -> Point | None:
    try:
        latitude, longitude = (float(each.replace(",", ".").replace("\N{MINUS SIGN}", "-")) for each in degrees)
        return Point(latitude=round(latitude, 6), longitude=round(longitude, 6))
    except ValueError:
        return None
