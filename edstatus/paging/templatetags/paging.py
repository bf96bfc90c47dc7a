from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import Model
from django.utils import timezone

from edstatus.county.selectors import current_county
from edstatus.live.regions import shared
from edstatus.paging.feeds import PROGRESS
from edstatus.web.components import component
from notifications import progress
from notifications.progress import Progress, Stage

register = template.Library()

STEPS = {Stage.SENT: "Sent", Stage.DELIVERED: "Delivered", Stage.ACKNOWLEDGED: "Acknowledged"}
MOST_NAMED = 2


@shared
def _progress(names: frozenset[str]) -> dict[str, Progress]:
    return progress.of(names)


@component(register)
def paging_progress(
    about: str | Progress, pk: int = 0, who: str = "On-call staff", among: Iterable[Model] = ()
) -> dict[str, Any]:
    """Of the pages whose alarm or key is `<about>:<pk>`. In a list, `among` has all of its rows read at once."""
    name = f"{about}:{pk}"
    names = frozenset({name, *(f"{about}:{each.pk}" for each in among)})
    found = about if isinstance(about, Progress) else _progress(names).get(name)
    if found is None:
        return {"cue": PROGRESS}
    reached, unnamed = list(Stage).index(found.stage), len(found.people) - MOST_NAMED
    named = ", ".join(found.people[:MOST_NAMED]) + (f" and {unnamed} more" if unnamed > 0 else "")
    return {
        "cue": PROGRESS,
        "progress": found,
        "who": who,
        "named": named or "a group pager",
        "steps": [(label, list(Stage).index(stage) <= reached) for stage, label in STEPS.items()],
        "county": current_county(),
    }


@register.simple_tag
def example_progress(stage: str, *people: str) -> Progress:
    """For the gallery."""
    return Progress(Stage(stage), timezone.now(), timezone.now(), people)
