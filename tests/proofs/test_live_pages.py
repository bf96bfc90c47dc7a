"""A page that is kept live equals the same page freshly loaded, by its cues alone: nothing here is left to heal."""

from copy import copy
from difflib import unified_diff
from random import Random

import pytest
from django.db import connection
from lxml import html

from destinations.medalerts.services.planning import replan
from edstatus.county.selectors import in_county
from edstatus.live import bus, seats
from edstatus.live.cues import cues_in
from edstatus.live.seats import Seat, Trouble
from tests.api.caller import Caller, rolled_back
from tests.api.examples import Examples
from tests.proofs.depth import DEPTH
from tests.support.cast import WEDNESDAY_NOON, api, browser

# Who has which page open.
PAGES = {
    "nurse": ["/hospitals/mercy/", "/med-alerts/{incident}/", "/med-alerts/{incident}/register/mercy/", "/contact/"],
    "other_nurse": ["/hospitals/heart/", "/med-alerts/{incident}/"],
    "crew": ["/transports/{trip}/", "/decisions/{decision}/", "/calls/", "/pages/", "/med-alerts/"],
    "supervisor": ["/transports/", "/med-alerts/{incident}/", "/med-alerts/{incident}/patients/"],
    "dispatcher": ["/calls/{call}/"],
    "on_call": ["/on-call/", "/roster/"],
    "wall": ["/board/"],
}
WORK = [
    "hospitals",
    "advisories",
    "closures",
    "status-requests",
    "update-",
    "contacts",
    "transports",
    "routing",
    "med-alerts",
    "calls",
]
# The console looks at positions every few seconds, and does not watch them.
POSITIONS, CONSOLE = ("PUT units/{id}/position/", "POST transports/late/"), ("call?", "call-queue?")
# These reach a page as fragments, wherever they stand.
FRAGMENTS = "//*[starts-with(@id, 'traffic-')] | //tr[starts-with(@id, 'hospital-')]"


def comparable(region):
    """Less what differs by design from one drawing to the next."""
    if isinstance(region, Trouble):
        return [region]
    region = html.fragment_fromstring(
        region.html if hasattr(region, "html") else html.tostring(region, with_tail=False)
    )
    for fragment in region.xpath(FRAGMENTS):
        fragment.drop_tree()
    for field in region.xpath("//input[@name='csrfmiddlewaretoken' or @name='once' or @name='stay']"):
        field.set("value", "")
    del region.attrib["data-at"], region.attrib["data-drawing"]
    return html.tostring(region, encoding="unicode").splitlines()


def differences(seat, fresh):
    lines = [each.strip()[:200] for each in unified_diff(comparable(seat.shown), comparable(fresh), n=0)][3:7]
    return [f"{seat.key} for {seat.user.username}: {lines}"] if lines else []


class County:
    def __init__(self, cast):
        self.cast, examples = cast, Examples(cast)
        self.caller = Caller(api(cast.admin).get("/api/v1/schema/?format=json").json(), examples)
        kinds = {"incident": "med-alerts", "trip": "transports", "decision": "decisions", "call": "calls"}
        ids = {name: examples.records[kind].pk for name, kind in kinds.items()}
        self.pages = {(who, each.format(**ids)): [] for who, theirs in PAGES.items() for each in theirs}
        self.browsers = {who: browser(getattr(cast, who)) for who in PAGES}
        for (who, address), shown in self.pages.items():
            shown += [Seat(key, getattr(cast, who), dirty_since=0) for key in self.load(who, address)]
            assert shown, f"{address} has no live region"
        self.seats = [seat for shown in self.pages.values() for seat in shown]
        self.cues = set()

    def events(self, *about):
        changes = (each for each in self.caller.operations if not each.startswith("GET"))
        return [each for each in changes if each.split()[1].startswith(about or "")]

    def load(self, who, address):
        page = html.fromstring(self.browsers[who].get(address).text or "<p>")
        return {each.get("data-live"): each for each in page.xpath("//*[@data-live]")}

    def hear(self, topic, audiences):
        self.cues |= cues_in(topic, audiences)

    def keep_up(self):
        """Nothing commits in a test, so the stream's own callbacks are picked out and run."""
        replan()
        waiting, connection.run_on_commit = connection.run_on_commit, []
        for _, callback, _ in waiting:
            if getattr(callback, "func", callback).__module__.startswith("edstatus.live"):
                callback()
        with in_county():
            for seat, outcome in seats.draw(seats.dirty(self.seats, self.cues)).items():
                assert outcome is not Trouble.FAILED, seat.key
                seat.show(outcome)
        self.cues.clear()


@pytest.fixture
def county(cast, settings, time_machine, monkeypatch):
    settings.REQUESTS_A_MINUTE, settings.REDIS_URL = 10**9, ""
    time_machine.move_to(WEDNESDAY_NOON, tick=False)
    county = County(cast)
    monkeypatch.setattr(bus, "receivers", [county.hear])
    county.keep_up()
    return county


def test_every_change_that_the_api_can_make_reaches_every_region_that_shows_it(county, time_machine):
    start, faults = county.seats, []
    for event in county.events(*WORK, "units", "shift", "roster", "rotations", "pages", "county/versions"):
        with rolled_back():
            county.seats = [copy(each) for each in start]
            county.caller.prepare(event)
            if county.caller.examples[event].after:
                county.cues.add(bus.EVERYTHING)
                county.keep_up()
            county.caller.succeed(event)
            county.keep_up()
            watching = [each for each in county.seats if not (event in POSITIONS and each.key.startswith(CONSOLE))]
            with in_county():
                for seat, fresh in seats.draw(watching).items():
                    faults += [f"{event}: {each}" for each in differences(seat, fresh)]
        time_machine.move_to(WEDNESDAY_NOON, tick=False)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("seed", range(DEPTH))
def test_pages_kept_live_through_random_events_equal_the_same_pages_freshly_loaded(county, seed):
    random, events, done = Random(seed), [each for each in county.events(*WORK) if each not in POSITIONS], []
    while len(done) < 40:
        event = random.choice(events)
        try:
            case = county.caller.example(event)
        except LookupError:
            continue
        if county.caller.send(case, county.caller.examples[event].role).status_code >= 300:
            continue
        done.append(event)
        county.keep_up()
        for (who, address), shown in county.pages.items() if len(done) % 5 == 0 else ():
            fresh = county.load(who, address)
            assert not fresh or list(fresh) == [seat.key for seat in shown], (address, done)
            faults = [each for seat in shown for each in differences(seat, fresh.get(seat.key, Trouble.REFUSED))]
            assert not faults, "\n".join([*done, *faults])
