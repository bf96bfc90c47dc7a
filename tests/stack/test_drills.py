"""Faults, done to real processes on a private PostgreSQL and Redis, under a steady flow of updates.

Each prints a row of the table in docs/deploying.md: run `make drills` to see them.
"""

import re
import subprocess
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import count, cycle

import httpx
import psycopg
import pytest

from notifications.channels.base import ANSWER_SECONDS
from tests.support.cast import ADULT, census
from tests.support.paging import Gateway
from tests.support.portal import MANAGE, Portal
from tests.support.programs import Postgres, Redis
from tests.support.waiting import eventually

HOSPITALS = {"mercy": "Mercy Hospital", "heart": "Bakersfield Heart Hospital", "delano": "Delano Regional"}
PAGER = "5550100"
MOST_UPDATES = 480  # which bounds the flow, and keeps each score different


class County:
    """A portal with a group pager, a nurse who never stops, and a board that reconnects."""

    def __init__(self, portal, gateway):
        self.portal, self.gateway, self.parts = portal, gateway, {}
        self.accepted, self.board, self.scores = [], {}, count(1)
        portal.post("admin", "pagers/", name="Fleet", url=f"{gateway.url}/{PAGER}", topics=["status"])

    def start(self, name, *command):
        arguments = [*MANAGE, *command, "--data", str(self.portal.data)]
        self.parts[name] = subprocess.Popen(
            arguments, env=self.portal.env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    def kill(self, name):
        self.parts[name].kill()
        self.parts.pop(name).wait()

    def update(self, slug, client):
        """Sent until it is answered, with one key, as a careful client would."""
        score, deadline = next(self.scores), time.monotonic() + 90
        assert score <= MOST_UPDATES
        while True:
            assert time.monotonic() < deadline
            with suppress(httpx.TransportError):
                answer = client.post(
                    f"/api/v1/hospitals/{slug}/census/", json=census(score), headers={"Idempotency-Key": str(score)}
                )
                if answer.status_code < 500:
                    self.accepted.append((slug, answer.raise_for_status().json()["score"], time.monotonic()))
                    return
            time.sleep(0.2)

    @contextmanager
    def drill(self, name, *, may_repeat=False):
        first_update, first_page, stop, done = (
            len(self.accepted),
            len(self.gateway.received),
            threading.Event(),
            threading.Event(),
        )

        def flow():
            client = self.portal.client("oncall")
            for slug in cycle(HOSPITALS):
                self.update(slug, client)
                if stop.wait(0.5):
                    return

        with ThreadPoolExecutor(2) as threads:
            flowing, watching = threads.submit(flow), threads.submit(self._watch, done)
            try:
                self.more_updates(3)
                yield
                self.more_updates(3)
                stop.set()
                flowing.result()
                self._check(name, self.accepted[first_update:], first_page, may_repeat)
            finally:
                stop.set()
                done.set()
            watching.result()

    def more_updates(self, many):
        wanted = len(self.accepted) + many
        eventually(lambda: len(self.accepted) >= wanted, 90)

    def paged(self, slug):
        texts = (text for text in self.gateway.texts(PAGER) if HOSPITALS[slug] in text)
        return [int(re.search(r"score (\d+)", text)[1]) for text in texts]

    def _watch(self, done):
        while not done.is_set():
            with suppress(httpx.TransportError, AssertionError, StopIteration), self.portal.stream("wall") as events:
                for name, data in events:
                    self.board |= {each["slug"]: each["score"] for each in data["hospitals"]} if name == "board" else {}
                    if done.is_set():
                        return
            time.sleep(0.3)

    def _check(self, name, accepted, first_page, may_repeat):
        latest = {slug: score for slug, score, _ in self.accepted}
        eventually(lambda: all(self.paged(slug)[-1:] == [score] for slug, score in latest.items()), 120)
        eventually(lambda: self.board.items() >= latest.items())
        eventually(lambda: "pending" not in self._deliveries(), 90)
        assert set(self._deliveries()) <= {"sent", "superseded"}
        for slug in HOSPITALS:
            stored = [each["score"] for each in self._every(f"hospitals/{slug}/census/")]
            assert stored[::-1] == [score for to, score, _ in self.accepted if to == slug]
            assert self.paged(slug) == sorted(self.paged(slug))
        pages = Counter(self.gateway.texts(PAGER)[first_page:])
        assert all(text.startswith("[DEMO] ") for text in pages)
        repeats = pages.total() - len(pages)
        assert repeats <= may_repeat * len(HOSPITALS)
        longest = max(self._wait_for(slug, score, at) for slug, score, at in accepted)
        row = (name, len(accepted), len(pages), len(accepted) - len(pages), repeats, f"{longest:.0f} s")
        print("\n|", *(f"{cell} |" for cell in row))

    def _wait_for(self, slug, score, accepted_at):
        """Until the pager had this update, or a newer one."""
        arrivals = zip(self.gateway.texts(PAGER), self.gateway.times, strict=True)
        heard = (
            at for text, at in arrivals if HOSPITALS[slug] in text and int(re.search(r"score (\d+)", text)[1]) >= score
        )
        return max(0, next(heard) - accepted_at)

    def _deliveries(self):
        return Counter(each["state"] for each in self._every("deliveries/") if each["address"] == PAGER)

    def _every(self, path):
        client, address = self.portal.client("oncall"), f"/api/v1/{path}"
        while address:
            page = client.get(address).raise_for_status().json()
            yield from page["results"]
            address = page["next"]


def quieten(portal):
    """Only the group pager is paged, so that the drills stay light."""
    for name in ("crew-als", "crew-bls", "dispatch", "supervisor"):
        portal.client(name).patch("/api/v1/me/paging/", json={"on_duty": False}).raise_for_status()


@pytest.fixture(scope="module")
def county(tmp_path_factory):
    with ExitStack() as stack:
        postgres, redis, gateway = (stack.enter_context(each) for each in (Postgres(), Redis(), Gateway()))
        portal = stack.enter_context(
            Portal(tmp_path_factory.mktemp("drills"), DATABASE_URL=postgres.url, REDIS_URL=redis.url)
        )
        county = County(portal.start("demo", "--still", "--web-only"), gateway)
        county.postgres, county.redis = postgres, redis
        quieten(portal)
        stack.callback(lambda: [county.kill(name) for name in list(county.parts)])
        for queue in ("urgent", "ordinary"):
            county.start(queue, "worker", "--queue", queue)
        county.start("beat", "beat")
        eventually(lambda: "edstatus_healthy 1.0" in portal.client("admin").get("/api/v1/metrics/").text, 90)
        yield county


@contextmanager
def caught_in_mid_send(gateway):
    """The gateway has taken a page and not yet said so."""
    taken, released = threading.Event(), threading.Event()

    def hold(pager, text):
        reply = gateway.accept(pager, text)
        taken.set()
        released.wait(60)
        return reply

    gateway.on_send = hold
    assert taken.wait(30)
    yield
    gateway.on_send = gateway.accept
    released.set()


def test_a_worker_is_killed_in_mid_send(county):
    with county.drill("`kill -9` a worker in mid-send", may_repeat=True):
        with caught_in_mid_send(county.gateway):
            county.kill("ordinary")
        county.start("ordinary", "worker", "--queue", "ordinary")


def test_the_web_process_is_killed_just_after_a_commit(county):
    newest = "SELECT max(id) FROM hospitals_report"
    with county.drill("`kill -9` the web process just after a commit", may_repeat=True):
        with psycopg.connect(county.postgres.url, autocommit=True) as database:
            before, deadline = database.execute(newest).fetchone(), time.monotonic() + 30
            while database.execute(newest).fetchone() == before:
                assert time.monotonic() < deadline
            county.portal.stop(kill=True)
        county.portal.start()


def test_redis_stops_and_comes_back_empty(county):
    with county.drill("Redis stopped, and back empty"):
        county.redis.stop()
        county.more_updates(2)
        slug, score, _ = county.accepted[-1]
        decision = county.portal.post("crew-als", "decisions/", **ADULT)
        assert (bool(decision["destination"]), decision["computed_by"]) == (True, "web")
        eventually(lambda: county.paged(slug)[-1] >= score and county.board[slug] >= score, 60)
        county.redis.start()
        eventually(lambda: county.portal.post("crew-als", "decisions/", **ADULT)["computed_by"] == "worker", 90)


def test_postgresql_restarts(county):
    with county.drill("PostgreSQL restarted with a page in flight"):
        with caught_in_mid_send(county.gateway):
            county.postgres.control("stop", "-m", "fast")
        county.postgres.control("start")


def test_two_beats_run(county):
    with county.drill("Two beats"):
        county.start("second beat", "beat")
        county.postgres.rows(
            "UPDATE hospitals_hospital SET due_at = now() + interval '8 s' WHERE position = 9 RETURNING 1"
        )
        eventually(lambda: county.portal.pages("nurse-ridgecrest", "reminder"))
        county.more_updates(12)
        assert len(county.portal.pages("nurse-ridgecrest", "reminder")) == 1
        county.kill("second beat")


def test_a_gateway_hangs_refuses_and_recovers(county):
    def failures(words):
        return county.postgres.rows(f"SELECT 1 FROM notifications_attempt WHERE answer LIKE '%{words}%'")

    with county.drill("A gateway hangs, refuses, then recovers"):
        county.gateway.on_send = lambda pager, text: time.sleep(ANSWER_SECONDS + 5) or "421 Too late"
        eventually(lambda: failures("No answer"), 90)
        county.gateway.on_send = lambda pager, text: "554 Try later"
        eventually(lambda: failures("554"))
        county.gateway.on_send = county.gateway.accept


def test_the_one_machine_process_is_killed_in_mid_send(tmp_path):
    with Gateway() as gateway, Portal(tmp_path, DATABASE_URL="", REDIS_URL="") as portal:
        county = County(portal.start("demo", "--still"), gateway)
        quieten(portal)
        with county.drill("`kill -9` the one-machine process in mid-send", may_repeat=True):
            with caught_in_mid_send(gateway):
                portal.stop(kill=True)
            portal.start()
