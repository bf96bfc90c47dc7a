"""How regions are shared, cued and healed, with one made for the purpose."""

from datetime import timedelta
from threading import Event

import pytest
from django.template import Engine, Template
from django.test import RequestFactory
from django.utils import timezone

from destinations.transports.services import trips
from edstatus.accounts.models import User
from edstatus.accounts.roles import PEOPLE
from edstatus.hospitals.models import Advisory
from edstatus.hospitals.services.advisories import post_advisory
from edstatus.live import bus, hub, painter, regions, seats
from edstatus.live.cues import cues_in, rows
from edstatus.live.drawing import Sitting
from edstatus.live.seats import Seat
from tests.edstatus.live.test_who_sees import regions_of
from tests.support.cast import crewed, report, start


@pytest.fixture
def sample(monkeypatch):
    """A region that lists the advisories. A test may replace its `source`, or anything else."""
    monkeypatch.setattr(regions, "REGIONS", dict(regions.REGIONS))

    class Sample(regions.Region[bool]):
        name, template, roles = "sample", "sample", PEOPLE
        source, drawn_for = '<p id="sample">{{ texts|join:", " }}</p>', []

        def audience(self, user):
            return user.is_ems

        def context(self, viewer):
            self.drawn_for.append(viewer)
            return {"texts": list(Advisory.objects.values_list("text", flat=True))}

        def watches(self, viewer):
            return [Advisory]

    real = Engine.get_template
    monkeypatch.setattr(
        Engine, "get_template", lambda engine, name: Template(Sample.source) if name == "sample" else real(engine, name)
    )
    return Sample


def test_a_region_is_drawn_once_for_each_audience(cast, sample):
    users = [cast.nurse, cast.on_call, cast.other_nurse, cast.crew, cast.admin, cast.supervisor]
    outcomes = seats.draw([Seat("sample", each, 0) for each in users], seconds=0)
    assert (len(outcomes), sample.drawn_for) == (6, [False, True])


def test_a_shared_template_cannot_ask_about_the_user(cast, sample):
    sample.source = '<p id="sample">{% if not user.is_ed_staff %}Not for an ED{% endif %}</p>'
    with pytest.raises(ValueError, match="is shared, so it has no `user`"):
        Sitting().draw("sample", cast.nurse)


def test_only_a_followed_model_and_its_foreign_keys_can_be_watched():
    with pytest.raises(LookupError, match="Pass it to follow"):
        rows(User)
    with pytest.raises(LookupError, match="not a foreign key"):
        rows(Advisory, text=1)


def test_a_drawing_has_no_token_and_each_page_gets_its_own(cast, sample):
    sample.source = '<form id="sample">{% csrf_token %}{% once_field %}</form>'
    one, other = (Sitting().draw("sample", cast.nurse) for _ in range(2))
    assert (one.digest, one.html.count('value=""')) == (other.digest, 2)
    pages = {one.for_page(RequestFactory().get("/")) for _ in range(2)}
    assert (len(pages), any('value=""' in each for each in pages)) == (2, False)


def test_a_region_is_dirty_from_the_moment_that_it_names(cast, sample, time_machine):
    due = timezone.now() + timedelta(minutes=5)
    sample.watches = lambda self, viewer: [due, due - timedelta(hours=1), None]
    seat = Seat("sample", cast.nurse, 0)
    seat.show(Sitting().draw("sample", cast.nurse))
    assert seats.dirty([seat], set()) == []
    time_machine.move_to(due)
    assert seats.dirty([seat], set()) == [seat]


def test_an_event_dirties_no_other_crews_trip(cast, settings, monkeypatch, django_capture_on_commit_callbacks):
    settings.REDIS_URL, cues, other = "", set(), crewed(cast)
    with django_capture_on_commit_callbacks(execute=True):
        under_way = {each: start(cast, crew=each) for each in (cast.crew, other)}
    shown = [Seat(key, who, 0) for who, trip in under_way.items() for key in regions_of(who, f"/transports/{trip.pk}/")]
    for seat, outcome in seats.draw(shown).items():
        seat.show(outcome)
    monkeypatch.setattr(bus, "receivers", [lambda *nudge: cues.update(cues_in(*nudge))])
    with django_capture_on_commit_callbacks(execute=True):
        trips.acknowledge(actor=cast.nurse, transport=under_way[other])
        report(cast.nurse, cast.mercy)
    assert {seat.user for seat in seats.dirty(shown, cues)} == {other}


def test_a_save_nudges_once_however_much_it_touches(cast, settings, monkeypatch, django_capture_on_commit_callbacks):
    settings.REDIS_URL, nudges = "", []
    monkeypatch.setattr(bus, "receivers", [lambda *nudge: nudges.append(cues_in(*nudge))])
    with django_capture_on_commit_callbacks(execute=True):
        trip = start(cast)
    assert len(nudges) == 1
    assert {bus.NEWS, "desk", "inbox", f"transports.transport pk={trip.pk}"} <= nudges[0]


def test_a_change_whose_cue_is_lost_still_arrives(watch, cast, sample, monkeypatch):
    sample.check_seconds = 0.2
    sent = watch(cast.nurse, "sample")
    next(sent)
    monkeypatch.setattr(bus, "publish", lambda topic, audiences: None)
    post_advisory(actor=cast.nurse, hospital=cast.mercy, text="CT down")
    assert "CT down" in next(sent)["html"]


def test_a_region_that_cannot_be_drawn_says_so_and_holds_up_no_other(watch, cast, sample, monkeypatch):
    monkeypatch.setattr(seats, "RETRY_SECONDS", 0.2)
    whole, sample.source = sample.source, "{% url 'no-such-route' %}"
    sent = watch(cast.nurse, "sample", "sent-messages")
    assert [next(sent).get("trouble") for _ in range(2)] == ["failed", None]
    sample.source = whole
    assert next(sent).keys() >= {"html"}


def test_screens_are_told_when_a_drawing_hangs(watch, cast, sample, monkeypatch):
    monkeypatch.setattr(painter, "LATE_SECONDS", 0)
    monkeypatch.setattr(hub, "BEAT_SECONDS", 0.2)
    released, context = Event(), sample.context
    sample.context = lambda self, viewer: released.wait(30) and context(self, viewer)
    sent = watch(cast.nurse, "sample")
    assert next(sent)["trouble"] == "failed"
    released.set()
    assert "html" in next(sent)


def test_changes_gather_while_a_region_rests_and_a_newcomer_does_not_wait(watch, cast, sample):
    sample.rest_seconds, sample.check_seconds = 600, 600
    next(watch(cast.nurse, "sample"))
    for text in ("CT down", "No MRI"):
        post_advisory(actor=cast.nurse, hospital=cast.mercy, text=text)
    assert "No MRI" in next(watch(cast.on_call, "sample"))["html"]
    assert sample.drawn_for == [False, True]


def test_a_change_during_a_regions_rest_is_sent_when_it_ends(watch, cast, sample):
    sample.rest_seconds, sample.check_seconds = 0.5, 600
    sent = watch(cast.nurse, "sample")
    next(sent)
    post_advisory(actor=cast.nurse, hospital=cast.mercy, text="CT down")
    assert "CT down" in next(sent)["html"]
