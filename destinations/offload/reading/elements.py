"""The few NEMSIS elements that are read, and what exports call them and their codes."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from edstatus.files.tables import plain
from edstatus.files.zones import without_zone


@dataclass(frozen=True)
class Element:
    number: str
    label: str
    headers: str  # a pattern, for a header in its `plain` form
    exact: str = ""  # patterns for the more exact of those, the most exact first, with spaces between


_WHEN = "(date)?(and)?(time)?"
ELEMENTS = {
    "arrived": Element("eTimes.11", "Arrived at destination", f"(patient)?arriv(ed|al)(at)?destination{_WHEN}"),
    "transferred": Element("eTimes.12", "Transfer of care", f"(destination)?(patient)?transferof(patient)?care{_WHEN}"),
    "destination": Element(
        "eDisposition.01",
        "Destination name",
        "(destination|hospital|(receiving)?facility)(name)?((delivered)?transferredto(name)?)?",
        "destination.+ destination receiving.+",
    ),
    "destination_code": Element("eDisposition.02", "Destination code", "destination(transferredto)?code"),
    "service": Element(
        "eResponse.05", "Type of service requested", "(typeofservice|servicetype)(requested)?", ".+requested"
    ),
    "destination_type": Element(
        "eDisposition.21", "Type of destination", "typeofdestination|destinationtype", "type.+"
    ),
    "uuid": Element("UUID", "Record's UUID", "(record|pcr|patientcarereport)uuid"),
    "number": Element(
        "eRecord.01",
        "Report number",
        "(patientcarereport|e?pcr|report)(number|no|id|key)",
        "(patientcarereport|e?pcr)(number|no) report(number|no) .*(pcr|carereport)id .+id",
    ),
    "agency": Element("eResponse.01", "Agency number", "(ems)?agency(number|id)?", ".+number .+id"),
    "agency_name": Element("eResponse.02", "Agency name", "((ems)?agency|provider|ambulance(service|company))(name)?"),
    "unit": Element("eResponse.14", "Unit", "(ems)?unit(callsign)?", ".+callsign ems.+"),
    "notified": Element(
        "eTimes.03", "Incident date", f"date(time)?|unitnotified(bydispatch)?{_WHEN}", "unitnotified.* datetime"
    ),
}
REQUIRED = ("arrived", "transferred")

NUMBERED = re.compile(r"(?<![a-z])(e(?:times|disposition|response|record))[ ._-]?(\d\d?)(?!\d)")
# Words of a column that was worked out from a time, such as "Minutes to eTimes.12".
_COMPUTED = re.compile(
    r"(?<![a-z])(min(ute)?s?|sec(ond)?s?|hours?|hrs?|duration|interval|elapsed|diff(erence)?|minus|lag|delay|apot"
    r"|flag|missing|valid|has|until|since|before|after|weekday|month|year)(?![a-z])"
)
NOT_VALUES = re.compile(r"(nv)?770100[135]|not(recorded|applicable|reporting|reported|known)|na|null|none|nat|nan|")

_SERVICES = {
    "2205001": "911(response)?(scene)?|emergencyresponse(primaryresponsearea)?",
    "2205003": "(emergencyresponse)?intercept",
    "2205005": "interfacilitytransport|hospitaltohospitaltransfer",
    "2205007": "(otherroutine)?medicaltransport",
    "2205009": "(emergencyresponse)?mutualaid",
    "2205011": "publicassistance.*",
    "2205013": "standby",
    "2205015": "hospitaltononhospital.*",
    "2205017": "nonhospitalfacilitytononhospital.*",
    "2205019": "nonhospitalfacilitytohospital.*",
    "2205021": "supportservices",
    "2205023": "nonpatientcarerescue.*",
    "2205025": "crewtransportonly",
    "2205027": "transportoforgans.*",
    "2205029": "mortuaryservices",
    "2205031": "mobileintegrated.*",
    "2205033": "evaluationforspecial.*",
    "2205035": "administrativeoperations",
}
_DESTINATIONS = {
    "4221001": "home",
    "4221003": "(hospital)?(emergency(department|dept|room)|ed|er)",
    "4221005": "hospitalnonemergency.*",
    "4221007": "(medicaloffice)?clinic",
    "4221009": "morgue.*",
    "4221011": "nursinghomeassistedliving.*",
    "4221013": "other",
    "4221015": "otheremsresponderair",
    "4221017": "otheremsresponderground",
    "4221019": "policejail",
    "4221021": "urgentcare",
    "4221023": "freestandingemergency.*",
    "4221025": "dialysis.*",
    "4221027": "diagnostic.*",
    "4221029": "assistedliving.*",
    "4221031": "mentalhealth.*",
    "4221033": "nursinghome",
    "4221035": "otherrecurring.*",
    "4221037": "physicalrehab.*",
    "4221039": "drugandoralcohol.*",
    "4221041": "skillednursing.*",
}
LABELS = {"service": _SERVICES, "destination_type": _DESTINATIONS}


def element_named(header: str) -> str | None:
    return found[0] if (found := rank_of(header)) else None


def rank_of(header: str) -> tuple[str, float] | None:
    """The element that a header names, and how loosely. Any with its NEMSIS number is more exact than any without."""
    header = without_zone(unicodedata.normalize("NFKC", header[:200])).lower()
    numbers = {f"{section}{n:0>2}" for section, n in NUMBERED.findall(header)}
    words = NUMBERED.sub(" ", header)
    if not numbers:
        remarked = _by_name(re.sub(r"[(\[].*", "", words)) if not _COMPUTED.search(words) else None
        return _by_name(words) or (remarked and (remarked[0], remarked[1] + 0.5))
    name = next((key for key, each in ELEMENTS.items() if {plain(each.number)} == numbers), None)
    if name is None or (name in (*REQUIRED, "notified") and _COMPUTED.search(words)):
        return None
    return name, 0 if not plain(words) else 1 if (_by_name(words) or ("",))[0] == name else 2


def _by_name(header: str) -> tuple[str, float] | None:
    text = plain(header)
    for key, each in ELEMENTS.items():
        if text == plain(each.number):
            return key, 0
        before = f"{_WHEN}(?:of)?" if key in REQUIRED else ""
        if found := re.fullmatch(f"(?P<section>incident|response|disposition)?{before}(?P<name>{each.headers})", text):
            tiers = [*each.exact.split(), ".*"]
            tier = next(n for n, pattern in enumerate(tiers) if re.fullmatch(pattern, found["name"]))
            return key, 3 + tier + 0.25 * (not found["section"])
    return None


@lru_cache(500)
def code_for(element: str, text: str) -> str | None:
    """From a code, a label, or both. None if it is not recognised."""
    text = re.sub(r"(?<=\d)[ ,.](?=\d{3})", "", unicodedata.normalize("NFKC", text))  # a spreadsheet's separators
    if written := re.search(r"(?<!\d)0*([1-9]\d{6})(?!\d)", text, re.ASCII):
        return written[1]
    return next((code for code, label in LABELS[element].items() if re.fullmatch(label, plain(text))), None)
