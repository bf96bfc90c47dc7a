"""Random faults, three at a time, on every process and service, while the county works.

`make soak` runs 1,000 and prints the table in docs/deploying.md. SOAK_FAULTS and SOAK_SEED choose another run.
"""

import os
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count, product
from statistics import median, quantiles
from types import SimpleNamespace

import pytest

from tests.support.forgetful_relay import ForgetfulRelay
from tests.support.paging import Gateway
from tests.support.portal import Portal
from tests.support.programs import Postgres, Redis
from tests.support.soak.parts import FAULTS, Broker, Carrier, Database, Process, Web
from tests.support.soak.work import FLEET, NURSE, OFFICER, PATIENCE, County
from tests.support.waiting import eventually

HOW_MANY, SEED = int(os.environ.get("SOAK_FAULTS", 32)), int(os.environ.get("SOAK_SEED", 1))
TABLES = {
    "reports": "hospitals_report",
    "closures": "hospitals_closure",
    "decisions": "transports_decision",
    "trips": "transports_transport",
    "incidents": "medalerts_incident",
}


@pytest.fixture
def stack(tmp_path):
    with ExitStack() as held:
        postgres, redis, gateway = (held.enter_context(each) for each in (Postgres(), Redis(), Gateway()))
        link = held.enter_context(ForgetfulRelay(gateway.server_address[1]))
        portal = held.enter_context(Portal(tmp_path))
        near = (portal, postgres, redis)
        webs = [held.enter_context(Web(*near, f"web {n}")) for n in (1, 2)]
        commands = {f"{queue} worker": ("worker", "--queue", queue) for queue in ("urgent", "ordinary")}
        commands["beat"] = ("beat",)
        processes = webs + [held.enter_context(Process(*near, name, *each)) for name, each in commands.items()]
        county = County(portal, webs, gateway)
        give_out_pagers(county, f"snpp://127.0.0.1:{link.port}")
        services = [Database(postgres, processes), Broker(redis, processes), Carrier(gateway, link)]
        yield SimpleNamespace(county=county, parts=processes + services, postgres=postgres, gateway=gateway)


def give_out_pagers(county, url):
    county.send("admin", "pagers/", name="Fleet", url=f"{url}/{FLEET}", topics=["status", "med_alert"])
    gateway = county.send("admin", "gateways/", name="Pagers", url=url)["id"]
    for username, number in (("oncall", OFFICER), ("nurse-mercy", NURSE)):
        county.send(username, "addresses/", gateway=gateway, value=number)


def plan(parts):
    """Rounds of every fault on every part, shuffled. One in fifty outlasts a sender's lease."""
    dice, faults = random.Random(SEED), []
    while len(faults) < HOW_MANY:
        faults += dice.sample(list(product(parts, FAULTS)), len(parts) * len(FAULTS))
    return [(*each, 20 if dice.random() < 0.02 else dice.uniform(0.1, 2)) for each in faults[:HOW_MANY]]


def soak(county, faults):
    over, busy = threading.Event(), {part: threading.Lock() for part, _, _ in faults}

    def keep_doing(errand, pause):
        try:
            for n in count():
                errand(n)
                if over.wait(pause):
                    return
        finally:
            over.set()

    def suffer(part, fault, seconds):
        with busy[part]:
            if over.is_set():
                return
            try:
                # So that no fault is spent on a county that the last one has already stopped.
                county.acted.clear()
                eventually(lambda: county.acted.is_set() or over.is_set(), PATIENCE)
                with getattr(part, fault)():
                    time.sleep(seconds)
            except BaseException:
                over.set()
                raise

    errands = {county.update: 0.5, county.closure: 3, county.trip: 3, county.med_alert: 10}
    with ThreadPoolExecutor(len(errands)) as people:
        working = [people.submit(keep_doing, *each) for each in errands.items()]
        with ThreadPoolExecutor(3) as gremlins:
            suffered = [gremlins.submit(suffer, *each) for each in faults]
        over.set()
    for each in (*suffered, *working):
        each.result()


def test_nothing_accepted_is_lost_or_stored_twice_and_every_urgent_page_arrives(stack):
    county, rows, began = stack.county, stack.postgres.rows, time.monotonic()
    before = {kind: rows(f"SELECT coalesce(max(id), 0) FROM {table}")[0][0] for kind, table in TABLES.items()}
    faults = plan(stack.parts)
    soak(county, faults)

    for kind, table in TABLES.items():
        stored = [each for (each,) in rows(f"SELECT id FROM {table} WHERE id > {before[kind]} ORDER BY id")]
        assert stored == sorted(county.accepted[kind]) != [], kind
    steps = rows("SELECT transport_id, kind FROM transports_event WHERE kind IN ('arrived', 'transferred', 'repeated')")
    assert sorted(steps) == sorted(product(county.accepted["trips"], ("arrived", "transferred")))
    assert rows("SELECT DISTINCT state FROM hospitals_closure") == [("lifted",)]
    assert rows("SELECT count(*) FROM medalerts_patient") == [(6 * len(county.accepted["incidents"]),)]

    eventually(lambda: not rows("SELECT 1 FROM notifications_delivery WHERE state = 'pending'"), PATIENCE)
    states = dict(rows("SELECT state, count(*) FROM notifications_delivery WHERE channel = 'snpp' GROUP BY state"))
    assert set(states) <= {"sent", "superseded"}
    assert len(stack.gateway.received) >= states["sent"]
    eventually(lambda: all(is_healthy(county, web) for web in county.webs), PATIENCE)
    report(county, faults, states["sent"], len(stack.gateway.received), time.monotonic() - began)


def is_healthy(county, web):
    headers = {"Authorization": f"Bearer {county.tokens['admin']}"}
    return "edstatus_healthy 1.0" in county.client.get(f"{web.url}/api/v1/metrics/", headers=headers, timeout=60).text


def report(county, faults, sent, received, seconds):
    kinds, waits = Counter(fault.replace("_", " ") for _, fault, _ in faults), county.waits
    table = {
        f"Faults in {seconds / 60:.0f} minutes, seed {SEED}": ", ".join(f"{n} {kind}" for kind, n in kinds.items()),
        "Accepted, each stored once": ", ".join(f"{len(ids):,} {kind}" for kind, ids in county.accepted.items()),
        "Requests sent again": f"{county.repeated:,}",
        "Urgent pages waited for, all of which came": f"{len(waits):,}",
        "Their wait: median, 95th percentile, longest": ", ".join(
            f"{each:.1f} s" for each in (median(waits), quantiles(waits, n=20, method="inclusive")[-1], max(waits))
        ),
        "Pages sent, and those that came twice": f"{sent:,}, {received - sent}",
    }
    print("", *(f"| {name} | {figure} |" for name, figure in table.items()), sep="\n")
