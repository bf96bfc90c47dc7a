"""When the plan's unit is far, and another that could help is near (Pinellas AD2, response mode coordination)."""

from collections.abc import Iterable
from typing import NamedTuple

from destinations.calls.fleet import Resource
from destinations.calls.models import Post

# Below this, the difference is within the error of an estimate.
FAR_MINUTES = 10


class Closer(NamedTuple):
    near: Resource
    far: Resource | None  # None when the plan has no unit to send


def beats(near: Resource, far: Resource) -> bool:
    """It would be there in half the time."""
    return None not in (near.minutes, far.minutes) and (far.minutes or 0) >= max(FAR_MINUTES, 2 * (near.minutes or 0))


def closer_unit(coming: list[Resource], units: Iterable[Resource], *, no_ambulance: bool = False) -> Closer | None:
    """The nearest free unit that beats all of those coming, or, as an ambulance, all of the ambulances among them.

    `no_ambulance` says that the plan wants one and has none. Any unit that can carry a patient then has no rival.
    """
    ambulances = [each for each in coming if each.post.role == Post.Kind.AMBULANCE]
    for each in units:
        if not each.free or each.minutes is None or each in coming or each.post.kind == Post.Kind.MENTAL_HEALTH:
            continue
        rivals = ambulances if (ambulances or no_ambulance) and each.post.role == Post.Kind.AMBULANCE else coming
        if all(beats(each, rival) for rival in rivals):
            return Closer(each, min(rivals, key=lambda rival: rival.minutes or 0, default=None))
    return None
