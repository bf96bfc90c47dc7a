from collections.abc import Iterator, Set

from edstatus.county.selectors import current_version
from edstatus.hospitals import drawing
from edstatus.hospitals.board import board
from edstatus.hospitals.serializers import status_json
from edstatus.live.listeners import PROGRAMS, SCREENS
from edstatus.live.sources import Channel, Items, first_source, fragments


@first_source
def statuses(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    version = current_version()
    hospitals = board(version.county)
    if PROGRAMS in audiences:
        yield Channel(PROGRAMS, "board", "hospitals"), {each.slug: status_json(each) for each in hospitals}
    if SCREENS in audiences:
        marks = drawing.marks(version.number)
        yield fragments(SCREENS, "board", {**marks, **drawing.rows(version.county, hospitals)})
