from collections.abc import Iterator, Set

from django.urls import reverse

from edstatus.accounts.roles import EMS
from edstatus.attention.items import Action, Item, Rank
from edstatus.attention.sources import source
from edstatus.live.listeners import EMS_SCREENS
from edstatus.paging import reach

# More than this many EDs, or units, make one item, so that they do not bury the rest of the queue.
MOST_APART = 3
PLURALS = {"ed": "EDs", "unit": "crewed units", "shift": "people on the roster"}


@source(EMS, queue_only=True)
def gaps_in_reach(audiences: Set[str]) -> Iterator[Item]:
    found = reach.gaps()
    for kind in dict.fromkeys(each.kind for each in found):
        alike = [each for each in found if each.kind == kind]
        if len(alike) > MOST_APART:
            alike = [reach.Gap(kind, kind, f"{len(alike)} {PLURALS[kind]} cannot be paged.", reverse("reach"))]
        for gap in alike:
            title, _, why = gap.text.rpartition(": ") if ": " in gap.text else (gap.text.removesuffix("."), "", "")
            yield Item(
                subject=f"unreachable:{gap.key}",
                to=EMS_SCREENS,
                rank=Rank.URGENT if gap.pressing else Rank.LATE if kind == "shift" else Rank.NEWS,
                title=title,
                detail=why[:1].upper() + why[1:],
                actions=(Action("See why", gap.link),),
                queued=True,
            )
