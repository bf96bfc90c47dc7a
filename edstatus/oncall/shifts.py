"""The roster is one line of shifts that never overlap. These keep it so, for callers that hold its lock."""

from datetime import UTC, datetime

from django.core.exceptions import ValidationError
from django.utils import timezone

from edstatus.accounts.models import Duty, Organization, User
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.live.bus import announce
from edstatus.live.listeners import EMS_SCREENS
from edstatus.oncall.turns import Span


def lock() -> None:
    """One change at a time. Screens are redrawn when it commits."""
    Organization.objects.select_for_update(no_key=True).get(kind=Organization.Kind.AGENCY)
    announce("desk", EMS_SCREENS)


def checked(starts_at: datetime | None, ends_at: datetime | None) -> Span:
    if starts_at is None or ends_at is None:
        raise ValidationError({"ends_at" if starts_at else "starts_at": "Enter the date and the time."})
    # In UTC: within one zone, Python compares the clocks and not the moments.
    span = Span(starts_at.astimezone(UTC), ends_at.astimezone(UTC))
    if span.ends_at <= max(span.starts_at, timezone.now()):
        raise ValidationError({"ends_at": "This must be after the start, and still to come."})
    return span


def span_of(duty: Duty) -> Span:
    return Span(duty.starts_at, duty.ends_at)


def still_ahead(span: Span) -> Span:
    """Who was on call cannot be changed afterwards."""
    return Span(max(span.starts_at, timezone.now()), span.ends_at)


def fresh(duty: Duty) -> Duty:
    found = Duty.objects.filter(pk=duty.pk, ends_at__gt=timezone.now()).first()
    if found is None:
        raise Conflict("This shift is already over, or removed.")
    return found


def cut_out(span: Span) -> list[Duty]:
    """The shifts within the span. One that runs over either end is first cut in two there."""
    for moment in span:
        for duty in Duty.objects.filter(starts_at__lt=moment, ends_at__gt=moment):
            Duty.objects.filter(pk=duty.pk).update(ends_at=moment)
            duty.pk, duty.starts_at = None, moment
            duty.save()
    return list(Duty.objects.filter(starts_at__gte=span.starts_at, ends_at__lte=span.ends_at).order_by("starts_at"))


def clear(actor: User | None, span: Span) -> None:
    for duty in cut_out(span):
        record(actor, "roster.removed", str(duty), before=described(duty))
        duty.delete()


def join_at(moment: datetime) -> None:
    """Makes one shift of two that meet here and are alike in all else."""
    before, after = Duty.objects.filter(ends_at=moment).first(), Duty.objects.filter(starts_at=moment).first()
    alike = ("officer_id", "backup_id", "rotation_id", "usual_officer_id", "usual_backup_id")
    if before and after and all(getattr(before, name) == getattr(after, name) for name in alike):
        before.ends_at = after.ends_at
        after.delete()
        before.save()


def described(duty: Duty) -> dict[str, object]:
    backup = duty.backup.username if duty.backup else None
    return {"officer": duty.officer.username, "backup": backup, "from": duty.starts_at, "until": duty.ends_at}
