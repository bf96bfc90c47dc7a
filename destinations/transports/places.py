"""A destination as a crew names it: one of the county's hospitals, or a neighbour."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError

from destinations.rules.inputs import Patient
from edstatus.county.selectors import current_county
from edstatus.hospitals.selectors import find_hospital


def with_place(values: dict[str, Any]) -> dict[str, Any]:
    """Turns the slug under `hospital` into the `hospital` and `neighbour` that the services take."""
    slug = values.get("hospital") or ""
    if any(each.slug == slug for each in current_county().neighbours):
        return values | {"hospital": None, "neighbour": slug}
    hospital = find_hospital(slug) if slug else None
    if slug and hospital is None:
        raise ValidationError({"hospital": f'There is no hospital "{slug}".'})
    return values | {"hospital": hospital}


def refusal(slug: str, patients: Iterable[Patient] | None) -> str:
    """Why a special-purpose facility cannot take them all, if it cannot. None is for patients with no answers."""
    county = current_county()
    if slug not in county.special_purpose or (patients and all(each.is_taken_by(slug, county) for each in patients)):
        return ""
    return f"{county.by_slug[slug].name}: {county.purpose_of(slug)}."


def require_taken(slug: str, patients: Iterable[Patient] | None) -> None:
    """The one limit on the attendant's last word: no reason makes such a facility an emergency department."""
    if cause := refusal(slug, patients):
        raise ValidationError({"hospital": cause})
