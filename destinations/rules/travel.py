"""Travel time from a straight line, for when nothing better is known."""

from edstatus.county.geography import Point
from edstatus.county.schema import County


def estimate_minutes(county: County, scene: Point, *, air: bool) -> dict[str, float]:
    """To a tenth of a minute, so that hospitals a few streets apart do not tie."""
    travel, minutes = county.travel, {}
    for slug, hospital in county.by_slug.items():
        straight = scene.km_to(hospital)
        road = straight * travel.road_factor
        town = min(road, travel.town_km)
        hours = straight / travel.air_kmh if air else town / travel.town_kmh + (road - town) / travel.highway_kmh
        minutes[slug] = round(hours * 60, 1)
    return minutes
