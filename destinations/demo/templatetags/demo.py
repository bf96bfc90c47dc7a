from django import template

from destinations.calls import plans
from destinations.demo import busy, cast
from edstatus.accounts.models import User
from edstatus.county.schema import PLANS

register = template.Library()


@register.simple_tag
def demo_accounts() -> list[User]:
    return list(User.objects.filter(username__in=cast.written(), is_active=True).order_by("pk"))


@register.simple_tag
def demo_password(user: User) -> str:
    """A visitor who came in by a button needs it to sign an update."""
    return cast.written().get(user.username, {}).get("password", "")


@register.simple_tag
def demo_plans() -> list[tuple[str, str]]:
    return [(each, plans.load(each).name) for each in PLANS]


@register.simple_tag
def demo_is_busy() -> bool:
    return busy.is_on()


@register.simple_tag
def demo_can_be_busy() -> bool:
    return busy.fits()
