from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from destinations.transports.models import Decision
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, Role, require


def decisions_for(user: User) -> QuerySet[Decision]:
    """A crew sees its own, its supervisors and dispatchers their provider's, and EMS staff all."""
    require(user, DECIDERS)
    decisions = Decision.objects.select_related("county_version")
    if user.is_ems:
        return decisions
    if user.role == Role.CREW:
        return decisions.filter(asked_by=user)
    return decisions.filter(asked_by__organization=user.organization)


def decision_for(user: User, pk: int) -> Decision:
    return get_object_or_404(decisions_for(user), pk=pk)
