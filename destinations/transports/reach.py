"""Whether a page would get to a unit's crew when nobody is looking at the portal."""

from collections import defaultdict

from destinations.transports.models import Shift, Unit
from notifications import addressing
from notifications.models import Preference


def unpageable_units(only: Unit | None = None) -> dict[int, str]:
    """The crewed units that a page would not reach, each with the cause."""
    crews = defaultdict(list)
    shifts = Shift.objects.filter(user__is_active=True).select_related("user")
    for shift in shifts.filter(unit=only) if only else shifts:
        crews[shift.unit_id].append(shift.user)
    everyone = [each for crew in crews.values() for each in crew]
    reached = addressing.reachable(everyone)
    off_duty = set(Preference.objects.filter(user__in=everyone, on_duty=False).values_list("user", flat=True))
    causes = {}
    for unit, crew in crews.items():
        with_address = [each.pk for each in crew if each.pk in reached]
        if not with_address:
            causes[unit] = "its crew has no pager, phone or e-mail set up"
        elif off_duty.issuperset(with_address):
            causes[unit] = "its crew has gone off duty"
    return causes
