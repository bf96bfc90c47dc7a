"""A county's file of address points, row by row. Each row is used, or counted with its reason. Needs no Django."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from typing import IO, NamedTuple

from destinations.calls.addresses import geojson
from destinations.calls.addresses.columns import COLUMNS
from destinations.calls.addresses.spelling import key_of
from edstatus.county.geography import Point
from edstatus.files.reading import FileError, Problem, without_controls
from edstatus.files.rows import OVERLONG, Row, Rows, line_of
from edstatus.files.tables import Sheet, whole_number

MOST_ROWS = 2_000_000
LONGEST_STREET, LONGEST_TOWN = 120, 60
# How far past the county's outermost named place an address may lie: about 100 km.
MARGIN_DEGREES = 1.0
STREET_PARTS = ("number", "number_suffix", "direction", "type_before", "street", "type", "direction_after")
# What exporters write in an empty cell.
BLANKS = {"<Null>", "<null>", "NULL", "null", "None", "N/A", "#N/A", "nan", "NaN"}


class Address(NamedTuple):
    street: str  # with its number
    town: str
    latitude: float
    longitude: float


class Unusable(ValueError):
    """Why a row is left out."""


class Bounds:
    """A generous box round the county."""

    def __init__(self, known: Collection[Point]) -> None:
        latitudes, longitudes = [each.latitude for each in known], [each.longitude for each in known]
        self.south, self.north = min(latitudes) - MARGIN_DEGREES, max(latitudes) + MARGIN_DEGREES
        self.west, self.east = min(longitudes) - MARGIN_DEGREES, max(longitudes) + MARGIN_DEGREES

    def hold(self, latitude: float, longitude: float) -> bool:
        return self.south <= latitude <= self.north and self.west <= longitude <= self.east


class Reading(Rows):
    """One pass over a file, and what was found on the way."""

    def __init__(self, name: str, bounds: Bounds, chosen: Mapping[str, str]) -> None:
        super().__init__(COLUMNS, chosen, guess=False)
        self.name, self.bounds, self._is_json = name, bounds, False

    def addresses(self, file: IO[bytes]) -> Iterator[Address]:
        self._is_json = geojson.is_json(file)
        name = self.name
        for row in self.of_sheets([geojson.sheet(file, name)], name) if self._is_json else self.read(file, name):
            if self.ledger.rows > MOST_ROWS:
                raise FileError(name, [Problem(f"it has over {MOST_ROWS:,} rows")])
            try:
                yield self._address(row)
            except Unusable as error:
                shown = _tidy(", ".join(filter(None, row.fields.values())))[:150]
                self.ledger.leave_out(str(error), f"{self.where(name, row.sheet, row.line)}: {shown}")
        if self.strangers:
            raise FileError(name, [Problem(f'it has no column "{self.strangers[0]}"')])

    def where(self, name: str, sheet: Sheet, line: int) -> str:
        return f"Feature {line}" if self._is_json else line_of(sheet, line)

    def _address(self, row: Row) -> Address:
        if row.is_overlong:
            raise Unusable(OVERLONG)
        given = {part: text for part, text in row.fields.items() if text not in BLANKS}
        return Address(*_named(given), *self._position(given))

    def _position(self, row: dict[str, str]) -> tuple[float, float]:
        if not (row.get("latitude") and row.get("longitude")):
            raise Unusable("Has no point")
        try:
            latitude, longitude = _degrees(row["latitude"]), _degrees(row["longitude"])
        except ValueError:
            raise Unusable("Its latitude or longitude is not a decimal number") from None
        if self.bounds.hold(latitude, longitude):
            return latitude, longitude
        if self.bounds.hold(longitude, latitude):
            raise Unusable("Its latitude and longitude are the wrong way round")
        if self.bounds.hold(latitude, -longitude):
            raise Unusable("Its longitude has the wrong sign")
        if max(abs(latitude), abs(longitude)) > 360:
            raise Unusable("Its point is not in degrees: export the file in WGS 84 (EPSG:4326)")
        raise Unusable("Lies far outside the county")


def _named(row: dict[str, str]) -> tuple[str, str]:
    street, town = _tidy(row.get("address", "")), _tidy(row.get("town", ""))
    row = row | {"number": whole_number(_tidy(row.get("number", "")))}
    if not street:
        street = _tidy(" ".join([row.get(part, "") for part in STREET_PARTS])) if row.get("street") else ""
    elif street[0].isdigit() and "," in street:  # as in "100 Main St, Taft, CA 93268"
        street, after, *_ = (each.strip() for each in street.split(","))
        town = town or after
    elif row.get("number") and not street.startswith(row["number"]) and not row.get("street"):
        street = f"{row['number']} {street}"
    if not key_of(street).strip("0123456789 "):
        raise Unusable("Has no street")
    if len(street) > LONGEST_STREET or len(town) > LONGEST_TOWN:
        raise Unusable(f"Its address is over {LONGEST_STREET} characters, or its town over {LONGEST_TOWN}")
    return street, town


def _degrees(text: str) -> float:
    """A spreadsheet may write a negative in brackets, or with its sign behind."""
    text = _tidy(text).replace(",", ".").replace("\N{MINUS SIGN}", "-").removesuffix("°")
    return float(re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text))


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", without_controls(text)).split())
