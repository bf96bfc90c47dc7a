"""The few NEMSIS elements that are read, and what exports call them and their codes."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from edstatus.files.tables import plain


@dataclass(frozen=True)
class Element:
    number: str
    label: str
    headers: str  # a pattern, for a header in its `plain` form


_WHEN = "(date)?(and)?(time)?"
ELEMENTS = {
    "arrived": Element("eTimes.11", "Arrived at destination", f"(patient)?arriv(ed|al)(at)?destination{_WHEN}"),
    "transferred": Element("eTimes.12", "Transfer of care", f"(destination)?(patient)?transferof(patient)?care{_WHEN}"),
    "destination": Element(
        "eDisposition.01",
        "Destination name",
        "(destination|hospital|(receiving)?facility)(name)?((delivered)?transferredto(name)?)?",
    ),
    "destination_code": Element("eDisposition.02", "Destination code", "destination(transferredto)?code"),
    "service": Element("eResponse.05", "Type of service requested", "(typeofservice|servicetype)(requested)?"),
    "destination_type": Element("eDisposition.21", "Type of destination", "typeofdestination|destinationtype"),
    "uuid": Element("UUID", "Record's UUID", "(record|pcr|patientcarereport)uuid"),
    "number": Element("eRecord.01", "Report number", "(patientcarereport|e?pcr|report)(number|no|id)"),
    "agency": Element("eResponse.01", "Agency number", "(ems)?agency(number|id)?"),
    "unit": Element("eResponse.14", "Unit", "(ems)?unit(callsign)?"),
    "notified": Element("eTimes.03", "Incident date", f"date(time)?|unitnotified(bydispatch)?{_WHEN}"),
}
REQUIRED = ("arrived", "transferred")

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
    name = plain(header[:200])
    if numbered := re.search(r"(?<![a-z])(e[a-z]+)[ ._-]?(\d\d?)(?!\d)", header[:200].lower()):
        number = f"{numbered[1]}{numbered[2]:0>2}"
        if number.startswith(("etimes", "edisposition", "eresponse", "erecord")):
            return next((key for key, each in ELEMENTS.items() if plain(each.number) == number), None)
    for key, each in ELEMENTS.items():
        if name == plain(each.number) or re.fullmatch(f"(incident|response|disposition)?({each.headers})", name):
            return key
    return None


@lru_cache(500)
def code_for(element: str, text: str) -> str | None:
    """From a code, a label, or both. None if it is not recognised."""
    text = re.sub(r"(?<=\d)[ ,.](?=\d{3})", "", unicodedata.normalize("NFKC", text))  # a spreadsheet's separators
    if written := re.search(r"(?<!\d)0*([1-9]\d{6})(?!\d)", text, re.ASCII):
        return written[1]
    return next((code for code, label in LABELS[element].items() if re.fullmatch(label, plain(text))), None)
