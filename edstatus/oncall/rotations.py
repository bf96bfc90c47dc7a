"""A rotation writes ordinary shifts, a year ahead, into whatever time is free. Each can then be swapped or removed."""

from collections.abc import Collection, Sequence
from datetime import date, datetime, time, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from edstatus.accounts.models import Duty, Rotation, User
from edstatus.accounts.roles import EMS, require
from edstatus.accounts.selectors import duties
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.county.selectors import current_county
from edstatus.oncall import selectors, shifts
from edstatus.oncall.turns import DAY, Pattern, Span, moment

AHEAD = timedelta(days=366)
EVERY_DAY = range(7)
LONGEST_TURN_DAYS = 28


@transaction.atomic
def add_rotation(
    *,
    actor: User,
    name: str,
    officers: Sequence[User],
    first_day: date,
    starts: time,
    ends: time | None = None,
    weekdays: Collection[int] = EVERY_DAY,
    turn_days: int = 7,
    next_is_backup: bool = True,
    replaces: Rotation | None = None,
) -> Rotation:
    """With no `ends`, each day's shift lasts until the next. A rotation that it `replaces` ends as this one begins."""
    require(actor, EMS)
    name = one_line("name", name, limit=60, missing="Give the rotation a name, such as Weekends.")
    if not officers:
        raise ValidationError({"officers": "Choose at least one officer."})
    if not weekdays:
        raise ValidationError({"weekdays": "Choose at least one day."})
    if not 1 <= turn_days <= LONGEST_TURN_DAYS:
        raise ValidationError({"turn_days": f"A turn lasts from 1 to {LONGEST_TURN_DAYS} days."})
    if abs(first_day - _today()) >= AHEAD:
        raise ValidationError({"first_day": "Choose a day within a year of today."})
    shifts.lock()
    _extend_all()
    rotation = Rotation.objects.create(
        name=name,
        officers=[each.pk for each in officers],
        first_day=first_day,
        starts=starts,
        ends=starts if ends is None else ends,
        weekdays=sorted(set(weekdays)),
        turn_days=turn_days,
        next_is_backup=next_is_backup,
        written_until=_today() + AHEAD,
    )
    order = ", ".join(each.username for each in officers)
    record(actor, "rotation.added", name, after={"officers": order, "from": first_day, "pattern": rotation.pattern})
    freed = _end(actor, replaces, moment(first_day, starts, current_county().time_zone)) if replaces else []
    _write(rotation, _today() - DAY)
    _refill(freed)
    return rotation


@transaction.atomic
def end_rotation(*, actor: User, rotation: Rotation, ends_at: datetime | None = None) -> Rotation:
    """At once, or at a time to come. Its later shifts go, except those that were swapped or overridden."""
    require(actor, EMS)
    shifts.lock()
    _refill(_end(actor, rotation, ends_at or timezone.now()))
    return rotation


def next_handover(rotation: Rotation) -> tuple[date, list[int]]:
    """The first day of the next turn, and the officers in the order that they are due from then."""
    pattern, day = _pattern(rotation), max(rotation.first_day, _today() + DAY)
    while day != rotation.first_day and pattern.turn_on(day) == pattern.turn_on(day - DAY):
        day += DAY
    due = pattern.turn_on(day) % len(rotation.officers)
    return day, rotation.officers[due:] + rotation.officers[:due]


def sweep() -> None:
    if selectors.rotations().filter(written_until__lt=_today() + AHEAD).exists():
        with transaction.atomic():
            shifts.lock()
            _extend_all()


def _today() -> date:
    return timezone.localdate(timezone=current_county().time_zone)


def _pattern(rotation: Rotation) -> Pattern:
    zone = current_county().time_zone
    return Pattern(rotation.first_day, rotation.starts, rotation.ends, rotation.weekdays, rotation.turn_days, zone)


def _extend_all() -> None:
    """Oldest first, so that of two that want the same hours, the same one always gets them."""
    for rotation in selectors.rotations().filter(written_until__lt=_today() + AHEAD):
        first, pattern = rotation.written_until + DAY, _pattern(rotation)
        rotation.written_until = _today() + AHEAD
        rotation.save(update_fields=["written_until"])
        _write(rotation, first)
        if pattern.turn_on(first) == pattern.turn_on(first - DAY):
            shifts.join_at(moment(first, pattern.starts, pattern.zone))


def _end(actor: User, rotation: Rotation, ends_at: datetime) -> list[Span]:
    """Gives the time that is freed."""
    rotation.refresh_from_db()
    ends_at = max(timezone.now(), ends_at)
    if rotation.ends_at and rotation.ends_at <= ends_at:
        raise Conflict(f"{rotation} has already been ended, or replaced.")
    record(actor, "rotation.ended", rotation.name, before={"until": rotation.ends_at}, after={"until": ends_at})
    rotation.ends_at = ends_at
    rotation.save(update_fields=["ends_at"])
    its_own = rotation.shifts.filter(usual_officer=None, ends_at__gt=ends_at)
    freed = [Span(max(each.starts_at, ends_at), each.ends_at) for each in its_own]
    its_own.filter(starts_at__gte=ends_at).delete()
    its_own.update(ends_at=ends_at)
    return freed


def _refill(freed: list[Span]) -> None:
    for rotation in selectors.rotations():
        _write(rotation, _today() - DAY, only=freed)


def _write(rotation: Rotation, first: date, *, only: list[Span] | None = None) -> None:
    now = timezone.now()
    lasts = Span(now, rotation.ends_at or now + 2 * AHEAD)
    allowed = [lasts] if only is None else list(filter(None, map(lasts.within, only)))
    taken = [Span(*each) for each in duties().values_list("starts_at", "ends_at")]
    unmanned = [shifts.span_of(each) for each in Duty.objects.filter(ends_at__gt=now).exclude(pk__in=duties())]
    written = []
    for turn, shift in _pattern(rotation).shifts(first, rotation.written_until):
        officer, backup = rotation.officers_in(turn)
        for wanted in filter(None, map(shift.within, allowed)):
            for free in wanted.without(taken):
                if any(map(free.within, unmanned)):
                    shifts.clear(None, free)
                written.append(Duty(rotation=rotation, officer_id=officer, backup_id=backup, **free._asdict()))
    Duty.objects.bulk_create(written)
