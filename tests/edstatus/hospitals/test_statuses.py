"""Diversion and other statuses, in the counties that have them."""

from functools import partial

import pytest
from lxml import etree

from edstatus.county import services as county_services
from edstatus.feed.have import document
from edstatus.hospitals.board import board
from edstatus.hospitals.models import Spell, Suspension
from edstatus.hospitals.services import closures, statuses
from tests.support.attention import pushed
from tests.support.cast import (
    WEDNESDAY_NOON,
    alarms,
    api,
    at,
    at_once,
    browser,
    close,
    confirm,
    decide,
    on_board,
    pages,
)
from tests.support.counties import install

NEEDS_APPROVAL = ("lapses_minutes = 120", "lapses_minutes = 120\nneeds_approval = true")


@pytest.fixture
def bay(db):
    return install("bay")


def post(county, n, status="diversion", user=None):
    return api(user or county.nurse[n]).post(
        f"/api/v1/hospitals/{county.hospital[n].slug}/statuses/", {"status": status}
    )


def clear(county, n, status="diversion", user=None):
    return api(user or county.nurse[n]).post(f"/api/v1/hospitals/{county.hospital[n].slug}/statuses/{status}/clear/")


def diverting(county):
    return [each.slug for each in board(county.county) if each.statuses]


def test_a_diversion_sends_a_crew_elsewhere_until_it_lapses(bay, later):
    ask = partial(decide, bay.crew, location=at("Harborside Hospital"))
    before = ask()
    assert (before["destination"], post(bay, 3).status_code) == ("bay-3", 201)
    assert (on_board(bay, "bay-3")["status"], on_board(bay, "bay-3")["statuses"]) == ("open", ["diversion"])
    assert "Harborside Hospital OPEN. Diversion until 14:00" in pages(bay.crew)[-1]
    assert ask()["destination"] != "bay-3"
    assert "Diversion has begun at Harborside Hospital" in confirm(bay.crew, before).json()["detail"]

    later(109)
    assert alarms(bay.nurse[3]) == []
    later(1)
    assert alarms(bay.nurse[3]) == ["status_lapsing"]
    later(10)
    assert (alarms(bay.nurse[3]), diverting(bay), ask()["destination"]) == ([], [], "bay-3")
    assert "Diversion has lapsed" in pages(bay.crew)[-1]


def test_it_lapses_on_time_although_the_portal_was_down(bay, time_machine):
    post(bay, 1)
    spell = Spell.objects.get()
    time_machine.shift(5 * 3600)
    assert diverting(bay) == []
    statuses.sweep()
    statuses.sweep()
    assert Spell.objects.values_list("ending", "ended_at").get() == ("lapsed", spell.lapses_at)
    assert len(pages(bay.crew, about="has lapsed")) == 1


def test_a_second_press_changes_nothing_and_a_later_one_renews(bay, later):
    assert post(bay, 1).json()["id"] == post(bay, 1).json()["id"]
    later(115)
    post(bay, 1)
    assert alarms(bay.nurse[1]) == []
    later(100)
    assert diverting(bay) == ["bay-1"]
    assert [each.state for each in Spell.objects.order_by("pk")] == ["renewed", "in_force"]
    assert [clear(bay, 1).status_code for _ in range(2)] == [200, 409]


def test_a_fourth_diversion_suspends_them_all_and_everyone_is_told(bay, later):
    assert [post(bay, n).json()["state"] for n in (1, 2, 3, 4)] == ["in_force"] * 3 + ["suspended"]
    assert diverting(bay) == []
    for each in (bay.crew, bay.dispatcher, bay.on_call, bay.nurse[6]):
        assert len(pages(each, about="Diversion is SUSPENDED until 16:00")) == 1
    later(239)
    assert [post(bay, 5, user=each).status_code for each in (bay.nurse[5], bay.on_call)] == [409, 409]
    later(2)
    assert post(bay, 5).status_code == 201
    assert len(pages(bay.nurse[6], about="no longer suspended")) == 1


def test_hospitals_that_divert_at_once_get_one_outcome(real_commits):
    bay = install("bay")
    post(bay, 1), post(bay, 2)
    divert = partial(statuses.set_status, status="diversion")
    results = at_once(*(partial(divert, actor=bay.nurse[n], hospital=bay.hospital[n]) for n in (3, 4, 5, 6)))
    outcomes = sorted(getattr(each, "state", type(each).__name__) for each in results)
    assert outcomes == ["Conflict", "Conflict", "in_force", "suspended"]
    assert (Suspension.objects.count(), diverting(bay)) == (1, [])


def test_a_closed_hospital_counts_only_once_it_reopens(bay, later):
    post(bay, 1)
    closure = close(bay, bay.hospital[1])
    assert [post(bay, n).status_code for n in (1, 2, 3, 4)] == [409, 201, 201, 201]
    assert not Suspension.objects.exists()
    closures.lift_closure(actor=bay.on_call, closure=closure, reason="Power is back")
    later(0)
    assert (Suspension.objects.count(), diverting(bay)) == (1, [])


