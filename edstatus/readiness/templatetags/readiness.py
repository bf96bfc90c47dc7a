from typing import Any

from django import template
from django.conf import settings

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS
from edstatus.readiness.checklist import checklist

register = template.Library()


@register.inclusion_tag("readiness/summary.html")
def checklist_summary(user: User) -> dict[str, Any]:
    """For an administrator, while anything is missing. A demo never goes live."""
    checks = checklist() if user.role in ADMINS and not settings.DEMO else []
    left = [each for each in checks if each.lacks]
    return {"checks": left, "done": len(checks) - len(left), "of": len(checks)}
