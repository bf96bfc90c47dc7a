"""Which column of an address file holds what. Needs no Django."""

from collections.abc import Collection, Mapping

from edstatus.files.columns import NOT_USED, Column, Columns, Sample
from edstatus.files.tables import plain

__all__ = ["COLUMNS", "NOT_USED", "PARTS"]

# With the names that NENA's data model, the National Address Database, OpenAddresses and Esri give them.
PARTS = {
    "address": Column(
        "Whole address", "fulladdress|fulladdr siteaddress|situsaddress|siteaddr streetaddress address|addr address1"
    ),
    "number": Column(
        "House number",
        "addnumber|addressnumber|addrnum|addnum housenumber|addrhousenumber|housenum|houseno|streetnumber|stnum number",
    ),
    "number_suffix": Column("Number's suffix", "addnumsuf|addrnumsuf|numbersuffix"),
    "direction": Column("Direction before", "stpredir|predirection|predir|prefixdirection direction|dir"),
    "type_before": Column("Street type before", "stpretyp|pretype"),
    "street": Column("Street", "stnamfull|fullstreetname stname|streetname|addrstreet street|roadname fullname road"),
    "type": Column("Street type", "stpostyp|streettype|sttype|posttype|streetsuffix suffix"),
    "direction_after": Column("Direction after", "stposdir|postdirection|postdir|sufdir"),
    "town": Column("Town", "postcomm|postcity|postalcity city|town|addrcity community|msagcomm municipality|incmuni"),
    "latitude": Column("Latitude", "pointslatitude latitude lat pointy|ycoord y"),
    "longitude": Column("Longitude", "pointslongitude longitude lon|long|lng pointx|xcoord x"),
}
_WHOLE_STREET = ("stnamfull", "fullstreetname", "fullname")
_IN_A_WHOLE_STREET = ("direction", "type_before", "type", "direction_after")


class AddressColumns(Columns):
    def candidates(self, headers: list[str], decided: Mapping[str, str], sample: Sample) -> dict[str, list[str]]:
        found = super().candidates(headers, decided, sample)
        if any(plain(each) in _WHOLE_STREET for each in found.get("street", ())):
            return {part: each for part, each in found.items() if part in decided or part not in _IN_A_WHOLE_STREET}
        return found

    def lacking(self, found: Collection[str]) -> list[str]:
        is_named = "address" in found or ("number" in found and "street" in found)
        return super().lacking(found) + ["address"] * (not is_named)

    def words(self, name: str) -> str:
        return "address, or number and street" if name == "address" else super().words(name)


COLUMNS = AddressColumns(PARTS, required=("latitude", "longitude"))
