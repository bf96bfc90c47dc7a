"""The clock starts on Wednesday 6 January 2027. Kern's clocks go forward on 14 March and back on 7 November."""

from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from django.test import Client
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st
from icalendar import Calendar
from rest_framework.test import APIClient

from edstatus.accounts.models import Duty, Rotation
from edstatus.accounts.selectors import duties, duty_now
from edstatus.accounts.services import set_blocked, update_account
from edstatus.oncall import roster
from edstatus.oncall.turns import Pattern
from tests.support.cast import PASSWORD, api, at_once, browser, make_user, pages

KERN = ZoneInfo("America/Los_Angeles")


def local(text):
    return datetime.fromisoformat(text if text[4] == "-" else f"2027-{text}").replace(tzinfo=KERN).astimezone(UTC)


def shift_at(text):
    return duties().filter(starts_at__lte=local(text), ends_at__gt=local(text)).first()


def on_call(*times):
    return [(each := shift_at(text)) and each.officer.username for text in times]


def is_one_line():
    return all(a.ends_at <= b.starts_at for a, b in pairwise(Duty.objects.order_by("starts_at")))


@pytest.fixture
def post(later, cast):
    cast.duty.delete()
    cast.officers = {name: make_user(name, "on_call", cast.admin.organization) for name in ("one", "two", "three")}
    return lambda address, **body: api(cast.admin).post(f"/api/v1/{address}/", body)


def weekly(post, **changes):
    plan = {"name": "Weekly", "officers": ["one", "two", "three"], "first_day": "2027-01-04", "starts": "08:00"}
    return post("rotations", **plan | changes)


def test_officers_take_turns_with_the_next_as_backup(post):
    assert weekly(post).json()["officers"] == ["one", "two", "three"]
    assert on_call("01-11 07:59", "01-11 08:00", "01-18 08:00", "01-25 08:00") == ["one", "two", "three", "one"]
    assert (duty_now().backup.username, roster.gaps(365)) == ("two", [])


@pytest.mark.parametrize(("day", "hours"), [("03-13", 23), ("11-06", 25)])
def test_a_handover_keeps_its_time_across_a_clock_change(cast, post, day, hours):
    weekly(post, turn_days=1)
    shift = shift_at(f"{day} 08:00")
    assert (shift.ends_at - shift.starts_at, shift.ends_at.astimezone(KERN).hour) == (timedelta(hours=hours), 8)
    assert "Clocks go" in browser(cast.admin).get("/roster/", {"month": f"2027-{day[:2]}"}).text


@given(
    st.times(), st.integers(1, 28), st.sampled_from(["America/Los_Angeles", "Australia/Lord_Howe", "America/Havana"])
)
def test_a_year_of_whole_days_has_no_gap_or_overlap_at_any_handover_time(handover, turn_days, zone):
    handover = handover.replace(fold=0)
    pattern = Pattern(date(2027, 1, 1), handover, handover, range(7), turn_days, ZoneInfo(zone))
    shifts = pattern.shifts(date(2027, 1, 1), date(2027, 12, 31))
    assert all((b_turn, b.starts_at) == (a_turn + 1, a.ends_at) for (a_turn, a), (b_turn, b) in pairwise(shifts))


def test_daily_turns_pass_over_days_with_no_shift_and_a_second_rotation_takes_what_is_free(post):
    weekly(post, name="Days", officers=["one", "two"], turn_days=1, ends="17:00", weekdays=[0, 1, 2, 3, 4])
    assert on_call("01-08 12:00", "01-08 17:00", "01-09 12:00", "01-11 12:00") == ["one", None, None, "two"]
    weekly(post, name="The rest", officers=["three"])
    assert on_call("01-08 12:00", "01-08 17:00", "01-09 12:00") == ["one", "three", "three"]
    assert (is_one_line(), roster.gaps(365)) == (True, [])


def test_a_rotation_never_runs_out_and_a_removed_shift_stays_removed(cast, post, later):
    weekly(post)
    post(f"roster/{shift_at('06-01 12:00').pk}/remove")
    for _ in range(20):
        later(24 * 60)
    gaps = [(each.starts_at, each.ends_at) for each in roster.gaps(365)]
    assert gaps == [(local("05-31 08:00"), local("06-07 08:00"))]
    whole_week = shift_at("2028-01-12 12:00")
    assert (whole_week.starts_at, whole_week.ends_at) == (local("2028-01-10 08:00"), local("2028-01-17 08:00"))


def test_an_override_takes_only_its_hours_and_can_be_given_back(cast, post):
    weekly(post)
    was = list(duties().values_list("officer", "backup", "starts_at", "ends_at"))
    hours = {"starts_at": local("01-12 18:00"), "ends_at": local("01-13 06:00")}
    (shift,) = post("roster/overrides", officer="three", **hours).json()["shifts"]
    assert (shift["in_place_of"], shift["backup"]) == ("two", None)
    assert on_call("01-12 17:59", "01-12 18:00", "01-13 06:00") == ["two", "three", "two"]
    assert "Three is on call from Tue Jan 12 18:00 until Wed Jan 13 06:00" in pages(cast.officers["two"])[0]
    assert post("roster/overrides", officer="three", **hours).status_code == 409
    post(f"roster/{shift['id']}/give-back")
    assert list(duties().values_list("officer", "backup", "starts_at", "ends_at")) == was


