"""Whether a page would get to a unit's crew when nobody is looking at the portal."""

from collections import defaultdict
from collections.abc import Iterator

from django.db.models import F, QuerySet
from django.urls import reverse

from destinations.transports.models import Shift, Unit
from edstatus.accounts.models import User
from edstatus.core.prepared import Prepared
from edstatus.paging.reach import Gap, finds_gaps
from notifications.reach import Ways, causes, team_causes


def _shifts() -> QuerySet[Shift]:
    shifts = Shift.objects.filter(user__is_active=True, user__organization=F("unit__provider"))
    return shifts.select_related("user", "unit").order_by("unit__name")


@Prepared
def _shifts_on(unit_id: int) -> QuerySet[Shift]:
    return _shifts().filter(unit=unit_id)


def crews(only: Unit | None = None) -> dict[Unit, list[User]]:
    found = defaultdict(list)
    for shift in _shifts_on(only.pk) if only else _shifts():
        found[shift.unit].append(shift.user)
    return found


def pageable_crews() -> dict[int, set[int]]:
    """For each crewed unit, those of its crew whom a page would reach, on duty or not."""
    crewed = crews()
    missed = causes([each for crew in crewed.values() for each in crew], insist=True)
    return {unit.pk: {each.pk for each in crew} - missed.keys() for unit, crew in crewed.items()}


def unpageable_units(only: Unit | None = None) -> dict[int, str]:
    """The crewed units that an ordinary page would not reach, each with the cause."""
    return {unit.pk: f"its crew {cause}" for unit, cause in team_causes(crews(only)).items()}


@finds_gaps
def unit_gaps(ways: Ways) -> Iterator[Gap]:
    crewed = crews()
    for unit, cause in ways.team_causes(crewed).items():
        link = reverse("person-paging", args=[crewed[unit][0].pk])
        yield Gap("unit", f"unit:{unit.pk}", f"{unit} cannot be paged: its crew {cause}.", link)
