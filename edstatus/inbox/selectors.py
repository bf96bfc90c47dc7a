from typing import Any

from django.db.models import F, FilteredRelation, Q, QuerySet

from edstatus.accounts.models import User
from edstatus.accounts.roles import FIELD
from notifications.models import Message

# Every change of score goes to all field personnel. A row for each of them would be millions a year.
FIELD_AUDIENCE = "field"


def inbox(user: User) -> QuerySet[Any]:
    """Their messages, newest first, each with its `acknowledged_at`."""
    messages = Message.objects.alias(mine=FilteredRelation("pages", condition=Q(pages__user=user)))
    to_all = Q(audience=FIELD_AUDIENCE) if user.role in FIELD else Q()
    found = messages.filter(Q(mine__isnull=False) | to_all)
    return found.annotate(acknowledged_at=F("mine__acknowledged_at")).order_by("-pk")
