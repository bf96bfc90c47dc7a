from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db.models import Prefetch, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, REPORTERS, require
from edstatus.core.prepared import Prepared
from edstatus.hospitals.models import Advisory, AlertAnswer, Closure, Hospital, Spell, Suspension, UpdateAlert


def hospitals() -> QuerySet[Hospital]:
    return Hospital.objects.filter(active=True).select_related("report", "closure").order_by("position")


def is_open(hospital: Hospital) -> bool:
    """Now, whenever `hospital` was read."""
    return hospitals().filter(pk=hospital.pk, closure=None).exists()


def require_access(user: User, hospital: Hospital) -> None:
    """A hospital's details are for its own staff and EMS staff alone (Appendix 3, III.B and V)."""
    require(user, REPORTERS)
    if not (user.is_ems or user.organization_id == hospital.pk):
        raise PermissionDenied("This is for that hospital's own staff and EMS staff.")


@Prepared
def _by_slug(slug: str) -> QuerySet[Hospital]:
    return hospitals().filter(slug=slug)


def find_hospital(slug: str) -> Hospital | None:
    """`slug` may be any text."""
    return next(iter(_by_slug(slug)), None) if slug.isprintable() else None


def hospital_for(user: User, slug: str) -> Hospital:
    if (hospital := find_hospital(slug)) is None:
        raise Http404("There is no such hospital.")
    require_access(user, hospital)
    return hospital


def closure_for(user: User, pk: int) -> Closure:
    closure = get_object_or_404(Closure.objects.select_related("hospital"), pk=pk)
    require_access(user, closure.hospital)
    return closure


def advisory_for(user: User, pk: int) -> Advisory:
    advisory = get_object_or_404(Advisory.objects.select_related("hospital"), pk=pk)
    require_access(user, advisory.hospital)
    return advisory


def alert_for(user: User, pk: int) -> UpdateAlert:
    require(user, EMS)
    return get_object_or_404(UpdateAlert, pk=pk)


def standing_advisories() -> QuerySet[Advisory]:
    return Advisory.objects.filter(cleared_at=None).order_by("pk")


@Prepared
def advisories_of(hospital_id: int) -> QuerySet[Advisory]:
    return standing_advisories().filter(hospital=hospital_id)


def unfinished_closures() -> QuerySet[Closure]:
    unfinished = Closure.objects.filter(state__in=Closure.UNFINISHED, hospital__active=True)
    return unfinished.select_related("hospital", "requested_by").order_by("-state", "pk")


def unanswered() -> QuerySet[AlertAnswer]:
    return AlertAnswer.objects.filter(report=None, alert__ended_at=None).select_related("alert")


@Prepared
def unanswered_by(hospital_id: int) -> QuerySet[AlertAnswer]:
    return unanswered().filter(hospital=hospital_id)


def awaited_answers() -> QuerySet[AlertAnswer]:
    """A closed hospital is not chased."""
    return unanswered().filter(hospital__active=True, hospital__closure=None)


def alerts_to_watch() -> QuerySet[UpdateAlert]:
    """Those still awaiting an answer, and any of the last hour that nobody has ended."""
    recent = Q(ended_at=None, issued_at__gt=timezone.now() - timedelta(hours=1))
    alerts = UpdateAlert.objects.filter(recent | Q(pk__in=awaited_answers().values("alert")))
    answers = AlertAnswer.objects.select_related("hospital", "report")
    return alerts.prefetch_related(Prefetch("answers", answers)).order_by("-pk")


def unended_spells() -> QuerySet[Spell]:
    return Spell.objects.filter(ended_at=None).select_related("hospital").order_by("pk")


def spells_in_force() -> QuerySet[Spell]:
    """By the clock, so that one lapses on time even while no sweep runs."""
    return unended_spells().filter(began_at__isnull=False).exclude(lapses_at__lte=timezone.now())


def spells_asked_for() -> QuerySet[Spell]:
    return unended_spells().filter(began_at=None)


def spell_for(user: User, pk: int) -> Spell:
    spell = get_object_or_404(Spell.objects.select_related("hospital"), pk=pk)
    require_access(user, spell.hospital)
    return spell


def suspensions() -> QuerySet[Suspension]:
    """Those in force."""
    return Suspension.objects.filter(ends_at__gt=timezone.now())
