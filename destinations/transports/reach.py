"""Whether a page would get to a unit's crew when nobody is looking at the portal."""

from django.db.models import F

from destinations.transports.models import Shift, Unit
from notifications import addressing
from notifications.models import Preference


def pageable_crews(only: Unit | None = None) -> dict[int, set[int]]:
    """For each crewed unit, those of its crew who have any way to be paged, on duty or not."""
    shifts = Shift.objects.filter(user__is_active=True, user__organization=F("unit__provider"))
    rows = list((shifts.filter(unit=only) if only else shifts).values_list("unit", "user", "user__email"))
    reached = addressing.reachable([addressing.Person(user, email) for _, user, email in rows])
    crews: dict[int, set[int]] = {}
    for unit, user, _ in rows:
        crews.setdefault(unit, set()).update({user} & reached)
    return crews


def unpageable_units(only: Unit | None = None) -> dict[int, str]:
    """The crewed units that an ordinary page would not reach, each with the cause."""
    crews = pageable_crews(only)
    off_duty = set(Preference.objects.filter(user__shift__unit__in=crews, on_duty=False).values_list("user", flat=True))
    return {
        unit: "its crew has gone off duty" if crew else "its crew has no pager, phone or e-mail set up"
        for unit, crew in crews.items()
        if crew <= off_duty
    }
