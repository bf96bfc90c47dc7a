"""Where units are, how far off, and whether a page can reach them."""

from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from destinations.calls import fleet, whereabouts
from destinations.calls.models import Post
from destinations.transports.models import Position
from destinations.transports.roads import Travel
from destinations.transports.services.positions import report_position
from destinations.transports.services.units import set_shift
from edstatus.accounts.models import User
from edstatus.county.selectors import current_county
from edstatus.paging.services import set_preference
from notifications.models import Delivery
from tests.support.cast import DOWNTOWN, api, browser, pages, start


def console(desk):
    return browser(desk.actor).get(f"/calls/{desk.pk}/").text


def medic(desk):
    return next(each for each in desk.now.units if each.unit.name == "Medic 1")


@pytest.fixture
def road_server(monkeypatch):
    """Says that every drive takes 33 minutes, and notes whether it was asked inside a transaction."""
    asked = []

    def minutes_to(county, origins, scene):
        asked.append(connection.in_atomic_block)
        return dict.fromkeys(origins, 33.0), Travel.ROAD

    monkeypatch.setattr(whereabouts, "minutes_to", minutes_to)
    return asked


def test_the_newer_of_a_units_own_position_and_dispatchs_is_used(desk, cast, later):
    desk.under("pinellas").take(place="Taft")
    later(1)
    report_position(actor=cast.crew, unit=cast.unit, point=current_county().named_points["Taft"])
    assert (medic(desk).away, medic(desk).fix.reported) == ("1 min", True)
    later(1)
    desk.post("Medic 1")
    assert (medic(desk).minutes > 30, medic(desk).fix.place) == (True, "at Mercy Hospital")


def test_minutes_from_an_old_position_say_so(desk, later):
    def warned():
        others = browser(desk.actor).get(f"/calls/{desk.pk}/send/").text
        return '" >May have moved' in console(desk), "min from where it was at 12:00" in others

    desk.under("pinellas").take()
    assert warned() == (False, False)
    later(3)
    assert warned() == (True, True)


@pytest.mark.parametrize("by_page", [True, False])
def test_a_crews_own_position_is_not_kept_off_shift(desk, cast, later, by_page):
    desk.under("pinellas").take()
    Post.objects.update(position=None, placed_at=timezone.now() - timedelta(hours=1))
    if by_page:
        browser(cast.crew).post(f"/units/{cast.unit.pk}/post/", DOWNTOWN)
    else:
        api(cast.crew).put(f"/api/v1/calls/units/{cast.unit.pk}/", DOWNTOWN)
    assert (medic(desk).fix.point.latitude, Post.objects.get().position) == (DOWNTOWN["latitude"], None)
    set_shift(actor=cast.crew, unit=None)
    assert medic(desk).fix is None


def test_a_stamp_at_a_roughly_placed_scene_does_not_hide_the_phones_position(desk, cast):
    desk.under("pinellas").take(place="Taft")
    desk.send()
    Position.objects.create(unit=cast.unit, at=timezone.now(), latitude=35.2, longitude=-119.5)
    desk.stamp("Medic 1", "on_scene")
    assert medic(desk).fix.point.latitude == 35.2


def test_the_road_server_is_asked_once_a_screen_and_never_in_a_transaction(real_commits, desk, cast, road_server):
    desk.under("pinellas").post("Engine 5", "first_responder", at="Kern Medical")
    desk.take(determinant="4B1")
    assert road_server == []
    page = console(desk)
    # By road the one first responder is over 20 minutes away, though by the estimate it is not.
    assert (road_server, "Minutes: by road" in page, "Send Engine 5 and Medic 1" in page) == ([False], True, True)
    browser(desk.actor).post(f"/calls/{desk.pk}/send/", {"units": [cast.unit.pk], "once": "a"})
    engine = Post.objects.get(kind="first_responder").pk
    api(desk.actor).post(f"/api/v1/calls/{desk.pk}/send/", {"units": [engine]}, headers={"Idempotency-Key": "b"})
    browser(cast.crew).get(f"/calls/{desk.pk}/")
    assert (road_server, [each.minutes for each in desk.now.sent]) == ([False] * 3, [33, 33])


