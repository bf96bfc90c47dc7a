"""What happens many times a second in a busy county redraws only what shows it."""

import pytest

from destinations.medalerts.services import incidents
from destinations.medalerts.services.planning import replan
from destinations.transports.services.positions import report_position
from edstatus.county.geography import Point
from edstatus.live import bus, seats
from edstatus.live.cues import cues_in
from edstatus.live.seats import Seat
from tests.edstatus.live.test_who_sees import regions_of
from tests.support.cast import start

SCENE = Point(latitude=35.41, longitude=-119.06)


@pytest.fixture
def redrawn(settings, monkeypatch, django_capture_on_commit_callbacks):
    """The regions of these pages that an action dirties, and how much of its sources the hub is to read."""
    settings.REDIS_URL = ""

    def redrawn(pages, action):
        with django_capture_on_commit_callbacks(execute=True):
            bus.cue([])  # sends those of the test's own preparations
        shown, cues = [Seat(key, who, 0) for who, address in pages for key in regions_of(who, address)], set()
        for seat, outcome in seats.draw(shown).items():
            seat.show(outcome)
        monkeypatch.setattr(bus, "receivers", [lambda *nudge: cues.update(cues_in(*nudge))])
        with django_capture_on_commit_callbacks(execute=True):
            action()
        return {seat.key.partition("?")[0] for seat in seats.dirty(shown, cues)}, cues & {bus.NEWS, bus.SMALL_NEWS}

    return redrawn


@pytest.fixture
def incident(cast):
    return incidents.declare(actor=cast.supervisor, title="Bus crash", patients={"minor": 6}, location=SCENE)


def test_a_position_redraws_the_estimates_and_the_map(cast, redrawn):
    trip = start(cast)
    pages = [(cast.crew, f"/transports/{trip.pk}/"), (cast.on_call, f"/hospitals/{trip.slug}/")]
    regions, news = redrawn(pages, lambda: report_position(actor=cast.crew, unit=trip.unit, point=SCENE))
    assert (regions, news) == ({"trip", "trip-news", "coming", "waiting"}, {bus.SMALL_NEWS})


def test_a_message_redraws_the_timeline_alone(cast, incident, redrawn):
    pages = [(cast.supervisor, f"/med-alerts/{incident.pk}/"), (cast.nurse, "/hospitals/mercy/")]
    found = redrawn(pages, lambda: incidents.post_message(actor=cast.supervisor, incident=incident, text="Road shut"))
    assert found == ({"timeline"}, set())


def test_a_new_plan_redraws_the_next_vehicle_and_the_bars(cast, incident, redrawn):
    pages = [(cast.supervisor, f"/med-alerts/{incident.pk}/"), (cast.nurse, "/hospitals/mercy/")]
    assert redrawn(pages, replan) == ({"plan", "tally"}, set())
