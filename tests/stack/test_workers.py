"""`demo --workers 2` with its Celery processes, reaching Redis through a relay. The tests run in order."""

import os
import signal
import subprocess
import time
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import httpx
import pytest
import redis

from tests.support.cast import ADULT
from tests.support.forgetful_relay import ForgetfulRelay
from tests.support.portal import Portal, next_event
from tests.support.programs import Postgres, Redis
from tests.support.tight_limits import REQUESTS_A_MINUTE, STREAMS_EACH
from tests.support.waiting import eventually


@pytest.fixture(scope="module")
def county(tmp_path_factory):
    with Postgres() as postgres, Redis() as broker, ForgetfulRelay(broker.port) as relay:
        services = {"DATABASE_URL": postgres.url, "REDIS_URL": f"redis://127.0.0.1:{relay.port}/0"}
        with Portal(tmp_path_factory.mktemp("workers"), **services) as portal:
            portal.start("demo", "--still", "--workers", "2", "--settings", "tests.support.tight_limits")
            yield SimpleNamespace(portal=portal, postgres=postgres, broker=broker, relay=relay)


def children(portal, command=""):
    found = subprocess.run(["pgrep", "-P", str(portal.process.pid), "-f", f"edstatus {command}"], capture_output=True)
    return [int(each) for each in found.stdout.split()]


def connected_to(portal, which, username):
    """A client whose kept connection is to that web process: the only one that answers while the other is paused."""

    def answered():
        with suppress(httpx.TimeoutException):
            return client.get("/healthz", timeout=1).is_success

    client = portal.client(username)
    (other,) = children(portal, "web") if which == "parent" else [portal.process.pid]
    os.kill(other, signal.SIGSTOP)
    try:
        eventually(answered, 90)
    finally:
        os.kill(other, signal.SIGCONT)
    return client


def reads(portal, which, username, many):
    client = connected_to(portal, which, username)
    return [client.get("/api/v1/me/").status_code for _ in range(many)]


def early_in_a_minute(portal):
    """Requests are counted by the clock's minute. This first waits for the child, which is the later to start."""
    connected_to(portal, "child", None)
    eventually(lambda: time.time() % 60 < 35)


def streams(portal, which, username, many, held):
    clients = (connected_to(portal, which, username) for _ in range(many))
    return [held.enter_context(each.stream("GET", "/api/v1/stream/")).status_code for each in clients]


def all_heard_from_again(postgres):
    """Each worker's pulse comes from beat, through the broker."""
    (since,) = postgres.rows("SELECT now() + interval '1 second'")[0]
    heard = f"SELECT name FROM health_heartbeat WHERE at > '{since}'"
    eventually(lambda: {("urgent",), ("ordinary",), ("beat",)} <= set(postgres.rows(heard)), 90)


def test_an_accounts_requests_are_counted_across_the_processes(county):
    portal, half = county.portal, REQUESTS_A_MINUTE // 2
    early_in_a_minute(portal)
    assert reads(portal, "parent", "crew-bls", half) == [200] * half
    assert reads(portal, "child", "crew-bls", half + 1) == [200] * half + [429]


def test_so_are_its_streams(county):
    portal = county.portal
    with ExitStack() as on_child:
        with ExitStack() as on_parent:
            assert streams(portal, "parent", "wall", STREAMS_EACH - 1, on_parent) == [200, 200]
            assert streams(portal, "child", "wall", 2, on_child) == [200, 429]
        eventually(lambda: streams(portal, "child", "wall", 1, on_child) == [200])


def test_a_web_process_that_dies_is_replaced(county):
    (child,) = children(county.portal, "web")
    os.kill(child, signal.SIGKILL)
    eventually(lambda: children(county.portal, "web") not in ([], [child]))
    assert county.portal.get("oncall", "board/")["hospitals"]
    assert reads(county.portal, "child", "oncall", 1) == [200]


def test_a_second_portal_does_not_share_the_port(county):
    assert "Choose another --port" in county.portal.run("demo", "--workers", 2, "--port", county.portal.port).stderr


def test_everything_recovers_when_open_connections_to_redis_go_silent(county):
    portal = county.portal

    def listening():
        with redis.Redis.from_url(county.broker.url) as broker:
            return broker.pubsub_numsub(f"{portal.env['EDSTATUS_REDIS_PREFIX']}live")[0][1]

    def decided_by_the_worker():
        time.sleep(4)  # within the limit on requests
        return portal.post("crew-als", "decisions/", **ADULT)["computed_by"] == "worker"

    all_heard_from_again(county.postgres)
    processes, subscribed = children(portal), eventually(listening)
    county.relay.forget()
    with portal.stream("dispatch") as events:
        next_event(events, "beat")
        portal.report("mercy", 7)
        assert any(each["score"] == 7 for _, data in events for each in data.get("hospitals", ()))
    all_heard_from_again(county.postgres)
    eventually(decided_by_the_worker, 90)
    assert children(portal) == processes
    assert subscribed == 2
    eventually(lambda: portal.log.count("No live events from Redis") >= 2 and listening() >= 2, 60)


def test_with_redis_silent_each_process_keeps_the_limits_and_sigterm_stops_them_all(county):
    portal, processes = county.portal, children(county.portal)
    county.relay.forget(later_ones_too=True)
    early_in_a_minute(portal)
    assert reads(portal, "child", "supervisor", REQUESTS_A_MINUTE + 1) == [200] * REQUESTS_A_MINUTE + [429]
    with ExitStack() as held:
        assert streams(portal, "child", "nurse-heart", STREAMS_EACH + 1, held) == [200] * STREAMS_EACH + [429]
    portal.report("mercy", 9)
    assert portal.post("crew-als", "decisions/", **ADULT)["computed_by"] == "web"
    assert portal.stop() == 0
    eventually(lambda: subprocess.run(["ps", "-p", ",".join(map(str, processes))], capture_output=True).returncode)