def test_a_status_that_needs_approval_waits_for_it(db, later):
    bay = install("bay", NEEDS_APPROVAL)
    first, second, _ = (post(bay, n).json() for n in (1, 2, 3))
    assert (first["state"], diverting(bay), alarms(bay.on_call)) == ("requested", [], ["status_request"] * 3)
    assert api(bay.nurse[1]).post(f"/api/v1/status-requests/{first['id']}/approve/").status_code == 403
    later(3)
    approve = partial(api(bay.on_call).post, f"/api/v1/status-requests/{first['id']}/approve/")
    assert [approve().status_code, approve().status_code] == [200, 409]
    api(bay.on_call).post(f"/api/v1/status-requests/{second['id']}/deny/", {"reason": "Two are already out"})
    assert clear(bay, 3).json()["state"] == "withdrawn"
    assert (diverting(bay), alarms(bay.on_call)) == (["bay-1"], [])
    assert "until 14:03" in pages(bay.crew)[-1]
    assert "DENIED" in pages(bay.nurse[2])[-1]


def test_only_those_who_may_set_a_status_can(db):
    basin = install("basin", ('label = "CT down"', 'label = "CT down"\nset_by = "ems"'))
    assert post(basin, 1, "saturation", basin.nurse[2]).status_code == 403
    assert post(basin, 1, "ct_down").status_code == 403
    assert post(basin, 1, "ct_down", basin.on_call).json()["lapses_at"] is None
    assert clear(basin, 1, "ct_down").status_code == 403
    assert post(basin, 1, "diversion").json() == {"status": ['"diversion" is not one of: saturation, ct_down.']}


def test_a_status_ends_when_it_leaves_the_county_file(bay, later):
    post(bay, 1)
    county_services.load_version(actor=bay.admin, text=bay.text.replace('"diversion"', '"bypass"'), replaces=1)
    assert on_board(bay, "bay-1")["statuses"] == []
    later(0)
    assert Spell.objects.get().ending == "retired"


def test_the_feed_never_calls_a_diverting_hospital_closed(bay):
    post(bay, 1)
    feed = document(bay.county, board(bay.county), dict.fromkeys(bay.county.by_slug, WEDNESDAY_NOON), demo=False)
    traffic = etree.fromstring(feed).find(".//{*}EMSTraffic")
    assert [each.text for each in traffic] == ["Advisory", "Diversion (the ED is open)"]


def test_kern_has_no_statuses(cast):
    refusal = api(cast.nurse).post("/api/v1/hospitals/mercy/statuses/", {"status": "diversion"})
    assert (refusal.status_code, on_board(cast)["statuses"]) == (400, [])


def test_a_county_with_no_score_asks_for_no_updates(bay, later):
    later(600)
    assert (pages(bay.nurse[1]), pages(bay.on_call, "overdue"), on_board(bay, "bay-1")["overdue"]) == ([], [], False)
    assert api(bay.nurse[1]).post("/api/v1/hospitals/bay-1/census/", {}).status_code == 409
    assert api(bay.on_call).post("/api/v1/update-alerts/", {}).status_code == 409


def test_a_county_reports_its_own_score(db, later):
    basin = install("basin")
    nurse, address = api(basin.nurse[1]), "/api/v1/hospitals/basin-1/census/"
    keys = [each.key for each in basin.county.score.inputs]
    quiet, busy = (
        dict(zip(keys, each, strict=True)) for each in [(20, 25, 2, 200, 0, 2, 0.5), (30, 20, 8, 200, 2, 4, 2)]
    )
    assert nurse.post(address, quiet).json().items() >= (quiet | {"score": 59}).items()
    assert nurse.post(address, busy).json()["warnings"][0].startswith("The score goes from 59 to 175. Patients in")
    assert nurse.post(address, busy | {"ed_beds": 0}).json() == {"ed_beds": ["Enter a number from 1 to 500."]}
    assert nurse.post(address, busy | {"last_wait_hours": "nan"}).status_code == 400
    assert on_board(basin, "basin-1").items() >= {"load": "overloaded", "band": "Severely overcrowded"}.items()
    assert "score 175, severely overcrowded" in pages(basin.crew)[-1]
    later(239)
    assert alarms(basin.nurse[1]) == []
    later(2)
    assert alarms(basin.nurse[1]) == ["reminder"]

    renamed = basin.text.replace('"ventilated"', '"intubated"')
    county_services.load_version(actor=basin.admin, text=renamed, replaces=1)
    assert on_board(basin, "basin-1")["score"] is None
    assert nurse.get(address).json()["results"][0]["ventilated"] == 2


def test_a_crew_on_its_way_is_shown_what_its_hospital_has_set_or_posted_since(bay, later):
    trip = confirm(bay.crew, decision := decide(bay.crew, location=at("Harborside Hospital"))).json()["id"]
    n = next(n for n, each in bay.hospital.items() if each.slug == decision["destination"])
    assert "Since you set off" not in browser(bay.crew).get(f"/transports/{trip}/").text
    later(1)
    post(bay, n)
    api(bay.nurse[n]).post(f"/api/v1/hospitals/{decision['destination']}/advisories/", {"text": "No cath lab"})
    assert "Since you set off: <b>Diversion. No cath lab</b>" in browser(bay.crew).get(f"/transports/{trip}/").text


def test_the_strip_has_diversions_and_their_suspension_of_which_the_desk_warned(bay):
    assert "If 4 hospitals have it at once, it ends at all of them" in browser(bay.nurse[1]).get("/", follow=True).text
    for n in (1, 2, 3):
        post(bay, n)
    assert "Diversion: 3 hospitals" in pushed(bay.crew)[0]
    post(bay, 4)
    assert ("Diversion suspended" in pushed(bay.crew)[0], "3 hospitals" in pushed(bay.crew)[0]) == (True, False)
