"""The rules for a census, shared by the form and the API."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError

from edstatus.county.schema import Score
from edstatus.hospitals.models import Report
from edstatus.hospitals.score import COUNTS, FIELDS, overload_score

MOST = 500
LABELS = {
    "med_surg_holds": "Med-surg holds",
    "icu_holds_1to1": "ICU holds, 1:1",
    "icu_holds_1to2": "ICU holds, 1:2",
    **{f"esi_{level}": f"ESI {level}" for level in range(1, 6)},
}


def range_fault(name: str, value: int) -> str | None:
    least = 1 if name == "staffed_beds" else 0
    return None if least <= value <= MOST else f"Enter a number from {least} to {MOST}."


def check(census: Mapping[str, int]) -> None:
    faults = {name: range_fault(name, census[name]) if name in census else "Enter a number." for name in FIELDS}
    if any(faults.values()):
        raise ValidationError({name: fault for name, fault in faults.items() if fault})


def oddities(rules: Score, census: Mapping[str, int], last: Report | None) -> list[str]:
    """What looks like a slip of the finger. None of it is refused: a bad night looks the same."""
    score, beds = overload_score(rules, census), census["staffed_beds"]
    if last is None:
        return [f"A score of {score} is far above full."] if score >= rules.full + 2 * rules.unusual_jump else []
    found = []
    if abs(score - last.score) >= rules.unusual_jump:
        most = max(COUNTS, key=lambda name: abs(census[name] - last.census[name]) * getattr(rules.weights, name))
        cause = f" {LABELS[most]} goes from {last.census[most]} to {census[most]}." * (
            census[most] != last.census[most]
        )
        found.append(f"The score goes from {last.score} to {score}.{cause}")
    fewer, more = sorted([beds, last.staffed_beds])
    if more >= 2 * fewer and more - fewer > 4:  # one nurse's four beds are never a surprise
        found.append(f"Staffed beds go from {last.staffed_beds} to {beds}.")
    return found
