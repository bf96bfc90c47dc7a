"""Which of the stream's sources are read, and when."""

from collections import Counter

import pytest

from edstatus.live import bus, hub, rounds
from edstatus.live.sources import Channel
from tests.support.portal import _events, next_event


@pytest.fixture
def reads(monkeypatch):
    """Two sources in place of the real ones. Each says how often it has been read. No beat comes to read them."""
    counts = Counter()

    def counter(name):
        def read(audiences):
            counts[name] += 1
            return [(Channel(each, name, "reads"), {"count": counts[name]}) for each in audiences]

        return read

    usual, unhurried = counter("usual"), counter("unhurried")
    monkeypatch.setattr(rounds, "SOURCES", [usual, unhurried])
    monkeypatch.setattr(rounds, "UNHURRIED", {unhurried})
    monkeypatch.setattr(hub, "BEAT_SECONDS", 600)
    return counts


@pytest.fixture
def long_rest(monkeypatch):
    monkeypatch.setattr(rounds, "UNHURRIED_SECONDS", 600)


def joined(served, user):
    events = _events(served[1](user).iter_lines())
    next_event(events, "beat")
    return events


def test_small_news_has_only_the_unhurried_sources_read(reads, served, cast):
    events, before = joined(served, cast.nurse), reads.copy()
    bus.mention()
    assert next(events)[0] == "unhurried"
    assert reads - before == {"unhurried": 1}


def test_an_unhurried_source_rests_while_news_goes_out_but_is_read_for_a_newcomer(reads, long_rest, served, cast):
    events, before = joined(served, cast.nurse), reads.copy()
    for _ in range(3):
        bus.announce("desk")
        assert next(events)[0] == "usual"
    assert reads - before == {"usual": 3}
    joined(served, cast.crew)
    assert reads - before == {"usual": 4, "unhurried": 1}
