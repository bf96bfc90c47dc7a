"""Run in a real installation's own shell. It fills the county, and finds an address for each page from the routes."""

import json
from datetime import timedelta
from urllib.parse import urlsplit

from django.test import Client
from django.utils import timezone

from destinations.transports import patience
from destinations.transports.models import Transport
from edstatus.core.models import Installation
from notifications.models import Delivery
from notifications.sealing import unseal
from tests.proofs.county import BY_ROLE, READERS, BusyCounty
from tests.support.cast import PASSWORD, act, browser, confirm, crewed, decide
from tests.support.kern import make_cast
from tests.test_every_route import ROUTES, methods, routes

HALF_WAY = "someone who has given a password, and owes a code"


def write(path):
    patience.WORKER.silent_at = float("inf")
    Installation.objects.create(demo=False)
    county = BusyCounty(make_cast())
    county.grow()
    crew = crewed(county.cast)
    waiting = Transport.objects.get(pk=confirm(crew, decide(crew), "mercy", reason="No order came").json()["id"])
    invitation = urlsplit(unseal(Delivery.objects.exclude(secret="").first().secret).split()[-1])
    act(crew, waiting, "arrive")
    Delivery.objects.update(due_at=timezone.now() + timedelta(days=1))  # so that none is sent
    clients = {role: browser(getattr(county.cast, role)) for role in READERS[:-1]}
    clients[HALF_WAY] = Client()
    clients[HALF_WAY].post("/sign-in/", {"username": "admin", "password": PASSWORD})
    sessions = {role: client.cookies["sessionid"].value for role, client in clients.items()}
    clients["stranger"] = Client()
    # These show only in a state that the county's own records are not in.
    special = {
        "link/": ("stranger", f"{invitation.path}?{invitation.query}"),
        "sign-in/code/": (HALF_WAY, "/sign-in/code/"),
        "me/second-factor/": ("crew", "/me/second-factor/"),
        "transports/<pk>/waiting-room/": ("supervisor", f"/transports/{waiting.pk}/waiting-room/"),
    }
    stops, unreached = list(special.values()), []
    for route, view in routes():
        if "get" in methods(view) and not route.startswith("api/"):
            answers = list(_answers(route, county.addresses(route, view), clients))
            stops += [(role, address) for role, address, kind in answers if kind.startswith("text/html")]
            unreached += [] if answers or route in special else [route]
    path.write_text(json.dumps({"sessions": sessions, "stops": stops, "unreached": unreached}))


def _answers(route, addresses, clients):
    """As the first role that is given it. A page that differs by role is seen as two."""
    allowed = ROUTES.get(route, {"admin"})
    allowed = allowed[0] if isinstance(allowed, tuple) else allowed
    for address in (each for each in addresses if "format=" not in each):
        wanted = 1 + bool(BY_ROLE.fullmatch(route))
        for role in (each for each in READERS if each in allowed):
            if wanted and (answer := clients[role].get(address)).status_code == 200:
                wanted -= 1
                yield role, address, answer["Content-Type"]
