from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import Position, Shift, Transport, Unit
from destinations.transports.reach import unpageable_units
from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import CREWS, DECIDERS, Role, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.inbox.services import page
from edstatus.live.bus import mention
from edstatus.paging.services import set_preference


@transaction.atomic
def add_unit(*, actor: User, name: str, level: str, air: bool = False, provider: Organization | None = None) -> Unit:
    """A crew may add one too: a spare ambulance at night cannot wait for a supervisor. A retired name comes back."""
    require(actor, DECIDERS)
    provider = provider if actor.works_countywide else actor.organization
    if provider is None or provider.kind != Organization.Kind.PROVIDER:
        raise ValidationError({"provider": "Choose the ambulance provider."})
    name = one_line("name", name, limit=30, missing="Enter the unit's call sign.")
    level = one_of("level", level, Unit.Level.values, missing="Choose ALS or BLS.")
    unit = provider.units.filter(name__iexact=name, active=False).first() or Unit(provider=provider)
    unit.name, unit.level, unit.air, unit.active = name, level, air, True
    try:
        unit.save()
    except IntegrityError:
        raise ValidationError({"name": f"{provider} already has a unit of this name."}) from None
    record(actor, "unit.added", f"{unit}, {provider}", after={"level": level, "air": air})
    return unit


@transaction.atomic
def retire_unit(*, actor: User, unit: Unit) -> Unit:
    require(actor, DECIDERS - CREWS)
    unit = acting_unit(actor, unit)
    if unit.transports.filter(state__in=Transport.ACTIVE).exists():
        raise Conflict(f"{unit} is on a transport.")
    unit.active = False
    unit.save()
    for shift in unit.shifts.select_related("user"):
        _leave_unit(shift.user)
    record(actor, "unit.retired", f"{unit}, {unit.provider}", before={"active": True}, after={"active": False})
    return unit


@transaction.atomic
def set_shift(*, actor: User, unit: Unit | None) -> None:
    """Picking a unit puts the user on duty. None ends the shift, and takes them off."""
    require(actor, CREWS)
    before = selectors.unit_of(actor)
    if before != unit:
        _leave_unit(actor)
    set_preference(actor=actor, on_duty=unit is not None)
    if unit:
        Shift.objects.update_or_create(
            user=actor, defaults={"unit": acting_unit(actor, unit), "started_at": timezone.now()}
        )
    for each in filter(None, {before, unit} if before != unit else ()):
        _warn_if_unpageable(each)
    record(
        actor, "shift.set", actor.username, before={"unit": before and before.name}, after={"unit": unit and unit.name}
    )


def warn_if_unpageable(user: User, **kwargs: Any) -> None:
    """After any change to how this user is paged."""
    if user.is_crew and (unit := selectors.unit_of(user)):
        _warn_if_unpageable(unit)


def _warn_if_unpageable(unit: Unit) -> None:
    if cause := unpageable_units(unit).get(unit.pk):
        told = {*selectors.superiors_of(unit, Role.SUPERVISOR), *selectors.superiors_of(unit, Role.DISPATCHER)}
        text = f"{unit} cannot be paged: {cause}. Use the radio."
        page(told, "unpageable", text, series=f"unpageable:{unit.pk}", link=reverse("shift"))


def _leave_unit(user: User) -> None:
    """The last to leave takes the unit's position with them."""
    if unit := Unit.objects.select_for_update(no_key=True, of=["self"]).filter(shifts__user=user).first():
        Shift.objects.filter(user=user).delete()
        if not unit.shifts.exists() and Position.objects.filter(unit=unit).delete()[0]:
            mention()


def acting_unit(actor: User, unit: Unit | None) -> Unit:
    """The one named, or the user's own."""
    unit = unit or selectors.unit_of(actor)
    if unit is None:
        raise ValidationError({"unit": "Choose the unit first."})
    if not selectors.units_for(actor).filter(pk=unit.pk).exists():
        raise PermissionDenied("This unit is retired, or another provider's.")
    return unit


def vehicle_named(name: str) -> Unit:
    """A unit by its call sign. Any other vehicle, such as a police car, is kept under the agency and off the lists."""
    name = one_line("vehicle", name, limit=30, missing="Choose a unit, or name the vehicle.")
    if len(listed := Unit.objects.filter(name__iexact=name, active=True)) == 1:
        return listed[0]
    agency = Organization.objects.get(kind=Organization.Kind.AGENCY)
    return agency.units.get_or_create(name__iexact=name, defaults={"name": name, "level": "bls", "active": False})[0]
