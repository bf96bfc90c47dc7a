"""The stand-in for Twilio, calling back through the test client with signatures made by Twilio's own SDK."""

import re
from urllib.parse import urlencode, urlsplit

import pytest
from django.test import Client
from twilio.request_validator import RequestValidator

from destinations.demo.carrier.network import NUMBER, SID, TOKEN, Network
from destinations.demo.carrier.server import Carrier
from tests.support.cast import api
from tests.support.paging import drain

PORTAL = "https://edstatus.example.org"
SETTINGS = {"login": SID, "secret": TOKEN, "sender": NUMBER}


def call_back(url, fields, token=TOKEN, signed_url=None):
    signature = RequestValidator(token).compute_signature(signed_url or url, dict(fields))
    form = {"content_type": "application/x-www-form-urlencoded", "headers": {"X-Twilio-Signature": signature}}
    return Client(enforce_csrf_checks=True).post(urlsplit(url).path, urlencode(fields), **form)


class Phones(Network):
    def __init__(self):
        super().__init__(f"{PORTAL}/twilio/replies/", self._post)
        self.made = []

    def _post(self, url, fields):
        self.made.append((url, fields))
        answer = call_back(url, fields)
        assert answer.status_code == 200
        return answer.text

    def give(self, user, number, **more):
        answer = api(user).post("/api/v1/addresses/", {"gateway": self.gateway, "value": number, **more})
        assert answer.status_code == 201, answer.text
        return answer.json()["shown"]

    def run(self):
        """Send what waits, and take each receipt."""
        drain()
        while self.owed:
            self.settle()
            drain()

    def texts(self, number):
        return [each.text for each in self.phones[number].lines if each.kind == "in"]

    def code(self, number):
        return re.findall(r"Reply (\d{4})", " ".join(self.texts(number)))[-1]

    def rung(self):
        return [fields["To"] for resource, fields in self.requests if resource == "Calls"]


@pytest.fixture
def phones(cast, settings, mail_server):
    with Carrier(Phones(), still=True) as carrier:
        settings.TWILIO_API_URL, settings.CALLBACK_URL = carrier.url, PORTAL
        added = api(cast.admin).post("/api/v1/gateways/", {"name": "Texts", "kind": "twilio", "settings": SETTINGS})
        carrier.network.gateway = added.json()["id"]
        yield carrier.network
