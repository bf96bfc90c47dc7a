from datetime import datetime, timedelta

from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone

from edstatus.accounts import rights
from edstatus.accounts.models import Duty, Link, Organization, Token, User
from edstatus.accounts.roles import ADMINS, EMS, Role, Roles
from edstatus.county.selectors import current_county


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


def yet_to_join(users: QuerySet[User]) -> QuerySet[User]:
    return users.filter(is_active=True, terms_version=0).exclude(role=Role.WALL)


def unused(users: QuerySet[User]) -> QuerySet[User]:
    """For the county's set time, with nobody saying in that time that they are still needed."""
    since = timezone.now() - timedelta(days=current_county().review_accounts_days)
    return users.filter(is_active=True, kept_at__lt=since).exclude(last_used_at__gte=since)


def account_lists(actor: User, search: str = "") -> dict[str, QuerySet[User]]:
    """Of the accounts that this user looks after."""
    theirs = accounts(search) & rights.resettable_by(actor)
    return {"all": theirs, "waiting": yet_to_join(theirs), "unused": unused(theirs)}


def open_invitations() -> QuerySet[Link]:
    """Neither used nor withdrawn, though they may have expired."""
    return Link.objects.filter(ended=False, purpose=Link.Purpose.INVITATION).select_related("delivery").order_by("pk")


def with_links(users: QuerySet[User]) -> QuerySet[User]:
    return users.prefetch_related(Prefetch("links", open_invitations(), to_attr="invitations"))


def tokens_for(user: User) -> QuerySet[Token]:
    """The tokens that this user may revoke."""
    return Token.objects.all() if user.role in ADMINS else user.tokens.all()
