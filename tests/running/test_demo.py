"""`edstatus demo` as a process: its stream, its worker and beat, and what a restart keeps."""

import re
import stat
from contextlib import ExitStack

import pytest

from tests.support.cast import ADULT
from tests.support.portal import Portal, next_event
from tests.support.ports import free_port
from tests.support.smtp import MailServer
from tests.support.waiting import eventually


def test_the_accounts_are_private_and_ready(portal, kern):
    expected = {"admin", "oncall", "dispatch", "supervisor", "crew-als", "crew-bls", "wall", "wall-ed"}
    assert set(portal.accounts) == expected | {f"nurse-{slug}" for slug in kern.by_slug}
    assert stat.S_IMODE((portal.data / "demo-accounts.json").stat().st_mode) == 0o600
    assert len({each["password"] for each in portal.accounts.values()}) == 18
    assert {(each["status"], each["score"]) for each in portal.get("crew-bls", "board/")["hospitals"]} == {
        ("open", None)
    }


def test_the_stream_gives_every_hospital_then_each_change(portal):
    with portal.stream("crew-als") as events:
        state = {each["slug"]: each for each in next_event(events, "board")["hospitals"]}
        assert len(state) == 10
        portal.report("mercy", 7)
        (changed,) = next_event(events, "board")["hospitals"]
    assert (changed["slug"], changed["score"]) == ("mercy", 7)
    assert list((state | {"mercy": changed}).values()) == portal.get("crew-als", "board/")["hospitals"]


def test_no_stream_page_mail_or_log_carries_a_hospitals_counts(portal):
    with portal.stream("crew-als") as program, portal.stream("nurse-mercy", "?screen") as screen:
        next_event(program, "beat"), next_event(screen, "beat")
        portal.report("delano", 0, staffed_beds=497, esi_4=489)
        seen = [next(data for _, data in events if "Delano" in str(data)) for events in (program, screen)]
    seen += eventually(lambda: [text for mail in portal.data.glob("mail/*") if "Delano" in (text := mail.read_text())])
    text = f"{seen} {portal.pages('crew-als', 'status')} {portal.log}"
    assert not re.search(r"(?<![\w.,:-])(497|489)(?![\w-])|staffed_beds|esi_4", text)


def test_a_charset_that_is_not_text_is_passed_over(portal):
    odd = {"Content-Type": "application/json; charset=hex"}
    assert portal.client("wall").get("/api/v1/board/?area=Bakersfield", headers=odd).status_code == 200


def test_a_stream_needs_a_token(portal):
    assert portal.client().get("/api/v1/stream/", headers={"Accept": "text/event-stream"}).status_code == 401


@pytest.mark.parametrize("ending", ["block", "revoke"])
def test_losing_access_ends_an_open_stream_before_the_next_change(portal, ending):
    user = {"block": "crew-bls", "revoke": "supervisor"}[ending]
    token, account = portal.post(user, "tokens/", name="Stream"), portal.get(user, "me/")
    with portal.stream(token=token["token"]) as events:
        next_event(events, "board")
        portal.post(
            "admin", f"accounts/{account['id']}/block/" if ending == "block" else f"tokens/{token['id']}/revoke/"
        )
        portal.report("heart", len(user))
        assert "board" not in [name for name, _ in events]


def test_a_worker_makes_the_decision(portal):
    eventually(lambda: portal.post("crew-als", "decisions/", **ADULT)["computed_by"] == "worker")


def test_many_screens_hold_no_thread_or_connection_each(portal):
    with ExitStack() as open_streams:
        streams = [open_streams.enter_context(portal.stream("dispatch")) for _ in range(120)]
        assert all(next_event(events, "board")["complete"] for events in streams)
        portal.report("tehachapi", 3)
        assert all(next_event(events, "board")["hospitals"][0]["score"] == 3 for events in streams)


def test_a_second_demo_on_the_same_port_says_so(portal):
    assert "Choose another --port" in portal.run("demo", "--port", portal.port).stderr


def test_a_page_and_a_reminder_survive_kill_9_and_come_once(tmp_path):
    mail = MailServer()
    with Portal(tmp_path, EMAIL_URL=f"smtp://127.0.0.1:{mail.port}") as portal:
        portal.start("demo", "--still")
        accounts = portal.accounts
        portal.client("oncall").put("/api/v1/update-interval/", json={"minutes": 1}).raise_for_status()
        portal.report("mercy", 6)  # the mail server is not up yet
        portal.stop(kill=True)
        with mail:
            portal.start()
            assert portal.accounts == accounts
            eventually(lambda: mail.subjects("nurse-mercy@example.org"), 120)
            (subject,) = eventually(lambda: mail.subjects("crew-als@example.org"), 120)
        assert subject.startswith("[DEMO] Mercy Hospital OPEN, score 6.")
        assert len(portal.pages("nurse-mercy", "reminder")) == 1


def test_with_redis_unreachable_the_portal_still_saves_streams_decides_and_pages(tmp_path):
    with MailServer() as mail:
        services = {"EMAIL_URL": f"smtp://127.0.0.1:{mail.port}", "REDIS_URL": f"redis://127.0.0.1:{free_port()}"}
        with Portal(tmp_path, **services) as portal, portal.start("demo", "--still").stream("crew-als") as events:
            next_event(events, "board")
            portal.report("mercy", 2)
            assert next_event(events, "board")["hospitals"][0]["score"] == 2
            answer = portal.post("crew-als", "decisions/", **ADULT)
            assert (answer["destination"], answer["computed_by"]) == ("mercy", "web")
            eventually(lambda: mail.subjects("crew-als@example.org"))


def test_the_living_demo_has_history_moves_by_itself_and_stops_cleanly(tmp_path):
    with Portal(tmp_path) as portal:
        portal.start("demo")
        assert len(portal.get("oncall", "hospitals/mercy/census/")["results"]) >= 24
        assert all(each["score"] is not None for each in portal.get("wall", "board/")["hospitals"])
        eventually(lambda: portal.get("oncall", "audit/")["results"][0]["action"] == "census.reported", 120)
        with portal.stream("wall") as events:
            next_event(events, "board")
            assert portal.stop() == 0
            list(events)  # raises if the stream was cut off, not ended
        assert "Traceback" not in portal.log
        assert {each.name for each in tmp_path.iterdir()} == {"data", "log"}
