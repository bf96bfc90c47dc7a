"""What is on the map, and for whom: through the API and on the stream alike."""

import pytest
from django.template import Context, Template

from destinations.calls.services.intake import take_call
from destinations.demo.dispatch import with_plan
from destinations.maps import feeds
from destinations.maps.names import short_names
from destinations.medalerts.services import incidents
from destinations.transports.models import Shift, Unit
from destinations.transports.positions import positions_for
from destinations.transports.services.positions import report_position
from edstatus.accounts.models import Organization
from edstatus.county import loader
from edstatus.county.geography import Point
from edstatus.county.selectors import in_county
from edstatus.county.services import load_version
from edstatus.live.listeners import Listener
from tests.support.cast import DOWNTOWN, act, api, browser, close, make_user, report, start

BOTH = {"Medic 1", "Desert 5"}
SEES = {
    "crew": {"Medic 1"},
    "supervisor": {"Medic 1"},
    "dispatcher": {"Medic 1"},
    "other_crew": {"Desert 5"},
    "county_dispatcher": BOTH,
    "on_call": BOTH,
    "admin": BOTH,
    "nurse": {"Medic 1"},
    "other_nurse": set(),
}


def audiences(user, extras=("map",)):
    return Listener.of(user, token_id=None, session_key=None, screen=True, extras=extras).audiences


def pushed(user, *others):
    """The lists that this user's stream is sent, while the others listen too."""
    channels = feeds.marks(audiences(user).union(*map(audiences, others)))
    own = [(channel.field, list(items.values())) for channel, items in channels if channel.audience in audiences(user)]
    assert len(own) == len(dict(own))
    return {field.removeprefix("map_"): items for field, items in own}


def names(marks):
    return {each["name"] for each in marks}


@pytest.fixture
def fleet(cast):
    """Two providers' units, one of them on its way to Mercy. Gives everyone who might listen."""
    desert = Organization.objects.create(kind="provider", slug="desert", name="Desert Ambulance")
    cast.other_crew = make_user("other-crew", "crew", desert)
    cast.county_dispatcher = make_user("county-dispatcher", "dispatcher", cast.admin.organization)
    other = Unit.objects.create(provider=desert, name="Desert 5", level="bls")
    Shift.objects.create(user=cast.other_crew, unit=other)
    for crew, unit in ((cast.crew, cast.unit), (cast.other_crew, other)):
        report_position(actor=crew, unit=unit, point=Point(**DOWNTOWN))
    cast.trip = start(cast)
    return [getattr(cast, role) for role in (*SEES, "wall")]


@pytest.mark.parametrize("role", SEES)
def test_each_role_is_shown_just_the_units_whose_position_it_may_know(cast, fleet, role):
    user = getattr(cast, role)
    assert {each.unit.name for each in positions_for(user)} == SEES[role]
    assert names(pushed(user, *fleet)["units"]) == SEES[role]
    assert names(api(user).get("/api/v1/map/").json()["units"]) == SEES[role]


def test_a_wall_display_is_sent_no_unit_or_scene_even_if_it_asks(cast, fleet):
    assert pushed(cast.wall) == {}
    assert pushed(cast.wall, *fleet).keys() == {"ground", "hospitals"}


def test_an_ed_loses_sight_of_a_unit_that_is_diverted_or_has_arrived(cast, fleet):
    act(cast.crew, cast.trip, "divert", hospital="heart", reason="Traffic")
    assert (pushed(cast.nurse)["units"], names(pushed(cast.other_nurse)["units"])) == ([], {"Medic 1"})
    act(cast.crew, cast.trip, "arrive")
    assert pushed(cast.other_nurse)["units"] == []


def test_a_unit_leaves_the_map_with_its_shift(cast, fleet):
    api(cast.other_crew).put("/api/v1/shift/", {"unit": None})
    assert names(pushed(cast.on_call)["units"]) == {"Medic 1"}


def test_everyone_sees_a_med_alert_until_it_ends_and_only_dispatch_sees_calls(cast, fleet):
    load_version(actor=cast.admin, text=with_plan(loader.KERN.read_text(), "pinellas"), replaces=1)
    call, _ = take_call(actor=cast.dispatcher, details={"address": "1 Main St", "place": "Arvin"})
    incident = incidents.declare(actor=cast.supervisor, title="Crash", patients={}, location=Point(**DOWNTOWN))
    for role in SEES:
        calls = {str(call): [35.209, -118.828]} if role.endswith(("dispatcher", "on_call", "admin")) else {}
        user = getattr(cast, role)
        for scenes in (pushed(user, *fleet)["scenes"], api(user).get("/api/v1/map/").json()["scenes"]):
            assert {each["name"]: each["at"] for each in scenes} == {str(incident): [35.373, -119.019]} | calls
    assert [each["rough"] for each in pushed(cast.dispatcher)["scenes"]] == [False, True]
    incidents.end(actor=cast.dispatcher, incident=incident)
    assert pushed(cast.nurse)["scenes"] == []


def test_a_closed_hospital_has_no_score_and_an_old_score_is_unknown(cast, later):
    def shown(slug):
        found = next(each for each in pushed(cast.crew)["hospitals"] if each["id"] == slug)
        return found["state"], found["score"], found["notes"]

    report(cast.nurse, cast.mercy, 14)
    report(cast.other_nurse, cast.heart, 3)
    close(cast, cast.heart)
    assert (shown("mercy"), shown("heart")) == (("overloaded", 14, []), ("closed", None, ["Fire"]))
    later(24 * 60)
    assert shown("mercy") == ("unknown", None, [])


def test_the_stream_reads_nothing_for_the_map_until_one_is_open(cast, fleet, django_assert_num_queries):
    without_maps = set().union(*(audiences(each, extras=()) for each in fleet))
    with django_assert_num_queries(0):
        assert list(feeds.marks(without_maps)) == []


def test_the_stream_makes_no_more_queries_for_more_viewers(cast, fleet, django_assert_num_queries):
    for listening in ([cast.nurse, cast.admin], fleet):
        asking = set().union(*map(audiences, listening))
        with in_county(), django_assert_num_queries(7):
            list(feeds.marks(asking))


def test_short_names_stay_apart(kern):
    assert [short_names(kern)[slug] for slug in ("heart", "kern-medical", "delano")] == [
        "Heart",
        "Kern Medical",
        "Delano",
    ]
    twins = loader.parse(loader.KERN.read_text().replace("Mercy Southwest Hospital", "Mercy Medical Center"))
    assert {"Mercy Hospital", "Mercy Medical Center"} <= set(short_names(twins).values())


def test_the_board_has_a_map_except_on_a_wall_and_a_crews_waits_for_a_press(cast):
    nurse, crew, wall = (browser(each).get("/board/").text for each in (cast.nurse, cast.crew, cast.wall))
    assert ("data-map=" in nurse, "map.css" in nurse, "data-waits" in nurse) == (True, True, False)
    assert ("data-waits" in crew, "map.css" in crew) == (True, False)
    assert ("data-map=" in wall, "map.css" in wall) == (False, False)


def test_the_tag_makes_no_query_and_keeps_a_title_as_text(cast, kern, django_assert_num_queries):
    incident = incidents.declare(actor=cast.supervisor, title='"><b>', patients={}, location=Point(**DOWNTOWN))
    page = Template("{% load maps %}{% county_map incident=incident %}")
    with django_assert_num_queries(0):
        html = page.render(Context({"user": cast.nurse, "county": kern, "incident": incident}))
    assert ("35.373" in html, "<b>" in html) == (True, False)
