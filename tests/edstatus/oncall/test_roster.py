from datetime import timedelta

import pytest
from django.utils import timezone

from edstatus.accounts.roles import Role
from edstatus.accounts.selectors import duty_now
from edstatus.accounts.services import set_blocked, update_account
from tests.support.cast import alarms, api, browser, decide, make_user, pages

ROSTER = "/api/v1/roster/"


def hours(count):
    return timezone.now() + timedelta(hours=count)


def add_shift(cast, start, end, **more):
    return api(cast.admin).post(
        ROSTER, {"officer": "on-call", "starts_at": hours(start), "ends_at": hours(end), **more}
    )


@pytest.fixture
def staff(later, cast):
    """The officer, the backup, and someone else."""
    backup = make_user("backup", Role.ON_CALL, cast.on_call.organization)
    cast.duty.delete()
    add_shift(cast, 0, 48, backup="backup")
    return cast.on_call, backup, cast.admin


def request_closure(cast):
    api(cast.nurse).post("/api/v1/hospitals/mercy/closures/", {"reason": "Fire"})


def contact_urgently(cast):
    api(cast.nurse).post("/api/v1/contacts/", {"text": "Radio is down", "urgent": True})


def ask_to_leave(cast):
    details = {"facility": "Burn centre", "arrangements": "Agreed", "impression": "Stable"}
    api(cast.crew).post("/api/v1/routing-requests/out-of-county/", {"decision": decide(cast.crew)["id"], **details})


def acknowledge(user):
    api(user).post(f"/api/v1/pages/{api(user).get('/api/v1/pages/').json()['results'][0]['id']}/acknowledge/")


@pytest.mark.parametrize(("ask", "minutes"), [(request_closure, 5), (contact_urgently, 5), (ask_to_leave, 2)])
def test_an_unacknowledged_page_goes_to_the_backup_and_then_to_everyone(cast, staff, later, ask, minutes):
    ask(cast)
    sounding = []
    for wait in (minutes - 0.1, 0.1, minutes - 0.1, 0.1):
        later(wait)
        sounding.append([len(alarms(each)) for each in staff])
    assert sounding == [[1, 0, 0], [1, 1, 0], [1, 1, 0], [1, 1, 1]]


def test_one_acknowledgement_stops_it(cast, staff, later):
    contact_urgently(cast)
    later(5)
    acknowledge(staff[1])
    later(30)
    assert ([alarms(each) for each in staff], pages(cast.admin)) == ([[], [], []], [])


def test_a_waiting_crew_needs_an_answer_and_not_just_an_acknowledgement(cast, staff, later):
    ask_to_leave(cast)
    acknowledge(cast.on_call)
    later(2)
    assert alarms(staff[1]) == ["routing_request"]


def test_a_gap_is_warned_of_once_beforehand_and_then_pages_everyone(cast, staff, later):
    later(23 * 60)
    assert pages(cast.admin, "roster") == []
    later(2 * 60)
    later(60)
    assert len(pages(cast.admin, "roster", about="NOBODY IS ON CALL from")) == 1
    assert "Nobody is on call from" in browser(cast.on_call).get("/on-call/").text
    later(23 * 60)
    request_closure(cast)
    assert all("closure_request" in alarms(each) for each in staff)


def test_shifts_end_to_end_leave_no_gap(cast, staff, later):
    add_shift(cast, 48, 96, officer="backup")
    later(49 * 60)
    request_closure(cast)
    assert (["closure_request" in alarms(each) for each in staff], pages(cast.admin, "roster")) == (
        [False, True, False],
        [],
    )


def test_a_blocked_officers_shift_is_a_gap(cast, staff, later):
    set_blocked(actor=cast.admin, user=cast.on_call, blocked=True)
    later(0)
    assert "NOBODY IS ON CALL now" in pages(cast.admin, "roster")[0]


def test_a_bad_shift_is_refused(cast, staff):
    bad = [
        add_shift(cast, 47, 50),
        add_shift(cast, 60, 50),
        add_shift(cast, 50, 60, backup="on-call"),
        add_shift(cast, 50, 60, officer="crew"),
    ]
    assert [list(each.json()) for each in bad] == [["detail"], ["ends_at"], ["backup"], ["officer"]]


@pytest.mark.parametrize("away", ["blocked", "moved"])
def test_an_officer_who_comes_back_does_not_displace_their_replacement(cast, staff, later, away):
    def set_away(is_away):
        if away == "blocked":
            set_blocked(actor=cast.admin, user=cast.on_call, blocked=is_away)
        else:
            update_account(actor=cast.admin, user=cast.on_call, role=Role.DISPATCHER if is_away else Role.ON_CALL)

    later(60)
    set_away(True)
    add_shift(cast, 0, 12, officer="backup")
    set_away(False)
    assert browser(cast.admin).get("/roster/").text.count("On call now") == 1
    request_closure(cast)
    assert ["closure_request" in alarms(each) for each in staff] == [False, True, False]
    later(12 * 60)
    assert duty_now().officer == cast.on_call
