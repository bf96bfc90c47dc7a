from collections.abc import Collection, Iterator, Set
from typing import Any

from django.dispatch import receiver

from edstatus.accounts.roles import Role
from edstatus.county.selectors import current_version
from edstatus.hospitals import drawing
from edstatus.hospitals.board import board
from edstatus.hospitals.serializers import status_json
from edstatus.hospitals.services import county
from edstatus.live.listeners import PROGRAMS, SCREENS, Listener
from edstatus.live.sources import Channel, Items, first_source, fragments, listening


@first_source
def statuses(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    version = current_version()
    hospitals = board(version.county)
    if PROGRAMS in audiences:
        yield Channel(PROGRAMS, "board", "hospitals"), {each.slug: status_json(each) for each in hospitals}
    if SCREENS in audiences:
        shared = {
            "banners": drawing.banners(version.county, hospitals),
            **drawing.marks(version.number, hospitals),
        }
        yield fragments(SCREENS, "board", {**shared, **drawing.rows(version.county, hospitals)})


@receiver(listening)
def note_attendance(listeners: Collection[Listener], **kwargs: Any) -> None:
    """A wall display does not count: it is always on, and nobody can answer from it."""
    staff = (each for each in listeners if each.role == Role.ED_STAFF and SCREENS in each.audiences)
    county.mark_attended({each.organization_id for each in staff})
