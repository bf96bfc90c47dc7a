from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from destinations.transports import tasks
from destinations.transports.models import Position, Transport
from edstatus.accounts.models import Organization
from edstatus.accounts.roles import Role
from edstatus.accounts.services import set_blocked
from tests.support.cast import (
    ADULT,
    act,
    api,
    at,
    browser,
    close,
    confirm,
    crewed,
    decide,
    locate,
    make_user,
    pages,
    start,
)

NEAR_KERN_MEDICAL = {"latitude": 35.376, "longitude": -118.962}


@pytest.fixture
def trauma(later, cast):
    """On its way from Tehachapi to Kern Medical, forty minutes ago."""
    pk = confirm(cast.crew, decide(cast.crew, location=at("Tehachapi"), categories=["trauma"])).json()["id"]
    later(40)
    return Transport.objects.get(pk=pk)


def test_a_closure_is_answered_from_where_the_unit_is(cast, trauma, kern):
    locate(cast.crew, NEAR_KERN_MEDICAL)
    close(cast, trauma.hospital)
    tasks.reroute()
    decision = trauma.second_thoughts.get()
    instead = decision.recommendation.destination
    assert (kern.by_slug[instead].metro, decision.scenario.hospitals[instead].minutes < 12) == (True, True)
    assert f"Recommended instead: {kern.by_slug[instead].name}" in pages(cast.crew, "reroute")[0]


def test_with_no_fresh_position_the_crew_is_asked_and_no_minutes_are_given(cast, trauma, later):
    locate(cast.crew, "Tehachapi")
    later(3)
    close(cast, trauma.hospital)
    tasks.reroute()
    assert "has CLOSED. Say where you are" in pages(cast.crew, "reroute")[0]
    assert not trauma.second_thoughts.exists()
    client, address = browser(cast.crew), f"/transports/{trauma.pk}/from-here/"
    assert "Say where you are" in client.get(f"/transports/{trauma.pk}/").text
    assert "Choose the nearest place" in client.post(address).text
    decision = client.post(address, {"place": "Bakersfield, east"}, follow=True).context["decision"]
    assert confirm(cast.crew, {"id": decision.pk}, decision.recommendation.destination).json()["id"] == trauma.pk


def test_a_new_destination_lapses_once_the_unit_has_moved_on(cast, trauma, later):
    locate(cast.crew, "Arvin")
    decision = act(cast.crew, trauma, "decisions", level="als", age=ADULT["age"]).json()
    client, address = browser(cast.crew), f"/decisions/{decision['id']}/"
    assert " min</b>" in client.get(address).text
    later(3)
    page = client.get(address).text
    assert ("has moved on" in page, " min</b>" in page, "min farther" in page) == (True, False, False)
    assert confirm(cast.crew, decision).status_code == 409
    assert client.post(f"{address}again/").url == f"/destination/?from={decision['id']}"
    locate(cast.crew, NEAR_KERN_MEDICAL)
    assert client.post(f"{address}again/", follow=True).context["decision"].question["location"] == NEAR_KERN_MEDICAL


@pytest.mark.parametrize("who", ["crew", "dispatcher"])
def test_change_destination_never_starts_from_the_scene(cast, trauma, who):
    client, address = browser(getattr(cast, who)), f"/destination/?transport={trauma.pk}"
    form = client.get(address).context["form"]
    assert (form["place"].value(), form["latitude"].value(), form["categories"].value()) == (None, None, ["trauma"])
    answers = {"level": "als", "age": "50", "age_unit": "years"}
    assert "Choose the nearest place" in client.post(address, answers).text
    locate(cast.crew, NEAR_KERN_MEDICAL)
    page = client.post(address, answers, follow=True)
    assert page.context["decision"].question["location"] == NEAR_KERN_MEDICAL
    assert "by a position from" in page.text


def test_a_program_may_still_divert_with_no_position_but_gets_no_estimate(cast, trauma):
    answer = act(cast.crew, trauma, "divert", hospital="memorial", reason="Arrested").json()
    assert (answer["hospital"], answer["expected_at"]) == ("memorial", None)
    assert "no fresh position" in answer["warnings"][0]


