from django.urls import reverse

from edstatus.accounts.models import User
from edstatus.accounts.roles import EVERYONE, Role
from edstatus.web.navigation import add_link, own_page


@own_page
def my_ed(user: User) -> tuple[str, str] | None:
    if user.role == Role.ED_STAFF and user.organization.active:
        return "My ED", reverse("desk", args=[user.organization.slug])
    return None


add_link(30, "Board", "board", EVERYONE, icon="board", tab=True)
