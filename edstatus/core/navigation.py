"""The links that each role sees. The first is where that role lands."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, CREWS, DECIDERS, EMS, EVERYONE, PEOPLE, REPORTERS, Role
from edstatus.county.selectors import last_known_county

LINKS = [
    ("On-call desk", "on-call", EMS),
    ("Transport", "crew", CREWS),
    ("Board", "board", EVERYONE),
    ("Calls", "calls", DECIDERS),
    ("Transports", "transports", DECIDERS - CREWS),
    ("Med-Alert", "med-alerts", PEOPLE),
    ("Pages", "inbox", PEOPLE),
    ("Reports", "reports", REPORTERS),
    ("Manage", "manage", EMS),
    ("On-call", "contact", PEOPLE - EMS),
]


MANAGE = [
    ("On-call roster", "roster", EMS, "Who is on call, and their backup."),
    ("Portal status", "status", EMS, "Whether pages are going out, and the workers are running."),
    ("Delivery log", "deliveries", EMS, "Each attempt at each page, and the gateway's answer."),
    ("Audit record", "audit", EMS, "Every change: who, when, before and after."),
    ("Accounts", "accounts", ADMINS, "Add, block and reset them."),
    ("Gateways and group pagers", "gateways", ADMINS, "How pages leave the portal."),
    ("Status feed", "feed", ADMINS, "A read-only token for a neighbouring county's system."),
    ("Certified dispatchers", "certified", ADMINS, "Who may pick up a parked call."),
    ("Map layers and tiles", "map-layers", ADMINS, "The county's own shapes, and streets under the map."),
    ("Address points", "address-points", ADMINS, "The addresses that the dispatch console finds."),
    ("County file", "county", ADMINS, "Hospitals, designations and every figure in the rules."),
]


REPORTS = [
    ("Offload times", "offload-times", REPORTERS, "APOT-1 and APOT-2, from the ambulance services' ePCR files."),
    ("Offload records", "offload-records", REPORTERS, "Each offload, and disputes."),
    ("Quarterly review", "review", REPORTERS, "Sentinel events and their findings."),
    ("Response times", "response-times", EMS, "Each call's times, and changes of mode and priority."),
    ("Status history", "status-history", REPORTERS, "Scores, hours closed and overloaded, and updates on time."),
    ("The board as it stood", "past-board", REPORTERS, "At any moment."),
    ("Departures", "departures", REPORTERS, "Trips that did not follow the recommendation."),
    ("Internal policies", "policies", REPORTERS, "Each hospital's own status policy, on file."),
    ("Complaints", "complaints", REPORTERS, "Written complaints and their outcomes."),
    ("Training", "training", REPORTERS, "Each person's date, and who is due."),
]


def is_offered(route: str) -> bool:
    """A county with its own dispatch system sees no trace of this one."""
    county = last_known_county()
    dispatching = ("calls", "certified", "address-points", "response-times")
    return route not in dispatching or bool(county and county.dispatch.plan != "none")


def links(user: User) -> list[tuple[str, str]]:
    shared = [(label, reverse(name)) for label, name, roles in LINKS if user.role in roles and is_offered(name)]
    if user.role == Role.ED_STAFF and user.organization.active:
        return [("My ED", reverse("desk", args=[user.organization.slug])), *shared]
    return shared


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
    offered = links(user) if isinstance(user, User) and admitted else []
    return public_context() | {
        "admitted": admitted,
        "links": offered,
        "section": section(request, [address for _, address in offered]),
        "background": "X-Background" in request.headers,
    }
