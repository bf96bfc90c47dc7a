"""The links that each role sees. The first is where that role lands. Each app adds its own, in its links.py."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import CREWS, DECIDERS, EVERYONE, REPORTERS, Role, Roles
from edstatus.county.selectors import last_known_county

Condition = Callable[[], bool]
# Gives the label and address of a page that is this user's own, if they have one.
OwnPage = Callable[[User], tuple[str, str] | None]

# Label, route and roles; the two menus add a line about the page.
LINKS: list[tuple[str, str, Roles]] = []
MANAGE: list[tuple[str, str, Roles, str]] = []
REPORTS: list[tuple[str, str, Roles, str]] = []

# A form's answer brings a page without its scripts, so they go by role. The last starts the others.
SCRIPTS = (
    ("js/census.js", REPORTERS),
    ("js/ed.js", {Role.ED_STAFF, Role.WALL}),
    ("js/field.js", DECIDERS),
    ("js/crew.js", CREWS),
    ("js/main.js", EVERYONE),
)

_places: dict[str, int] = {}
_conditions: dict[str, Condition] = {}
_own_pages: list[OwnPage] = []
_icons: dict[str, str] = {}
_tab_for: dict[str, Roles] = {}


class Link(NamedTuple):
    label: str
    address: str
    icon: str
    tab: bool  # on a phone it is in the bottom bar, and the others are under More


def add_link(
    place: int,
    label: str,
    route: str,
    roles: Roles,
    *,
    when: Condition | None = None,
    icon: str = "list",
    tab: bool = False,
    tab_for: Roles = frozenset(),
) -> None:
    """A link in the bar of every page. A lower `place` comes first.

    A phone's bottom bar has each link that is a `tab`, or a `tab_for` the user's role, and the first of the others.
    """
    _add(LINKS, place, (label, route, roles), when)
    _icons[route] = icon
    _tab_for[route] = roles if tab else tab_for


def add_to_manage(
    place: int, label: str, route: str, roles: Roles, about: str, *, when: Condition | None = None
) -> None:
    _add(MANAGE, place, (label, route, roles, about), when)


def add_report(place: int, label: str, route: str, roles: Roles, about: str, *, when: Condition | None = None) -> None:
    _add(REPORTS, place, (label, route, roles, about), when)


def own_page(find: OwnPage) -> OwnPage:
    """It comes before every other link."""
    _own_pages.append(find)
    return find


def _add(menu: list[Any], place: int, row: tuple[Any, ...], when: Condition | None) -> None:
    _places[row[1]] = place
    if when:
        _conditions[row[1]] = when
    menu.append(row)
    menu.sort(key=lambda each: _places[each[1]])


def is_offered(route: str) -> bool:
    return route not in _conditions or _conditions[route]()


def links(user: User) -> list[tuple[str, str]]:
    return [(each.label, each.address) for each in bar(user)]


def bar(user: User) -> list[Link]:
    offered = [Link(*found, "hospital", False) for find in _own_pages if (found := find(user))]
    for label, name, roles in LINKS:
        if user.role in roles and is_offered(name):
            offered.append(Link(label, reverse(name), _icons[name], user.role in _tab_for[name]))
    own_work = next((each for each in offered if not each.tab), None)
    return [each._replace(tab=True) if each is own_work else each for each in offered]


def section(request: HttpRequest, addresses: list[str]) -> str | None:
    """The link that this page lies under."""
    name = request.resolver_match and request.resolver_match.url_name
    menus = (
        reverse(menu) for menu, rows in (("manage", MANAGE), ("reports", REPORTS)) for row in rows if row[1] == name
    )
    return next((each for each in menus if each in addresses), None) or next(
        (each for each in addresses if request.path.startswith(each)), None
    )


def landing(user: User) -> str:
    return links(user)[0][1]


def public_context() -> dict[str, Any]:
    """What a page may show to anybody. It needs no database, so that an error page can use it."""
    return {"county": last_known_county(), "demo": settings.DEMO, "now": timezone.now()}


def page_context(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    admitted = isinstance(user, User) and user.is_ready
    offered = bar(user) if isinstance(user, User) and admitted else []
    return public_context() | {
        "admitted": admitted,
        "links": offered,
        "scripts": [name for name, roles in SCRIPTS if isinstance(user, User) and user.role in roles],
        "section": section(request, [each.address for each in offered]),
        "background": "X-Background" in request.headers,
    }
