"""The one badge that says how sick an ambulance's patient is."""

import re
from collections.abc import Collection

# The county file's keys that have a badge of their own, gravest first.
CATEGORIES = ("trauma", "stemi", "stroke")
# A Med-Alert describes a vehicle's load as "2 immediate, 1 minor", gravest first.
TRIAGED = re.compile(r"\d+ (immediate|delayed|minor)\b")


def acuity_of(findings: Collection[str], categories: Collection[str], urgent: bool, patient: str = "") -> str:
    """A kind for the acuity component, or nothing for an ordinary patient. `patient` is what the ED was told."""
    if any(each.endswith("arrest") for each in findings):
        return "arrest"
    if named := next((each for each in CATEGORIES if each in categories), None):
        return named
    triaged = found[1] if (found := TRIAGED.search(patient)) else ""
    if urgent and triaged != "immediate":
        return "critical"
    return triaged or ("obstetric" if "obstetrical" in categories else "")
