"""A pretend phone for any of the demo's accounts, on the stand-in for Twilio."""

import os
from datetime import UTC, datetime
from typing import Any

import requests
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from destinations.demo import cast
from destinations.demo.carrier.network import GATEWAY_URL, SID, TOKEN, Network
from destinations.demo.carrier.server import Carrier
from edstatus.accounts.models import User
from edstatus.accounts.roles import PEOPLE
from edstatus.accounts.selectors import with_role
from edstatus.paging import selectors
from notifications.models import Address, Gateway

# Set for the demo's other processes, when the stand-in is the demo's own.
OURS = "EDSTATUS_DEMO_PHONES"
ACTIONS = {"text", "press", "pick-up", "voicemail", "hang-up", "off", "on"}


def connect(portal: str) -> None:
    """Start the stand-in, unless TWILIO_API_URL names another, and have it call back to `portal`."""
    settings.CALLBACK_URL = os.environ["EDSTATUS_DEMO_URL"] = portal
    if not settings.TWILIO_API_URL:
        carrier = Carrier(Network(portal + reverse("twilio-replies")))
        settings.TWILIO_API_URL = os.environ["TWILIO_API_URL"] = os.environ[OURS] = carrier.url


@transaction.atomic
def give(user: User) -> None:
    if OURS in os.environ and phone_of(user) is None:
        details = {"name": "Demo texts and calls", "channel": "twilio", "limit": 300}
        gateway, _ = Gateway.objects.get_or_create(url=GATEWAY_URL, active=True, defaults=details)
        number = f"+166155501{70 + list(cast.written()).index(user.username) % 29}"
        Address.objects.create(user=user, name=gateway.name, channel="twilio", gateway=gateway, value=number)


def phone_of(user: User) -> Address | None:
    return selectors.addresses_of(user).filter(gateway__url=GATEWAY_URL).first()


@login_not_required
def phone(request: HttpRequest) -> HttpResponse:
    """Like the demo's roles it is open to all, so that it can lie beside a window that is signed in as anyone."""
    if OURS not in os.environ:
        raise Http404
    people = with_role(PEOPLE).filter(username__in=cast.written()).order_by("pk")
    owner, action = get_object_or_404(people, username=request.GET.get("of", "oncall")), request.POST.get("do", "")
    if action == "give":
        give(owner)
    context: dict[str, Any] = {"owner": owner, "people": people}
    if address := phone_of(owner):
        context |= {"number": selectors.number(address.value), "keys": "123456789*0#"}
        context |= _use(address.value, "press" if "key" in request.POST else action, request.POST.dict())
    return render(request, "demo/phone.html", context)


def _use(number: str, action: str, fields: dict[str, Any]) -> dict[str, Any]:
    url = f"{settings.TWILIO_API_URL}/phones/{number}"
    with requests.Session() as session:
        session.trust_env, session.auth = False, (SID, TOKEN)
        if action in ACTIONS:
            session.post(f"{url}/{action}", fields, timeout=20)
        state: dict[str, Any] = session.get(url, timeout=5).json()
    return state | {"lines": [each | {"at": datetime.fromtimestamp(each["at"], UTC)} for each in state["lines"][-30:]]}
