"""What the county does while faults fall. Each errand notes what was accepted, and waits for its urgent pages."""

import threading
import time
from collections import defaultdict
from contextlib import suppress
from itertools import count
from uuid import uuid4

import httpx

from tests.support.cast import ADULT, DOWNTOWN, census
from tests.support.waiting import eventually

FLEET, OFFICER, NURSE = "5550100", "5550101", "5550102"
PATIENCE = 300  # it only ends a soak that has failed


class County:
    def __init__(self, portal, webs, gateway):
        self.webs, self.gateway, self.turns = webs, gateway, count()
        self.tokens = {name: account["token"] for name, account in portal.accounts.items()}
        self.client = portal.cleanup.enter_context(httpx.Client(timeout=5, trust_env=False, verify=False))
        self.accepted, self.waits, self.repeated = defaultdict(list), [], 0
        self.acted = threading.Event()

    def send(self, username, path, method="POST", **body):
        """To each web process in turn, with one key, until one answers."""
        headers = {"Authorization": f"Bearer {self.tokens[username]}", "Idempotency-Key": uuid4().hex}

        def answer():
            url = f"{self.webs[next(self.turns) % len(self.webs)].url}/api/v1/{path}"
            with suppress(httpx.TransportError):
                reply = self.client.request(method, url, json=body, headers=headers)
                # With the database down, a crew is answered all the same, and told that nothing was recorded.
                if reply.status_code < 500 and reply.json().get("recorded") is not False:
                    assert reply.is_success, (path, reply.text)
                    return reply
            self.repeated += 1
            return None

        reply = eventually(answer, PATIENCE)
        self.acted.set()
        return reply.json()

    def expect(self, pager, *words, after):
        """The clock starts now, when the change has just been accepted."""
        began = time.monotonic()
        eventually(lambda: any(all(w in text for w in words) for text in self.gateway.texts(pager)[after:]), PATIENCE)
        self.waits.append(time.monotonic() - began)

    def heard(self, pager):
        return len(self.gateway.texts(pager))

    def update(self, n):
        slug = ("delano", "memorial", "ridgecrest")[n % 3]
        self.accepted["reports"].append(self.send(f"nurse-{slug}", f"hospitals/{slug}/census/", **census(n % 8))["id"])

    def closure(self, n):
        reason = f"Fire {n} upstairs"
        closure = self.send("nurse-heart", "hospitals/heart/closures/", reason=reason)["id"]
        self.accepted["closures"].append(closure)
        self.expect(OFFICER, reason, after=0)
        self.send("oncall", f"closures/{closure}/approve/", cdph_notified=True)
        self.expect(FLEET, "CLOSED", reason, after=0)
        self.send("oncall", f"closures/{closure}/lift/", reason="It is out")

    def trip(self, n):
        before = self.heard(NURSE)
        decision = self.send("crew-als", "decisions/", **ADULT, transfer_to="mercy", categories=["stemi"])["id"]
        self.accepted["decisions"].append(decision)
        trip = self.send("crew-als", "transports/", decision=decision, hospital="mercy")["id"]
        self.accepted["trips"].append(trip)
        self.expect(NURSE, "Medic 1", after=before)
        self._hand_over(trip, "crew-als")

    def med_alert(self, n):
        title, six = f"Crash {n} on 99", {"minor": 6}
        incident = self.send("supervisor", "med-alerts/", title=title, patients=six, location=DOWNTOWN)["id"]
        self.accepted["incidents"].append(incident)
        self.expect(NURSE, title, after=0)
        route = f"med-alerts/{incident}/"
        self.send("nurse-mercy", f"{route}capacity/mercy/", "PUT", immediate=1, delayed=2, minor=6)
        trip = self.send("supervisor", f"{route}send/", hospital="mercy", vehicle=f"Bus {n}", counts=six)["id"]
        self.accepted["trips"].append(trip)
        self._hand_over(trip, "nurse-mercy")
        self.send("supervisor", f"{route}end/")
        self.send("oncall", f"{route}close/", reason="Everyone is accounted for")

    def _hand_over(self, trip, driver):
        self.send(driver, f"transports/{trip}/arrive/")
        self.send("nurse-mercy", f"transports/{trip}/transfer/", receiver_name="Triage nurse", receiver_role="rn")