def test_minutes_measured_before_a_unit_moved_are_not_used(desk, road_server):
    call = desk.under("pinellas").take().call
    drives = fleet.drives_to(call.point)
    desk.post("Medic 1", at="Kern Medical")
    assert [each.away for each in fleet.fleet(call.point, drives=drives)] == ["1 min"]


def test_a_crew_that_cannot_be_paged_is_said_so(desk, cast, settings):
    settings.PAGE_BY_EMAIL = True
    desk.under("pinellas").take()
    assert "cannot be paged" not in console(desk)
    User.objects.filter(pk=cast.crew.pk).update(email="")
    assert console(desk).count("Its crew cannot be paged: use the radio.") == 2
    User.objects.filter(pk=cast.crew.pk).update(is_active=False)
    assert "No crew is signed on" in console(desk)


def test_a_crew_on_a_unit_is_paged_for_its_call_though_it_said_it_was_off_duty(desk, cast, settings):
    settings.PAGE_BY_EMAIL = True
    set_preference(actor=cast.crew, on_duty=False)
    desk.under("pinellas").take()
    desk.send()
    assert Delivery.objects.filter(user=cast.crew, message__kind="call").count() == 1


def test_the_responders_card_has_the_phone_report_its_position(desk, cast):
    desk.under("pinellas").take()
    desk.send()
    seen = [browser(each).get(f"/calls/{desk.pk}/").text for each in (cast.crew, cast.supervisor)]
    assert [f'data-track="{cast.unit.pk}"' in each for each in seen] == [True, False]
    assert "console.js" not in seen[0]


# The closer unit


@pytest.mark.parametrize(
    ("plan", "kind", "level", "details", "offered"),
    [
        ("pinellas", "ambulance", "bls", {}, True),
        ("pinellas", "bariatric", "als", {}, True),
        ("rice", "first_responder", "bls", {}, True),
        ("pinellas", "mental_health", "bls", {}, False),
        ("pinellas", "ambulance", "als", {}, False),  # it is the plan's own choice
        ("pinellas", "ambulance", "bls", {"place": "Kern Medical"}, False),
        ("pinellas", "ambulance", "bls", {"line": "non_emergency", "request": "lower"}, False),
    ],
)
def test_a_near_unit_that_could_help_is_offered_when_the_plans_is_far(desk, plan, kind, level, details, offered):
    desk.under(plan).post("Near 2", kind, level, at="Taft")
    desk.take(**{"place": "Taft"} | details)
    assert ("Send Near 2 too" in console(desk)) == offered


def test_with_no_ambulance_free_one_that_can_carry_is_offered_however_near_the_engine_is(desk, cast):
    desk.under("pinellas").post("Engine 5", "first_responder", at="Kern Medical")
    desk.post("Critical Care 7", "critical_care_team")
    start(cast)
    desk.take(conscious="no", breathing="no")
    assert sorted(desk.proposed, key=str) == ["Engine 5", None]
    assert "Send Critical Care 7 too" in console(desk)


def test_ad2_an_ambulance_is_told_that_it_is_the_closer_unit(desk, cast):
    desk.under("pinellas").post("Engine 5", "first_responder")
    desk.take(place="Taft")
    desk.send("Engine 5")
    desk.post("Medic 1", at="Taft")
    desk.send("Medic 1")
    assert "CLOSER UNIT. Give your mode, location and ETA on the fire tactical channel." in pages(cast.crew, "call")[0]
    assert [each.closer for each in desk.now.sent] == [False, True]


def test_the_closer_unit_goes_as_well_as_the_plans_and_not_in_its_place(desk, cast):
    desk.under("pinellas").post("Basic 2", level="bls", at="Taft")
    desk.take(place="Taft")
    closer = api(desk.actor).get(f"/api/v1/calls/{desk.pk}/").json()["closer"]
    sent = api(desk.actor).post(f"/api/v1/calls/{desk.pk}/send/", {"units": [closer], "why": "Closer"}).json()
    assert (sent["assignments"][0]["closer"], sent["proposed"], sent["closer"]) == (True, [cast.unit.pk], None)
