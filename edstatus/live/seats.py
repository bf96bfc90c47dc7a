"""Which stream shows which region, what it was last sent, and when that needs drawing again."""

import logging
import time
from collections.abc import Iterable, Set
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.live import bus
from edstatus.live.drawing import Drawing, Sitting

logger = logging.getLogger(__name__)

RETRY_SECONDS = 3


class Trouble(StrEnum):
    """What a screen is sent in place of a drawing."""

    REFUSED = "refused"
    FAILED = "failed"


Outcome = Drawing | Trouble


@dataclass(eq=False, slots=True)
class Seat:
    key: str
    user: User
    # By the monotonic clock: since when it has needed drawing, and when it is next drawn with no cue.
    dirty_since: float | None
    check_at: float = float("inf")
    shown: Outcome | None = None

    def show(self, outcome: Outcome) -> bool:
        """Whether it is news to this screen."""
        before, self.shown, self.dirty_since = self.shown, outcome, None
        if isinstance(outcome, Trouble):
            self.check_at = time.monotonic() + RETRY_SECONDS * (1 if outcome is Trouble.FAILED else 10)
            return outcome is not before
        self.check_at = time.monotonic() + outcome.check_seconds
        return not (isinstance(before, Drawing) and before.digest == outcome.digest)


def dirty(seats: Iterable[Seat], cues: Set[str]) -> list[Seat]:
    """Those that need drawing, by these cues or earlier ones, or by the clock.

    A screen that is showing something out of date comes before one that has only just joined.
    """
    moment, now, found = timezone.now(), time.monotonic(), []

    @cache  # hundreds of seats share one drawing
    def is_outdated(shown: Outcome | None) -> bool:
        if not isinstance(shown, Drawing):
            return bus.EVERYTHING in cues
        lapsed = shown.changes_at is not None and shown.changes_at <= moment
        return lapsed or bus.EVERYTHING in cues or not shown.cues.isdisjoint(cues)

    for seat in seats:
        if seat.dirty_since is None:
            if not is_outdated(seat.shown):
                continue
            seat.dirty_since = now
        found.append(seat)
    return sorted(found, key=lambda seat: (seat.shown is None, seat.dirty_since, seat.key))


def unchecked(seats: Iterable[Seat]) -> list[Seat]:
    """Those that have gone long with no cue, the longest first, each with all who share its drawing."""
    everyone, now = list(seats), time.monotonic()
    due = sorted((seat for seat in everyone if seat.check_at <= now), key=lambda seat: seat.check_at)
    groups: dict[object, list[Seat]] = {_group(seat): [] for seat in due}
    for seat in everyone if groups else ():
        groups.get(_group(seat), []).append(seat)
    return [seat for group in groups.values() for seat in group]


def _group(seat: Seat) -> object:
    return (seat.key, seat.shown.viewer) if isinstance(seat.shown, Drawing) else seat


def draw(seats: Iterable[Seat], seconds: float = float("inf")) -> dict[Seat, Outcome]:
    """In order, for about so long. It never stops among screens that could share a drawing."""
    sitting, stop_at = Sitting(), time.monotonic() + seconds
    outcomes: dict[Seat, Outcome] = {}
    broken: set[str] = set()
    sharing = None
    for seat in seats:
        if outcomes and seat.key != sharing and time.monotonic() > stop_at:
            break
        try:
            outcomes[seat] = outcome = sitting.draw(seat.key, seat.user)
            sharing = None if isinstance(outcome.viewer, User) else seat.key
        except (PermissionDenied, Http404):
            outcomes[seat] = Trouble.REFUSED
        except Exception:
            outcomes[seat], sharing = Trouble.FAILED, None
            if seat.shown is not Trouble.FAILED and seat.key not in broken:
                logger.exception("The live region %s could not be drawn", seat.key.partition("?")[0])
            broken.add(seat.key)
    return outcomes
