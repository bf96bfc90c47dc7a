from django import template

from destinations.demo import cast
from edstatus.accounts.models import User

register = template.Library()


@register.simple_tag
def demo_accounts() -> list[User]:
    return list(User.objects.filter(username__in=cast.written(), is_active=True).order_by("pk"))


@register.simple_tag
def demo_password(user: User) -> str:
    """A visitor who came in by a button needs it to sign an update."""
    return cast.written().get(user.username, {}).get("password", "")
