"""Whether a page would get to a unit's crew when nobody is looking at the portal."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from django.db.models import F, QuerySet

from destinations.transports.models import Shift, Transport, Unit
from edstatus.core.prepared import Prepared
from edstatus.paging.reach import Gap, finds_gaps, page_of
from notifications.addressing import Person
from notifications.reach import Ways, causes, team_causes


class Crewed(NamedTuple):
    pk: int
    name: str


def _shifts() -> QuerySet[Shift, tuple[int, str, int, str]]:
    shifts = Shift.objects.filter(user__is_active=True, user__organization=F("unit__provider"))
    return shifts.order_by("unit__name").values_list("unit", "unit__name", "user", "user__email")


@Prepared
def _shifts_on(unit_id: int) -> QuerySet[Shift, tuple[int, str, int, str]]:
    return _shifts().filter(unit=unit_id)


def crews(only: Unit | None = None) -> dict[Crewed, list[Person]]:
    """Plain values, since on-call staff's queue reads every crew in the county each time that it is drawn."""
    found = defaultdict(list)
    for unit_id, name, user_id, email in _shifts_on(only.pk) if only else _shifts():
        found[Crewed(unit_id, name)].append(Person(user_id, email))
    return found


def pageable_crews() -> dict[int, set[int]]:
    """For each crewed unit, those of its crew whom a page would reach, on duty or not."""
    crewed = crews()
    missed = causes([each for crew in crewed.values() for each in crew], insist=True)
    return {unit.pk: {each.pk for each in crew} - missed.keys() for unit, crew in crewed.items()}


def out_of_reach(trips: Collection[Transport]) -> list[str]:
    """The names of their units that no page would get to, with those that nobody is signed on to."""
    reached = pageable_crews() if trips else {}
    return list(dict.fromkeys(each.unit.name for each in trips if not reached.get(each.unit_id)))


def unpageable_units(only: Unit | None = None) -> dict[int, str]:
    """The crewed units that an ordinary page would not reach, each with the cause."""
    return {unit.pk: f"its crew {cause}" for unit, cause in team_causes(crews(only)).items()}


@finds_gaps
def unit_gaps(ways: Ways) -> Iterator[Gap]:
    crewed = crews()
    for unit, cause in ways.team_causes(crewed).items():
        link = page_of(crewed[unit][0].pk)
        yield Gap("unit", f"unit:{unit.pk}", f"{unit.name} cannot be paged: its crew {cause}.", link)
