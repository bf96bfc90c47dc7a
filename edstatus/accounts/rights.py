"""Who looks after whose account."""

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from edstatus.accounts.models import EMPLOYERS, Organization, User
from edstatus.accounts.roles import ADMINS, Role

# So that nobody who signs an update or drives a patient is locked out at night.
RESET_BY_ON_CALL = (Role.ED_STAFF, Role.CREW)


def is_admin(actor: User) -> bool:
    return actor.role in ADMINS


def manages_any(actor: User) -> bool:
    return actor.is_active and (is_admin(actor) or actor.manages_accounts)


def resets_any(actor: User) -> bool:
    return manages_any(actor) or (actor.is_active and actor.is_ems)


def managed_by(actor: User) -> QuerySet[User]:
    """An account manager has their employer's people, but no other manager."""
    if not manages_any(actor):
        return User.objects.none()
    own = Q(organization=actor.organization_id, manages_accounts=False)
    return User.objects.filter(Q() if is_admin(actor) else own)


def resettable_by(actor: User) -> QuerySet[User]:
    if actor.is_active and actor.role == Role.ON_CALL:
        return User.objects.filter(role__in=RESET_BY_ON_CALL)
    return managed_by(actor)


def employers_for(actor: User) -> QuerySet[Organization]:
    found = Organization.objects.filter(active=True).order_by("kind", "name")
    return found if is_admin(actor) else found.filter(pk=actor.organization_id)


def roles_for(actor: User) -> list[Role]:
    return [each for each in Role if is_admin(actor) or actor.organization.kind in EMPLOYERS[each]]


def require_manager(actor: User) -> None:
    if not manages_any(actor):
        raise PermissionDenied("This is for EMS administrators, and for a hospital's or provider's account manager.")


def require_resetter(actor: User) -> None:
    if not resets_any(actor):
        raise PermissionDenied("This is for EMS staff, and for a hospital's or provider's account manager.")


def require_managed(actor: User, user: User) -> None:
    """Of an account as it is, or as it is about to be saved."""
    require_manager(actor)
    if not is_admin(actor) and (user.organization_id != actor.organization_id or user.manages_accounts):
        raise PermissionDenied(f"You look after the people of {actor.organization}, other than account managers.")


def require_resettable(actor: User, user: User) -> None:
    if not (actor.is_active and actor.role == Role.ON_CALL):
        require_managed(actor, user)
    elif user.role not in RESET_BY_ON_CALL:
        raise PermissionDenied("On-call staff can reset ED staff and crews. An administrator resets anybody else.")
