from collections.abc import Iterator, Set

from destinations.maps.ground import Json, outline
from destinations.maps.marks import Marks
from edstatus.accounts.roles import PEOPLE
from edstatus.county.selectors import current_county
from edstatus.live.listeners import who_asked
from edstatus.live.sources import Channel, Items, unhurried_source

MAP = "map"


@unhurried_source
def marks(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    """Only a browser that has opened a map asks for these, so most of the time there is nothing to read."""
    viewers = {audience: each for audience, each in who_asked(MAP, audiences).items() if each.role in PEOPLE}
    if not viewers:
        return
    now = Marks(current_county())
    yield _channel(MAP, "ground", [{"id": outline()["version"]}])
    yield _channel(MAP, "hospitals", now.hospitals())
    for audience, viewer in viewers.items():
        yield _channel(audience, "units", now.units_for(viewer))
        yield _channel(audience, "scenes", now.scenes_for(viewer))


def _channel(audience: str, kind: str, items: list[Json]) -> tuple[Channel, Items]:
    return Channel(audience, "map", f"map_{kind}"), {each["id"]: each for each in items}
