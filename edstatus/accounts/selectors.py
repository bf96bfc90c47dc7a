from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from edstatus.accounts.models import Duty, Organization, Token, User
from edstatus.accounts.roles import ADMINS, EMS, Role, Roles


def with_role(roles: Roles) -> QuerySet[User]:
    return User.objects.filter(is_active=True, role__in=roles)


def duties() -> QuerySet[Duty]:
    """Now and to come. A shift whose officer has been blocked or moved covers nothing."""
    manned = Duty.objects.filter(officer__in=with_role(EMS), ends_at__gt=timezone.now())
    return manned.select_related("officer", "backup").order_by("starts_at")


def duty_now() -> Duty | None:
    return duties().filter(starts_at__lte=timezone.now()).first()


def next_gap(*, within: timedelta | None = None) -> datetime:
    """When the roster first has nobody, which may be now. An answer beyond `within` may be too early."""
    covered = timezone.now()
    ahead = duties().filter(starts_at__lte=covered + within + timedelta(minutes=1)) if within else duties()
    for starts_at, ends_at in ahead.values_list("starts_at", "ends_at"):
        if starts_at <= covered:
            covered = max(covered, ends_at)
    return covered


def on_call_staff() -> QuerySet[User]:
    """The officer on duty. In a gap in the roster it is all EMS staff, so that a page always reaches someone."""
    duty = duty_now()
    return with_role(EMS).filter(pk=duty.officer_id) if duty else with_role(EMS)


def dispatchers() -> QuerySet[User]:
    """Or on-call staff, in a county that has none."""
    return with_role({Role.DISPATCHER}) or on_call_staff()


def ed_staff(hospital: Organization) -> QuerySet[User]:
    """With the hospital's wall displays, which sound its alarms."""
    return with_role({Role.ED_STAFF, Role.WALL}).filter(organization_id=hospital.pk)


def organizations() -> QuerySet[Organization]:
    return Organization.objects.filter(active=True).order_by("kind", "name")


def accounts(search: str = "") -> QuerySet[User]:
    search = search.strip()
    found = Q(username__icontains=search) | Q(name__icontains=search) | Q(organization__name__icontains=search)
    return User.objects.filter(found).order_by("organization__name", "username")


def tokens_for(user: User) -> QuerySet[Token]:
    """The tokens that this user may revoke."""
    return Token.objects.all() if user.role in ADMINS else user.tokens.all()
