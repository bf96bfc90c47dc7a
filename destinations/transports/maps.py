"""A link that opens directions in the device's own maps."""

from urllib.parse import quote

from edstatus.county.geography import Point


def directions(to: Point | str, user_agent: str) -> str:
    """To a hospital's coordinates, or to a facility by name."""
    place = quote(to, safe="") if isinstance(to, str) else f"{to.latitude},{to.longitude}"
    if "Android" in user_agent:
        return f"geo:0,0?q={place}"
    if any(device in user_agent for device in ("iPhone", "iPad", "Macintosh")):
        return f"https://maps.apple.com/?daddr={place}"
    return f"https://www.google.com/maps/dir/?api=1&destination={place}"
