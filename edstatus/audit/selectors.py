from django.db.models import QuerySet

from edstatus.accounts.models import User
from edstatus.accounts.roles import REPORTERS, require
from edstatus.audit.models import Entry


def entries_for(user: User, hospital: str = "") -> QuerySet[Entry]:
    """EMS staff read everything, and a hospital its own."""
    require(user, REPORTERS)
    entries = Entry.objects.select_related("actor").order_by("-pk")
    if hospital:
        entries = entries.filter(hospital__slug=hospital)
    return entries if user.is_ems else entries.filter(hospital=user.organization)
