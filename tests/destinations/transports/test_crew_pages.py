"""The question, and the one card that a closure gets."""

import re

import pytest

from destinations.transports import tasks
from destinations.transports.models import Decision, RoutingRequest
from destinations.transports.services import requests, routing
from tests.support.cast import act, alarms, browser, close, confirm, crewed, decide, locate, report, start

SCENE = {"level": "als", "age_unit": "years", "place": "Bakersfield, downtown"}
STEMI = SCENE | {"age": "60", "categories": "stemi", "place": "Arvin"}


def ask(cast, answers):
    return browser(cast.crew).post("/destination/", answers, follow=True)


def trip_page(cast, trip):
    return browser(cast.crew).get(f"/transports/{trip.pk}/").text.partition("<main")[2]


def offered(page):
    return re.findall(r'name="hospital" value="([\w-]+)"', page)


@pytest.mark.parametrize(
    ("answers", "patient"),
    [
        ({"arrest": "adult"}, "Adult, age unknown, in extremis, cardiopulmonary arrest"),
        ({"arrest": "child"}, "Child, age unknown, in extremis, cardiopulmonary arrest, Pediatric"),
        (
            {"arrest": "adult", "age": "61", "categories": "stemi"},
            "61 years, in extremis, cardiopulmonary arrest, STEMI",
        ),
    ],
)
def test_an_arrest_needs_no_other_answer_and_keeps_any_that_was_given(cast, answers, patient):
    assert ask(cast, SCENE | answers).context["decision"].patient == patient


def test_an_arrest_with_no_fix_is_still_an_arrest_when_the_place_is_asked_for(cast):
    form = ask(cast, SCENE | {"arrest": "child", "place": ""}).context["form"]
    assert list(form.errors) == ["place"]
    assert (form["findings"].value(), form["age_group"].value()) == (["cardiopulmonary_arrest"], "child")


def test_the_bypass_criteria_are_never_left_to_a_default(cast):
    assert list(ask(cast, STEMI).context["form"].errors) == ["stemi_bypass"]
    assert not Decision.objects.exists()
    delano = STEMI | {"place": "Delano Regional Medical Center"}
    yes, no = (ask(cast, delano | {"stemi_bypass": each}).context["decision"] for each in (True, False))
    assert yes.recommendation.destination != no.recommendation.destination


def test_changing_an_answer_keeps_the_bypass_answer_only_if_one_was_given(cast):
    def starts_with(answers):
        earlier = ask(cast, answers).context["decision"]
        return browser(cast.crew).get(f"/destination/?from={earlier.pk}").context["form"]["stemi_bypass"].value()

    assert (starts_with(STEMI | {"stemi_bypass": False}), starts_with(SCENE | {"age": "60"})) == (False, None)


def test_a_blank_question_has_its_own_units_level_and_nobodys_answers(cast):
    basic = crewed(cast)
    basic.shift.unit.level = "bls"
    basic.shift.unit.save()
    ask(cast, STEMI)
    for crew, level in ((cast.crew, "als"), (basic, "bls"), (cast.crew, "als")):
        page = browser(crew).get("/destination/").text
        assert re.findall(r'value="(\w+)"[^>]*\schecked', page) == ["years", level]


@pytest.fixture
def closed_on_the_way(cast):
    report(cast.other_nurse, cast.heart, 1)
    trip = start(cast)
    close(cast, cast.mercy)
    tasks.reroute()
    return trip


def test_a_reroute_is_one_post_however_long_the_crew_took_and_counts_once(cast, closed_on_the_way, later):
    trip = closed_on_the_way
    later(10)
    locate(cast.crew, "Bakersfield, downtown")
    page = trip_page(cast, trip)
    assert (offered(page), "Navigate" in page) == (["heart"], False)
    for _ in range(2):
        answer = browser(cast.crew).post(f"/transports/{trip.pk}/from-here/", {"hospital": "heart"})
        assert answer.url == f"/transports/{trip.pk}/"
    assert [each.hospital.slug for each in trip.events.filter(kind="sent").order_by("pk")] == ["mercy", "heart"]
    assert alarms(cast.crew) == []


def test_a_reroute_whose_answer_has_just_changed_confirms_nothing(cast, closed_on_the_way):
    close(cast, cast.heart)
    address = f"/transports/{closed_on_the_way.pk}/from-here/"
    page = browser(cast.crew).post(address, {"hospital": "heart"}, follow=True)
    assert "Nothing is confirmed yet" in page.text
    assert page.context["best"].hospital not in ("heart", "mercy")
    assert closed_on_the_way.events.count() == 1


def test_under_centralized_routing_the_card_waits_for_the_order_and_then_offers_it(cast):
    trip = start(cast)
    routing.set_routing(actor=cast.on_call, mode="centralized", reason="Overload")
    close(cast, cast.mercy)
    tasks.reroute()
    assert offered(trip_page(cast, trip)) == []
    requests.give_order(actor=cast.on_call, request=RoutingRequest.objects.get(), hospital=cast.heart)
    assert offered(trip_page(cast, trip)) == ["heart"]


def test_a_crew_that_chose_a_closed_hospital_knowingly_is_not_turned_away(cast, closed_on_the_way):
    trip = closed_on_the_way
    knowingly = {"hospital": "mercy", "reason": "Arrest at the door", "confirm_closed": True}
    assert act(cast.crew, trip, "divert", decision=trip.second_thoughts.get().pk, **knowingly).status_code == 200
    page = trip_page(cast, trip)
    assert (offered(page), "Navigate" in page, "CLOSED" in page) == ([], True, True)


def test_an_answer_that_was_confirmed_does_not_navigate_to_a_hospital_since_closed(cast):
    decision = decide(cast.crew, requested="mercy")
    confirm(cast.crew, decision)
    close(cast, cast.mercy)
    assert "Navigate" not in browser(cast.crew).get(f"/decisions/{decision['id']}/").text
