"""Run in an upgraded installation's own shell. It uses the portal as people did before the upgrade."""

import json
from datetime import datetime, timedelta
from functools import partial

import time_machine
from django.test import Client

from tests.released.answers import fields_of, sweep, without_trace
from tests.support.cast import ADULT, census


def main(path):
    use = json.loads(path.read_text())
    at = datetime.fromisoformat(use["at"])
    with time_machine.travel(at):
        sweep()
        people = People(use)
        faults = [*people.read(), *people.write()]
    with time_machine.travel(at + timedelta(hours=2)):
        sweep()
    return "\n".join(faults)


class People:
    """With the sign-ins and tokens that they had."""

    def __init__(self, use):
        self.use, self.browsers, self.programs = use, {"stranger": _client()}, {"stranger": _client()}
        for role, key in use["sessions"].items():
            self.browsers[role] = _client()
            self.browsers[role].cookies["sessionid"] = key
            self.programs[role] = _client(Authorization=f"Bearer {use['tokens'][role]}")

    def read(self):
        for each in self.use["readings"]:
            clients = self.programs if each["address"].startswith("/api/") else self.browsers
            answer = without_trace(partial(clients[each["role"]].get, each["address"], follow=True))
            signed_out = answer.redirect_chain and answer.request["PATH_INFO"].startswith("/sign-in/")
            if answer.status_code != 200 or signed_out:
                yield f"{each['address']} gives {each['role']} {answer.status_code} at {answer.request['PATH_INFO']}"
            elif gone := set(each["fields"]) - fields_of(answer):
                yield f"{each['address']} has lost {sorted(gone)}"

    def write(self):
        sign_in = _client().post("/sign-in/", {"username": "nurse", "password": self.use["password"]})
        report = self.programs["nurse"].post("/api/v1/hospitals/mercy/census/", census(), "application/json")
        decision = self.programs["crew"].post("/api/v1/decisions/", ADULT, "application/json")
        for answer in (sign_in, report, decision):
            if answer.status_code >= 400:
                yield f"{answer.request['PATH_INFO']} refuses with {answer.status_code}: {answer.text[:300]}"


def _client(**headers):
    return Client(SERVER_NAME="localhost", headers=headers, raise_request_exception=False)
