"""Calls that may be about the same patient. They only raise a warning: two people can fall ill in one house."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Q

from destinations.calls.addresses.finding import SAME_TOWN_KM
from destinations.calls.addresses.spelling import key_of
from destinations.calls.models import Call

# A caller who rings back after the call was closed is worth knowing of too.
RECENT = timedelta(hours=1)
SAME_SCENE_KM = 0.1
_PHONE = re.compile(r"(?:(\d{3})\W{0,2})?(\d{3})\W?(\d{4})(?!\d)")


@dataclass(frozen=True)
class Likeness:
    call: Call
    shared: list[str]

    def __str__(self) -> str:
        return f"{self.call}{', now closed,' * bool(self.call.outcome)} has the same {' and '.join(self.shared)}."


def similar_to(call: Call) -> list[Likeness]:
    if call.outcome:
        return []
    recent = Call.objects.filter(Q(outcome="") | Q(received_at__gt=call.received_at - RECENT))
    return among(call, recent.exclude(outcome=Call.Outcome.DUPLICATE).order_by("pk"))


def among(call: Call, others: Iterable[Call]) -> list[Likeness]:
    found = (Likeness(each, _shared(call, each)) for each in others if each != call)
    return [each for each in found if each.shared]


def _shared(one: Call, other: Call) -> list[str]:
    km = one.point.km_to(other.point) if one.point and other.point else None
    street = key_of(one.address.partition(",")[0])
    same_address = street and street == key_of(other.address.partition(",")[0]) and (km or 0) < 2 * SAME_TOWN_KM
    same_spot = one.located_by and other.located_by and km is not None and km < SAME_SCENE_KM
    true = {"address": same_address, "scene": same_spot and not same_address, "number": _same_number(one, other)}
    return [*filter(true.get, true)]


def _same_number(one: Call, other: Call) -> bool:
    """One of them may lack the area code."""
    return any(
        local == other_local and (area == other_area or "" in (area, other_area))
        for area, *local in _PHONE.findall(one.callback)
        for other_area, *other_local in _PHONE.findall(other.callback)
    )
