from collections.abc import Set
from typing import TYPE_CHECKING

from django.core.exceptions import PermissionDenied
from django.db import models

if TYPE_CHECKING:
    from edstatus.accounts.models import User


class Role(models.TextChoices):
    ED_STAFF = "ed_staff", "ED staff"
    CREW = "crew", "Ambulance crew"
    SUPERVISOR = "supervisor", "Ambulance supervisor"
    DISPATCHER = "dispatcher", "Dispatcher"
    ON_CALL = "on_call", "EMS on-call"
    ADMIN = "admin", "EMS administrator"
    WALL = "wall", "Wall display"


Roles = Set[str]

EVERYONE: Roles = frozenset(Role)
PEOPLE: Roles = EVERYONE - {Role.WALL}
ADMINS: Roles = frozenset({Role.ADMIN})
EMS: Roles = frozenset({Role.ON_CALL, Role.ADMIN})
FIELD: Roles = frozenset({Role.CREW, Role.SUPERVISOR, Role.DISPATCHER})
CREWS: Roles = frozenset({Role.CREW})
DISPATCH: Roles = EMS | {Role.DISPATCHER}
REPORTERS: Roles = EMS | {Role.ED_STAFF}
# An ED has no say in where an ambulance goes (II.F).
DECIDERS: Roles = EMS | FIELD


def require(user: "User", roles: Roles) -> None:
    if not (user.is_active and user.role in roles):
        allowed = ", ".join(role.label for role in Role if role in roles)
        raise PermissionDenied(f"This is for: {allowed}.")
