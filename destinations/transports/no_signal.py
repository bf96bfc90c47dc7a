"""What a crew's phone keeps, so that it can list hospitals by drive time with no signal."""

from typing import Any

from destinations.rules.travel import travel_data
from edstatus.county.schema import County


def for_no_signal(county: County) -> dict[str, Any]:
    lists = {"key", "label", "set_by", "hospitals", "children_only", "time_critical", "needs_no_emergency", "bypass"}
    return {
        "travel": travel_data(county),
        "names": {slug: each.name for slug, each in county.destinations.items()},
        "helipads": [slug for slug, each in county.destinations.items() if each.helipad],
        "special_purpose": sorted(county.special_purpose),
        "scored": [slug for slug in county.by_slug if county.reports(slug)],
        "neighbours": {each.slug: each.phone for each in county.neighbours},
        "places": {name: [each.latitude, each.longitude] for name, each in county.named_points.items()},
        "categories": [each.model_dump(include=lists) for each in county.categories],
        "extremis": county.extremis.model_dump(),
        "patients": county.patients.model_dump(),
    }