def test_the_arrival_estimate_follows_the_unit(cast, trauma, later):
    locate(cast.crew, NEAR_KERN_MEDICAL, at=timezone.now() - timedelta(seconds=20))
    seen = api(cast.crew).get(f"/api/v1/transports/{trauma.pk}/").json()
    assert timedelta(0) < datetime.fromisoformat(seen["expected_at"]) - timezone.now() < timedelta(minutes=3)
    assert datetime.fromisoformat(seen["located_at"]) == timezone.now() - timedelta(seconds=20)
    assert "Source of the arrival times: highway estimate" in browser(cast.on_call).get("/hospitals/kern-medical/").text
    later(5)
    assert "as of <time" in browser(cast.on_call).get("/hospitals/kern-medical/").text


@pytest.mark.parametrize(
    ("fix", "field", "cause"),
    [
        ({"minutes": -180}, "at", "180 min old"),
        ({"minutes": 5}, "at", "from the future"),
        ({"latitude": 91}, "latitude", "less than or equal to 90"),
        ({"longitude": 119.0}, "longitude", "km from Kern County"),
        ({"latitude": "nan"}, "latitude", "number"),
        ({"accuracy": 5000}, "accuracy", "too rough"),
    ],
)
def test_a_position_that_cannot_be_believed_is_refused_by_name(cast, fix, field, cause):
    fix = dict(fix)
    fix["at"] = timezone.now() + timedelta(minutes=fix.pop("minutes", 0))
    answer = locate(cast.crew, "Arvin", **fix)
    assert (answer.status_code, cause in answer.json()[field][0], Position.objects.count()) == (400, True, 0)


def test_a_stale_fix_gets_no_destination(cast):
    old = (timezone.now() - timedelta(hours=3)).isoformat()
    assert "180 min old" in decide(cast.crew, located_at=old)["located_at"][0]
    form = {"level": "als", "age": "50", "age_unit": "years", **at("Arvin"), "located_at": old}
    assert "180 min old" in browser(cast.crew).post("/destination/", form).text
    assert browser(cast.crew).post("/destination/", form | {"place": "Taft"}).status_code == 302


def test_only_the_last_position_is_kept_and_a_late_one_does_not_replace_it(cast):
    locate(cast.crew, "Arvin")
    locate(cast.dispatcher, "Lamont", cast.unit)
    answer = locate(cast.crew, "Taft", at=timezone.now() - timedelta(minutes=1)).json()
    assert (answer["latitude"], answer["wanted"], Position.objects.count()) == (at("Lamont")["latitude"], False, 1)


def test_a_position_is_kept_only_while_someone_is_on_shift(cast):
    partner = crewed(cast, unit=cast.unit)
    locate(cast.crew, "Arvin")
    api(cast.crew).put("/api/v1/shift/", {"unit": None})
    assert Position.objects.exists()
    api(partner).put("/api/v1/shift/", {"unit": None})
    assert not Position.objects.exists()
    assert locate(cast.dispatcher, "Arvin", cast.unit).status_code == 409


def test_blocking_its_only_crew_member_forgets_where_a_unit_is(cast):
    locate(cast.crew, "Arvin")
    set_blocked(actor=cast.admin, user=cast.crew, blocked=True)
    tasks.sweep()
    assert not Position.objects.exists()


def test_its_provider_and_ems_staff_see_a_unit_and_an_ed_only_while_it_is_inbound(cast):
    rival = make_user("rival", Role.DISPATCHER, Organization.objects.create(kind="provider", slug="r", name="Rival"))
    people = [cast.supervisor, cast.on_call, cast.nurse, cast.other_nurse, rival]

    def sees():
        return [api(each).get(f"/api/v1/units/{cast.unit.pk}/position/").status_code == 200 for each in people]

    locate(cast.crew, "Arvin")
    assert sees() == [True, True, False, False, False]
    trip = start(cast)
    assert sees() == [True, True, True, False, False]
    act(cast.crew, trip, "arrive")
    assert sees() == [True, True, False, False, False]
    assert [locate(each, "Taft", cast.unit).status_code for each in (crewed(cast), rival, cast.nurse)] == [
        403,
        404,
        403,
    ]
