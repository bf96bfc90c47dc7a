from django.db.models import Q, QuerySet

from edstatus.accounts.models import Organization, Token, User
from edstatus.accounts.roles import ADMINS, EMS, Role, Roles


def with_role(roles: Roles) -> QuerySet[User]:
    return User.objects.filter(is_active=True, role__in=roles)


def on_call_staff() -> QuerySet[User]:
    """Administrators stand in when no on-call account is active, so that a page always reaches someone."""
    on_call = with_role({Role.ON_CALL})
    return on_call if on_call.exists() else with_role(EMS)


def ed_staff(hospital: Organization) -> QuerySet[User]:
    """With the hospital's wall displays, which sound its alarms."""
    return with_role({Role.ED_STAFF, Role.WALL}).filter(organization_id=hospital.pk)


def organizations() -> QuerySet[Organization]:
    return Organization.objects.filter(active=True).order_by("kind", "name")


def accounts(search: str = "") -> QuerySet[User]:
    search = search.replace("\0", "").strip()
    found = Q(username__icontains=search) | Q(name__icontains=search) | Q(organization__name__icontains=search)
    return User.objects.filter(found).order_by("organization__name", "username")


def tokens_for(user: User) -> QuerySet[Token]:
    """The tokens that this user may revoke."""
    return Token.objects.all() if user.role in ADMINS else user.tokens.all()
