"""Two web processes on one PostgreSQL and Redis. With no worker, their two watchdogs do the paging."""

from contextlib import ExitStack
from functools import partial

import pytest

from edstatus.county import loader
from tests.support.cast import at_once, census
from tests.support.paging import Gateway
from tests.support.portal import Portal, next_event
from tests.support.programs import Postgres, Redis
from tests.support.waiting import eventually


@pytest.fixture(scope="module")
def webs(tmp_path_factory):
    with ExitStack() as stack:
        postgres, redis = stack.enter_context(Postgres()), stack.enter_context(Redis())
        shared = {"DATABASE_URL": postgres.url, "REDIS_URL": redis.url, "EDSTATUS_REDIS_PREFIX": "two:"}
        folder = tmp_path_factory.mktemp("two")
        yield [stack.enter_context(Portal(folder, **shared)).start("demo", "--still", "--web-only") for _ in range(2)]


def on_both(webs, username, path, **options):
    return at_once(*(partial(each.client(username).post, f"/api/v1/{path}", **options) for each in webs))


def test_what_one_takes_reaches_the_others_screens(webs):
    one, other = webs
    with (
        other.stream("crew-als") as program,
        other.stream("nurse-mercy", "?screen&live=published?hospital=mercy") as screen,
    ):
        next_event(program, "beat"), next_event(screen, "region")
        one.report("mercy", 7)
        assert any(
            (each["slug"], each["score"]) == ("mercy", 7) for _, data in program for each in data.get("hospitals", ())
        )
        assert "<b>7</b>" in next_event(screen, "region")["html"]


def test_an_action_sent_to_both_at_once_happens_once(webs):
    repeats = on_both(webs, "oncall", "hospitals/delano/census/", json=census(), headers={"Idempotency-Key": "a"})
    assert repeats[0].json() == repeats[1].json()
    assert len(webs[0].get("oncall", "hospitals/delano/census/")["results"]) == 1
    closure = webs[0].post("nurse-heart", "hospitals/heart/closures/", reason="Fire")["id"]
    approvals = on_both(webs, "oncall", f"closures/{closure}/approve/", json={"cdph_notified": True})
    assert sorted(each.status_code for each in approvals) == [200, 409]


def test_each_page_goes_once(webs):
    with Gateway() as gateway:
        numbers = [f"55501{n:02}" for n in range(30)]
        for number in numbers:
            pager = {"name": number, "url": f"{gateway.url}/{number}", "topics": ["status"], "hospitals": ["memorial"]}
            webs[0].post("admin", "pagers/", **pager)
        webs[1].report("memorial", 9)
        eventually(lambda: len(gateway.received) >= len(numbers))
        eventually(lambda: "pending" not in {each["state"] for each in webs[0].get("admin", "deliveries/")["results"]})
        assert sorted(pager for pager, _ in gateway.received) == numbers


def test_a_block_on_one_ends_a_stream_on_the_other(webs):
    one, other = webs
    with other.stream("crew-bls") as events:
        next_event(events, "beat")
        one.post("admin", f"accounts/{one.get('crew-bls', 'me/')['id']}/block/")
        list(events)
    assert other.client("crew-bls").get("/api/v1/board/").status_code == 401


def test_a_county_file_loaded_on_one_is_in_force_on_the_other_at_once(webs):
    one, other = webs
    other.get("wall", "board/")
    text = loader.KERN.read_text().replace('slug = "mercy"\n', 'slug = "mercy"\narea = "Downtown"\n')
    one.post("admin", "county/versions/", text=text, replaces=1)
    assert [each["slug"] for each in other.get("wall", "board/?area=Downtown")["hospitals"]] == ["mercy"]
