"""Every operation, with schemathesis, against the schema that the portal serves.

FUZZ_CASES=25 generates that many cases for each operation, tries up to twenty times as many awkward ones, and reads
back what each change stored. FUZZ_SEED gives other cases, and FUZZ_ONLY is a pattern for the operations to try.
`pytest -s` prints the count.
"""

import os
import re
import socket
import sys
from random import Random
from urllib.parse import urlsplit

import jsonschema_rs
import pytest
from django.conf import settings
from drf_spectacular.drainage import GENERATOR_STATS
from hypothesis import HealthCheck, Phase, given, seed
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from tests.api import awkward
from tests.api.caller import Caller, rolled_back
from tests.api.examples import Examples
from tests.support.cast import api

DEEP = "FUZZ_CASES" in os.environ
CASES = int(os.environ.get("FUZZ_CASES", 2))
SEED = int(os.environ.get("FUZZ_SEED", 0))
ONLY = os.environ.get("FUZZ_ONLY", "")
SCHEMA = "GET schema/"


@pytest.fixture(autouse=True)
def nothing_is_contacted(monkeypatch):
    """A case may name any host. Nothing commits, so no sender is woken; this holds if that ever changes."""
    broker, tried = urlsplit(settings.REDIS_URL), []
    ours = {(broker.hostname, broker.port or 6379)} if broker.hostname else set()

    def guard(real, where):
        def guarded(*arguments, **options):
            if (address := where(arguments)) not in ours:
                tried.append(address)
                raise OSError("This test contacts nothing.")
            return real(*arguments, **options)

        return guarded

    monkeypatch.setattr(socket, "getaddrinfo", guard(socket.getaddrinfo, lambda arguments: arguments[:2]))
    monkeypatch.setattr(socket.socket, "connect", guard(socket.socket.connect, lambda arguments: arguments[1][:2]))
    yield
    assert not tried


def test_every_operation_answers_as_the_schema_says(cast, subtests, settings):
    settings.REQUESTS_A_MINUTE = 10**9
    examples = Examples(cast)
    GENERATOR_STATS.reset()
    served = api(cast.admin).get("/api/v1/schema/?format=json")
    caller = Caller(served.json(), examples)
    caller.check(caller.example(SCHEMA), served)
    assert not GENERATOR_STATS, "Making the schema gave warnings."
    assert caller.document["openapi"] == "3.1.0"
    caller.schema.validate()
    assert examples.listed.keys() <= caller.operations.keys()
    assert caller.send(caller.example(SCHEMA), "admin", headers={"Authorization": ""}).status_code == 401
    for name in (each for each in caller.operations if each != SCHEMA and re.search(ONLY, each)):
        with subtests.test(name), rolled_back():
            caller.prepare(name)
            try_the_example(caller, name)
            try_generated_cases(caller, name)
            try_awkward_input(caller, name)
    assert caller.send(caller.example("POST contacts/"), "admin", text=b" " * 2**22).status_code == 413
    settings.REQUESTS_A_MINUTE = 0
    assert caller.send(caller.example("GET board/"), "admin").status_code == 429
    sys.stdout.write(f"\n{caller.statuses.total()} answers, by status: {dict(sorted(caller.statuses.items()))}\n")


def try_the_example(caller, name):
    if shape := caller.json_body(name):
        jsonschema_rs.validate(shape | {"components": caller.document["components"]}, caller.examples[name].body or {})
    with rolled_back():
        once = {"Idempotency-Key": "first"} if name.startswith("POST") else {}
        answer = caller.succeed(name, headers=once)
        assert b'"results":[]' not in answer.content, "An empty list shows nothing of its rows' shape."
        if once:
            caller.succeed(name, headers=once)


def try_generated_cases(caller, name):
    operation, example = caller.operations[name], caller.examples[name]
    real = {"path_parameters": caller.examples.path(name)}
    if not (DEEP or operation.body):
        return
    cases = [operation.as_strategy(**real), operation.as_strategy(GenerationMode.NEGATIVE, **real)]

    @seed(SEED)
    @hypothesis_settings(max_examples=CASES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(st.one_of(*cases, *[operation.as_strategy()] * DEEP), st.randoms(use_true_random=True))
    def check(case, random):
        attempt(caller, name, case)
        # Made-up ids and slugs are refused at the door, so some of its fields also go in a request that is sound.
        if isinstance(case.body, dict) and case.body:
            some = random.sample(sorted(case.body), random.randint(1, min(len(case.body), 3)))
            body = (example.body or {}) | {key: case.body[key] for key in some}
            attempt(caller, name, caller.example(name, body=body, media_type=case.media_type))

    check()


def try_awkward_input(caller, name):
    operation, example, path = caller.operations[name], caller.examples[name], caller.examples.path(name)
    trials = [({}, {"headers": each}) for each in awkward.HEADERS] + [({}, {"role": each}) for each in caller.clients]
    trials += [({"path_parameters": path | {key: each}}, {}) for key in path for each in awkward.IN_PATHS]
    for key in (each.name for each in operation.query):
        values = awkward.CURSORS if key == "cursor" else awkward.IN_QUERIES
        trials += [({"query": example.query | {key: each}}, {}) for each in values]
    if shape := caller.json_body(name):
        places = list(awkward.places(shape, caller.document["components"]["schemas"]))
        trials += [({}, {"change": (place, each)}) for place in places for each in awkward.VALUES]
    some = Random(f"{SEED} {name}").sample(trials, min(len(trials), CASES * 20 if DEEP else CASES))
    for changes, options in some:
        attempt(caller, name, caller.example(name, **changes), **options)


def attempt(caller, name, case, role=None, change=None, headers=None):
    example = caller.examples[name]
    text = change and awkward.written(example.body, *change)
    with rolled_back():
        try:
            answer = caller.send(case, role or example.role, text=text, headers=headers)
            if DEEP and answer.status_code < 300 and not name.startswith("GET"):
                read_back(caller, name)
        except BaseException as error:
            error.add_note(f"With {ascii((role, change, headers, case))[:1000]}")
            raise


def read_back(caller, name):
    """What was stored must not spoil a later answer."""
    start = f"GET {name.split()[1].split('/')[0]}/"
    if readers := [each for each in caller.operations if each.startswith(start)]:
        each = readers[caller.statuses.total() % len(readers)]
        caller.send(caller.example(each), caller.examples[each].role)
