from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from edstatus.hospitals.services import reminders
from edstatus.hospitals.services.closures import lift_closure
from tests.support.cast import alarms, api, at_once, browser, close, on_board, pages, report

INTERVAL, ALERTS = "/api/v1/update-interval/", "/api/v1/update-alerts/"


@pytest.fixture
def reported(later, cast):
    report(cast.nurse, cast.mercy)
    report(cast.other_nurse, cast.heart)


def reminded(cast):
    return len(pages(cast.nurse, "reminder"))


def test_a_reminder_comes_when_due_and_repeats_until_answered(cast, reported, later):
    later(119)
    assert (reminded(cast), on_board(cast)["overdue"]) == (0, False)
    later(1)
    assert (reminded(cast), on_board(cast)["overdue"], on_board(cast)["score"]) == (1, True, 5)
    later(4)
    assert reminded(cast) == 1
    later(1)
    assert (reminded(cast), alarms(cast.nurse), alarms(cast.wall)) == (2, ["reminder"], ["reminder"])
    report(cast.nurse, cast.mercy)
    later(30)
    assert (reminded(cast), alarms(cast.nurse), alarms(cast.wall), on_board(cast)["overdue"]) == (2, [], [], False)


def test_acknowledging_quiets_the_whole_ed_until_the_next_reminder(cast, reported, later):
    later(120)
    newest = api(cast.nurse).get("/api/v1/pages/").json()["results"][0]
    assert api(cast.nurse).post(f"/api/v1/pages/{newest['id']}/acknowledge/").json()["acknowledged_at"]
    assert (alarms(cast.nurse), alarms(cast.wall), alarms(cast.other_nurse)) == ([], [], ["reminder"])
    later(5)
    assert alarms(cast.nurse) == ["reminder"]


def test_on_call_staff_are_told_once_at_fifteen_minutes_overdue(cast, reported, later):
    later(134)
    assert pages(cast.on_call, about="Mercy Hospital") == []
    later(1)
    later(30)
    assert len(pages(cast.on_call, "overdue", about="Mercy Hospital")) == 1
    report(cast.nurse, cast.mercy)
    assert alarms(cast.on_call, about="Mercy Hospital") == []


def test_a_score_lapses_after_four_hours_and_crews_are_told_once(cast, reported, later):
    later(240)
    assert on_board(cast)["score"] == 5
    later(1)
    later(1)
    assert (on_board(cast)["score"], len(pages(cast.crew, about="Mercy Hospital OPEN, score unknown"))) == (None, 1)
    report(cast.nurse, cast.mercy)
    assert "score 5" in pages(cast.crew)[-1]


def test_a_hospital_that_never_reported_is_reminded(later, cast):
    later(120)
    assert reminded(cast) == 1


def test_a_long_outage_ends_in_one_reminder(cast, reported, later):
    later(600)
    later(0)
    assert reminded(cast) == 1


@pytest.mark.parametrize("start", [datetime(2027, 3, 14, 9, 30, tzinfo=UTC), datetime(2027, 11, 7, 7, 30, tzinfo=UTC)])
def test_the_interval_is_real_minutes_across_a_clock_change(later, cast, time_machine, start):
    time_machine.move_to(start, tick=False)
    report(cast.nurse, cast.mercy)
    later(119)
    assert reminded(cast) == 0
    later(1)
    assert reminded(cast) == 1


def test_setting_the_servers_clock_back_does_not_silence_reminders(cast, reported, later):
    later(180)
    later(-50)
    assert reminded(cast) == 2


def test_sweeps_at_once_send_one_reminder(real_commits, cast, time_machine):
    time_machine.move_to(timezone.now() + timedelta(minutes=140))
    assert at_once(*[reminders.sweep] * 4) == [None] * 4
    assert (reminded(cast), len(pages(cast.on_call, about="Mercy Hospital"))) == (1, 1)


def test_a_shorter_interval_applies_at_once_and_blames_nobody_for_the_past(cast, reported, later):
    later(60)
    assert api(cast.on_call).put(INTERVAL, {"minutes": 30}).status_code == 200
    assert (reminded(cast), on_board(cast, "heart")["overdue"]) == (1, True)
    later(14)
    assert pages(cast.on_call) == []
    api(cast.on_call).put(INTERVAL, {"minutes": 120})
    assert (alarms(cast.nurse), on_board(cast)["overdue"]) == ([], False)


def test_the_interval_can_be_shortened_for_one_hospital(cast, reported, later):
    browser(cast.on_call).post("/update-interval/", {"minutes": 10, "hospital": "mercy"})
    later(10)
    assert (alarms(cast.nurse), alarms(cast.other_nurse)) == (["reminder"], [])


@pytest.mark.parametrize("minutes", [0, 121, "soon"])
def test_an_interval_out_of_range_is_refused(cast, minutes):
    answer = api(cast.on_call).put(INTERVAL, {"minutes": minutes})
    assert (answer.status_code, list(answer.json())) == (400, ["minutes"])


def test_a_closed_hospital_is_not_chased_until_it_reopens(cast, reported, later):
    later(120)
    closure = close(cast, cast.mercy)
    later(60)
    assert (reminded(cast), "reminder" in alarms(cast.nurse)) == (1, False)
    lift_closure(actor=cast.on_call, closure=closure, reason="All clear")
    assert (reminded(cast), pages(cast.on_call, "overdue", about="Mercy Hospital")) == (2, [])


def test_an_emergency_update_alert_repeats_and_shows_who_has_answered(cast, reported, later):
    api(cast.on_call).post(ALERTS, {"reason": "Bus crash", "hospitals": ["mercy", "heart"]})
    assert "Bus crash" in pages(cast.nurse, "update_alert")[0]
    assert not on_board(cast)["overdue"]
    report(cast.nurse, cast.mercy)
    later(5)
    assert (alarms(cast.nurse), len(pages(cast.other_nurse, about="EMERGENCY UPDATE ALERT"))) == ([], 2)
    alert = api(cast.on_call).get(ALERTS).json()["results"][0]
    assert {each["hospital"]: bool(each["answered_at"]) for each in alert["answers"]} == {"mercy": True, "heart": False}
    assert "No answer" in browser(cast.on_call).get("/on-call/").text
    assert api(cast.on_call).post(f"{ALERTS}{alert['id']}/end/").status_code == 200
    assert alarms(cast.other_nurse) == []


def test_an_alert_goes_to_every_open_hospital_by_default(cast):
    close(cast, cast.heart)
    assert len(api(cast.on_call).post(ALERTS, {}).json()["answers"]) == 9
    assert (alarms(cast.nurse), pages(cast.other_nurse, "update_alert")) == (["update_alert"], [])


def test_a_misspelt_hospital_field_never_means_every_hospital(cast):
    assert api(cast.on_call).put(INTERVAL, {"minutes": 10, "hospitals": ["mercy"]}).status_code == 400
    assert api(cast.on_call).post(ALERTS, {"hospital": "mercy"}).status_code == 400
