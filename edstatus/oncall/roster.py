"""The on-call roster."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import Duty, Organization, User
from edstatus.accounts.roles import EMS, require
from edstatus.accounts.selectors import duties, next_gap, with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.inbox.services import page
from edstatus.live.bus import announce
from edstatus.live.listeners import EMS_SCREENS

NOTICE = timedelta(hours=24)


@transaction.atomic
def add_duty(
    *, actor: User, officer: User, starts_at: datetime | None, ends_at: datetime | None, backup: User | None = None
) -> Duty:
    require(actor, EMS)
    if starts_at is None or ends_at is None:
        raise ValidationError({"ends_at" if starts_at else "starts_at": "Enter the date and the time."})
    if ends_at <= max(starts_at, timezone.now()):
        raise ValidationError({"ends_at": "This must be after the start, and still to come."})
    if backup == officer:
        raise ValidationError({"backup": "The backup must be someone else."})
    Organization.objects.select_for_update(no_key=True).get(kind=Organization.Kind.AGENCY)  # one change at a time
    if clash := duties().filter(starts_at__lt=ends_at, ends_at__gt=starts_at).first():
        raise Conflict(f"This overlaps the shift of {clash.officer}. Remove that one first.")
    # What is left here belongs to officers who are blocked or moved, and must not come back when they do.
    for unmanned in _within(starts_at, ends_at):
        record(actor, "roster.removed", str(unmanned), before=_described(unmanned))
        unmanned.delete()
    duty = Duty.objects.create(officer=officer, backup=backup, starts_at=starts_at, ends_at=ends_at)
    record(actor, "roster.added", str(duty), after=_described(duty))
    announce("desk", EMS_SCREENS)
    return duty


@transaction.atomic
def remove_duty(*, actor: User, duty: Duty) -> Duty:
    """The audit record keeps who was on call."""
    require(actor, EMS)
    if not Duty.objects.filter(pk=duty.pk, ends_at__gt=timezone.now()).delete()[0]:
        raise Conflict("This shift is already over, or removed.")
    record(actor, "roster.removed", str(duty), before=_described(duty))
    announce("desk", EMS_SCREENS)
    return duty


def coming_gap() -> datetime | None:
    gap = next_gap()
    return gap if gap <= timezone.now() + NOTICE else None


def warn_of_gap() -> None:
    """Once beforehand, and once a day for as long as it lasts."""
    if (gap := coming_gap()) is None:
        return
    local, begun = gap.astimezone(current_county().time_zone), gap <= timezone.now()
    when = "now" if begun else f"from {local:%a %H:%M}"
    text = f"NOBODY IS ON CALL {when}. Until the roster is filled, every on-call page goes to all EMS staff."
    key = f"roster-gap:{local.date() if begun else gap.isoformat()}"
    with suppress(IntegrityError), transaction.atomic():  # another sweep got there first
        page(with_role(EMS), "roster", text, key=key, link=reverse("roster"))


def _within(starts_at: datetime, ends_at: datetime) -> list[Duty]:
    """The shifts between these times. One that runs over either is first cut in two there."""
    for moment in (starts_at, ends_at):
        for duty in Duty.objects.filter(starts_at__lt=moment, ends_at__gt=moment):
            Duty.objects.filter(pk=duty.pk).update(ends_at=moment)
            duty.pk, duty.starts_at = None, moment
            duty.save()
    return list(Duty.objects.filter(starts_at__gte=starts_at, ends_at__lte=ends_at).order_by("starts_at"))


def _described(duty: Duty) -> dict[str, object]:
    backup = duty.backup.username if duty.backup else None
    return {"officer": duty.officer.username, "backup": backup, "from": duty.starts_at, "until": duty.ends_at}
