"""A destination as a crew names it: one of the county's hospitals, or a neighbour."""

from typing import Any

from django.core.exceptions import ValidationError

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