def test_an_override_fills_a_gap_too(post):
    weekly(post, ends="17:00")
    post("roster/overrides", officer="three", starts_at=local("01-07 16:00"), ends_at=local("01-08 09:00"))
    assert on_call("01-07 15:00", "01-07 16:00", "01-08 02:00", "01-08 09:00") == ["one", "three", "three", "one"]


def test_a_swap_of_the_shift_under_way_leaves_its_past_alone(cast, post, later):
    weekly(post)
    later(60)
    browser(cast.officers["one"]).post(f"/roster/{duty_now().pk}/swap/", {"other": shift_at("01-19 12:00").pk})
    assert on_call("01-06 13:01", "01-12 12:00", "01-19 12:00") == ["three", "two", "one"]
    assert Duty.objects.get(ends_at=timezone.now()).officer.username == "one"
    assert [len(pages(each, "roster", about="Roster:")) for each in cast.officers.values()] == [0, 0, 1]


def test_two_people_who_enter_the_same_swap_do_not_undo_each_other(real_commits, cast, post):
    weekly(post)
    pair = {"duty": shift_at("01-12 12:00"), "other": shift_at("01-19 12:00")}
    at_once(*(lambda who=who: roster.swap(actor=who, **pair) for who in (cast.admin, cast.on_call)))
    assert on_call("01-12 12:00", "01-19 12:00") == ["three", "two"]


def test_changing_a_rotation_keeps_the_turns_that_were_due_and_the_overrides(cast, post):
    rotation, screen = weekly(post).json()["id"], browser(cast.admin)
    post("roster/overrides", officer="admin", starts_at=local("02-02 08:00"), ends_at=local("02-03 08:00"))
    form = screen.get(f"/rotations/{rotation}/").context["form"]
    typed = {each.name: each.value() for each in form} | {"starts": time(8), "ends": time(8)}
    typed |= {f"officers_{place}": pk for place, pk in enumerate([*typed.pop("officers"), cast.on_call.pk])}
    assert screen.post(f"/rotations/{rotation}/", typed).status_code == 302
    weeks = ("01-07 12:00", "01-12 12:00", "01-19 12:00", "01-26 12:00", "02-02 12:00", "02-03 12:00")
    assert on_call(*weeks) == ["one", "two", "three", "one", "admin", "on-call"]
    assert (is_one_line(), roster.gaps(365)) == (True, [])
    assert screen.post(f"/rotations/{rotation}/", typed).status_code == 409


def test_a_rotation_that_ends_leaves_its_hours_to_another_or_as_a_gap(cast, post):
    first, second = weekly(post).json()["id"], weekly(post, officers=["admin"]).json()["id"]
    post(f"rotations/{first}/end", ends_at=local("01-13 00:00"))
    post(f"rotations/{second}/end", ends_at=local("01-20 00:00"))
    assert on_call("01-12 23:59", "01-13 00:00", "01-20 00:00") == ["two", "admin", None]
    assert api(cast.admin).get("/api/v1/roster/gaps/").json()["gaps"][0]["starts_at"].startswith("2027-01-20T00:00")


def test_a_blocked_officers_turns_are_gaps_that_the_calendar_offers_to_fill(cast, post):
    weekly(post)
    set_blocked(actor=cast.admin, user=cast.officers["two"], blocked=True)
    screen = browser(cast.admin)
    gap = next(each for each in screen.get("/roster/").context["month"].coming if not each.duty)
    assert screen.get(gap.address).context["form"].initial == {
        "starts_at": local("01-11 08:00"),
        "ends_at": local("01-18 08:00"),
    }
    weekly(post, officers=["admin"])
    set_blocked(actor=cast.admin, user=cast.officers["two"], blocked=False)
    assert (on_call("01-12 12:00"), is_one_line()) == (["admin"], True)


@pytest.mark.parametrize(
    "fault",
    [
        {"name": " "},
        {"officers": []},
        {"officers": ["crew"]},
        {"weekdays": []},
        {"turn_days": 0},
        {"first_day": "2031-01-01"},
    ],
)
def test_a_bad_rotation_is_refused(post, fault):
    assert (list(weekly(post, **fault).json()), Rotation.objects.count()) == (list(fault), 0)


def test_a_calendar_link_reads_the_roster_and_nothing_else_until_its_owner_leaves(cast, post):
    weekly(post)
    two = update_account(actor=cast.admin, user=cast.officers["two"], name="Two; deputy, nights")
    address = browser(two).post("/roster/subscribe/", {"password": PASSWORD}).context["address"]
    everyones, mine = (Calendar.from_ical(Client().get(address + more).content).events for more in ("", "&mine"))
    assert [(each.start, each.end) for each in everyones] == [
        (each.starts_at.replace(microsecond=0), each.ends_at) for each in duties()
    ]
    assert [each["summary"] for each in mine[:3]] == ["Backup to One", "On call: Two; deputy, nights", "Backup to One"]
    assert APIClient(HTTP_AUTHORIZATION=f"Bearer {address.split('=')[1]}").get("/api/v1/me/").status_code == 401
    set_blocked(actor=cast.admin, user=two, blocked=True)
    assert Client().get(address).status_code == 403
