"""The on-call roster: single shifts, overrides and swaps, and its gaps."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import Duty, User
from edstatus.accounts.roles import EMS, require
from edstatus.accounts.selectors import duties, next_gap, with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.inbox.services import page
from edstatus.oncall import shifts
from edstatus.oncall.turns import Span

NOTICE = timedelta(hours=24)
LONGEST_OVERRIDE = timedelta(days=92)


@transaction.atomic
def add_duty(
    *, actor: User, officer: User, starts_at: datetime | None, ends_at: datetime | None, backup: User | None = None
) -> Duty:
    require(actor, EMS)
    span = shifts.checked(starts_at, ends_at)
    if backup == officer:
        raise ValidationError({"backup": "The backup must be someone else."})
    shifts.lock()
    if clash := duties().filter(starts_at__lt=span.ends_at, ends_at__gt=span.starts_at).first():
        raise Conflict(f"This overlaps the shift of {clash.officer}. Remove that one first, or enter an override.")
    # What is left here belongs to officers who are blocked or moved, and must not come back when they do.
    shifts.clear(actor, shifts.still_ahead(span))
    return _add(actor, officer, span, backup)


@transaction.atomic
def remove_duty(*, actor: User, duty: Duty) -> Duty:
    """Of a shift under way, only what is left."""
    require(actor, EMS)
    shifts.lock()
    duty = shifts.fresh(duty)
    record(actor, "roster.removed", str(duty), before=shifts.described(duty))
    rest = shifts.still_ahead(shifts.span_of(duty))
    shifts.cut_out(rest)[-1].delete()
    return duty


@transaction.atomic
def override(*, actor: User, officer: User, starts_at: datetime | None, ends_at: datetime | None) -> list[Duty]:
    """Puts an officer on call between two times, whoever was due. The rest of each shift stays as it was."""
    require(actor, EMS)
    span = shifts.still_ahead(shifts.checked(starts_at, ends_at))
    if span.ends_at - span.starts_at > LONGEST_OVERRIDE:
        raise ValidationError({"ends_at": f"An override lasts at most {LONGEST_OVERRIDE.days} days."})
    shifts.lock()
    found = shifts.cut_out(span)
    relieved = {_hand_over(actor, duty, officer) for duty in found if duty.officer != officer}
    added = [_add(actor, officer, gap) for gap in span.without(map(shifts.span_of, found))]
    if not (relieved or added):
        raise Conflict(f"{officer} is already on call for all of that time.")
    _tell(actor, {officer, *relieved}, f"{officer} is on call {_when(span)}.")
    return sorted(found + added, key=shifts.span_of)


@transaction.atomic
def swap(*, actor: User, duty: Duty, other: Duty) -> list[Duty]:
    """The officers of two shifts change places, for whatever is left of each."""
    require(actor, EMS)
    shifts.lock()
    pair = [shifts.fresh(duty), shifts.fresh(other)]
    if [each.officer_id for each in pair] != [duty.officer_id, other.officer_id]:
        raise Conflict("One of these shifts has just changed hands. Look at the roster again.")
    if duty.officer_id == other.officer_id:
        raise ValidationError({"other": "Choose a shift of another officer."})
    if gone := [each.officer for each in pair if not each.is_manned]:
        raise Conflict(f"{gone[0]} can no longer be on call. Enter an override instead.")
    pair = [shifts.cut_out(shifts.still_ahead(shifts.span_of(each)))[-1] for each in pair]
    for each, officer in zip(pair, (other.officer, duty.officer), strict=True):
        _hand_over(actor, each, officer)
    news = " ".join(f"{each.officer} is on call {_when(shifts.span_of(each))}." for each in pair)
    _tell(actor, {duty.officer, other.officer}, news)
    return pair


@transaction.atomic
def give_back(*, actor: User, duty: Duty) -> Duty:
    """Returns what is left of an overridden or swapped shift to the officer who first had it."""
    require(actor, EMS)
    shifts.lock()
    duty = shifts.fresh(duty)
    if (usual := duty.usual_officer) is None:
        raise Conflict("This shift is already with the officer who first had it.")
    if not with_role(EMS).filter(pk=usual.pk).exists():
        raise Conflict(f"{usual} can no longer be on call.")
    span = shifts.still_ahead(shifts.span_of(duty))
    stand_in = _hand_over(actor, shifts.cut_out(span)[-1], usual)
    for moment in span:
        shifts.join_at(moment)
    _tell(actor, {usual, stand_in}, f"{usual} is on call {_when(span)}.")
    return Duty.objects.filter(starts_at__lte=span.starts_at, ends_at__gte=span.ends_at).latest("pk")


def gaps(days: int = 30) -> list[Span]:
    """When nobody is on call, in so many days from now."""
    now = timezone.now()
    ahead = Span(now, now + timedelta(days=days))
    manned = duties().filter(starts_at__lt=ahead.ends_at).values_list("starts_at", "ends_at")
    return list(ahead.without(map(Span._make, manned)))


def coming_gap() -> datetime | None:
    gap = next_gap(within=NOTICE)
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


def _add(actor: User, officer: User, span: Span, backup: User | None = None) -> Duty:
    duty = Duty.objects.create(officer=officer, backup=backup, **span._asdict())
    record(actor, "roster.added", str(duty), after=shifts.described(duty))
    return duty


def _hand_over(actor: User, duty: Duty, officer: User) -> User:
    """Gives the officer who is relieved."""
    before, relieved = shifts.described(duty), duty.officer
    usual, backup = (duty.usual_officer, duty.usual_backup) if duty.usual_officer else (duty.officer, duty.backup)
    duty.officer, duty.backup = officer, None if backup == officer else backup
    duty.usual_officer, duty.usual_backup = (None, None) if officer == usual else (usual, backup)
    duty.save()
    record(actor, "roster.changed", str(duty), before=before, after=shifts.described(duty))
    return relieved


def _tell(actor: User, officers: set[User], news: str) -> None:
    """Off duty or not: nobody should be on call without knowing it."""
    if others := with_role(EMS).filter(pk__in=[each.pk for each in officers - {actor}]):
        page(others, "roster", f"Roster: {news} Changed by {actor}.", link=reverse("roster"), insist=True)


def _when(span: Span) -> str:
    start, end = (each.astimezone(current_county().time_zone) for each in span)
    return f"from {start:%a %b} {start.day} {start:%H:%M} until {end:%a %b} {end.day} {end:%H:%M}"
