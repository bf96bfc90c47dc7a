"""The simulated crews, on a clock that the test moves."""

import pytest

from destinations.calls.models import Call
from destinations.calls.services import dispatching, intake
from destinations.demo import ambulances
from destinations.demo.dispatch import with_plan
from destinations.transports.models import Position, RoutingRequest, Transport
from edstatus.county import loader
from edstatus.county.selectors import current_county
from edstatus.county.services import load_version
from tests.support.cast import alarms, api, at, close, confirm, crewed, decide, locate


@pytest.fixture
def crew(cast, later, monkeypatch):
    """One who takes no patient unbidden."""
    monkeypatch.setattr(ambulances.random, "random", lambda: 0.1)
    return crewed(cast, "simulated-11")


@pytest.fixture
def run(later):
    def run(*minutes):
        for each in minutes:
            later(each)
            ambulances.move_units()
        return Transport.objects.last()

    return run


def set_off(crew, place, **question):
    confirm(crew, decide(crew, location=at(place), **question))
    return Transport.objects.get()


def test_a_unit_draws_nearer_and_arrives_about_when_it_was_expected(crew, run):
    trip = set_off(crew, "Bakersfield, northwest", categories=["trauma"])
    door, left = current_county().by_slug["kern-medical"], []
    while run(1).state == "en_route" and len(left) < 60:
        left.append(Position.objects.get().point.km_to(door))
    assert len(left) > 5
    assert left == sorted(set(left), reverse=True)
    assert abs(Transport.objects.get().arrived_at - trip.expected_at).total_seconds() < 300


@pytest.mark.parametrize("pause", [0.2, 5], ids=["at once", "with its position stale"])
def test_a_crew_turns_when_its_hospital_closes(cast, crew, run, pause):
    trip = set_off(crew, "Bakersfield, northwest", categories=["trauma"])
    run(1, 1, 1)
    close(cast, trip.hospital)
    assert run(pause).hospital != trip.hospital
    assert alarms(crew, "Recommended") == []


def test_under_centralized_routing_a_turned_crew_asks_once_and_follows_the_order(cast, crew, run):
    trip = set_off(crew, "Bakersfield, northwest", categories=["trauma"])
    api(cast.on_call).put("/api/v1/routing/", {"mode": "centralized", "reason": "Overload"})
    close(cast, trip.hospital)
    run(0.2, 1, 3)
    api(cast.on_call).post(f"/api/v1/routing-requests/{RoutingRequest.objects.get().pk}/order/", {"hospital": "heart"})
    assert run(0.2).hospital == cast.heart


def test_a_crew_sent_on_a_call_sees_it_through_though_it_ends_over_the_county_line(cast, crew, run, monkeypatch):
    load_version(actor=cast.admin, text=with_plan(loader.KERN.read_text(), "monterey"), replaces=1)
    monkeypatch.setattr(ambulances.random, "choice", lambda among: among[0])
    locate(crew, "Mojave")
    call, _ = intake.take_call(actor=cast.dispatcher, details={"address": "1 Main St", "place": "Rosamond"})
    dispatching.send(actor=cast.dispatcher, call=call, units=[crew.shift.unit])
    trip = run(0.2, 5, 30, 0.2, 5, 40, 10)
    assert (trip.neighbour, trip.state) == ("antelope-valley", "done")
    assert (Call.objects.get().assignments.get().trips, alarms(cast.dispatcher, "UNCOVERED")) == ([trip.pk], [])
