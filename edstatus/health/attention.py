from collections.abc import Iterator, Set

from django.urls import reverse

from edstatus.accounts.roles import EMS
from edstatus.attention.items import Action, Chip, Item, Rank
from edstatus.attention.sources import source
from edstatus.health import selectors
from edstatus.live.listeners import EMS_SCREENS


@source(EMS)
def stalled_paging(audiences: Set[str]) -> Iterator[Item]:
    if stalled := [each for each in selectors.lanes() if each.stalled]:
        yield Item(
            subject="paging",
            to=EMS_SCREENS,
            rank=Rank.URGENT,
            since=min(each.since for each in stalled),
            title=f"Paging is stalled by {', '.join(each.name for each in stalled)}",
            detail="People may not be getting pages: phone anything urgent.",
            link=reverse("status"),
            actions=(Action("Details", reverse("status")),),
            chip=Chip("Paging is stalled", "closed"),
            queued=True,
            icon="bell-off",
        )
