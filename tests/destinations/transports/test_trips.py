from datetime import datetime

import pytest
from django.utils import timezone

from destinations.transports import tasks
from destinations.transports.maps import directions
from destinations.transports.models import Event, Shift, Transport
from edstatus.accounts.models import Organization
from edstatus.accounts.roles import Role
from tests.support.cast import (
    ADULT,
    act,
    alarms,
    api,
    at_once,
    browser,
    close,
    confirm,
    crewed,
    decide,
    make_user,
    pages,
    report,
    start,
)


@pytest.fixture
def scored(cast):
    report(cast.nurse, cast.mercy, 12)
    report(cast.other_nurse, cast.heart, 2)


def choice():
    return Event.objects.filter(kind="sent").latest("pk")


def traffic(user):
    return {each.pop("hospital"): each for each in api(user).get("/api/v1/traffic/").json()["hospitals"]}


def test_the_ed_sees_an_inbound_unit_and_acknowledges_it(cast):
    answer = confirm(cast.crew, decide(cast.crew, categories=["stroke"], requested="mercy"), note="Left-sided weakness")
    assert (answer.status_code, answer.json()["patient"], answer.json()["unit"]) == (201, "50 years, Stroke", "Medic 1")
    desk = browser(cast.nurse).get("/hospitals/mercy/").text
    assert all(f">{each}<" in desk for each in ("50 years", "Stroke", "Left-sided weakness"))
    assert "Medic 1 is inbound, expected at" in pages(cast.nurse, "inbound")[0]
    assert act(cast.nurse, Transport.objects.get(), "acknowledge").json()["acknowledged_at"]
    assert api(cast.other_nurse).get("/api/v1/transports/").json()["results"] == []


def test_an_ed_can_advise_but_never_turn_a_unit_away(cast):
    transport = start(cast)
    assert act(cast.nurse, transport, "advise", advice="CT scanner down").status_code == 200
    assert "Mercy Hospital advises: CT scanner down" in pages(cast.crew, "ed_advice")[0]
    for step in ("cancel", "divert"):
        assert act(cast.nurse, transport, step, hospital="heart", reason="Full").status_code == 403
    assert (transport.state, transport.hospital) == ("en_route", cast.mercy)


def test_another_hospital_needs_a_reason_that_the_ed_is_not_shown(cast, scored):
    decision = decide(cast.crew)
    answer = confirm(cast.crew, decision, "mercy")
    assert (answer.status_code, list(answer.json()), Transport.objects.count()) == (400, ["reason"], 0)
    pk = confirm(cast.crew, decision, "mercy", reason="Dialysis patient there").json()["id"]
    assert choice().departure == "Dialysis patient there"
    for address, client in ((f"/api/v1/transports/{pk}/events/", api), (f"/transports/{pk}/", browser)):
        assert ["Dialysis" in client(user).get(address).text for user in (cast.supervisor, cast.nurse)] == [True, False]


@pytest.mark.parametrize(("hospital", "answer"), [("mercy", "kept_request"), ("heart", "took_advice")])
def test_the_patients_answer_to_the_advice_is_recorded(cast, scored, hospital, answer):
    decision = decide(cast.crew, requested="mercy")
    page = browser(cast.crew).get(f"/decisions/{decision['id']}/").text
    assert "Mercy Hospital is much busier right now than Bakersfield Heart Hospital" in page
    assert confirm(cast.crew, decision, hospital).status_code == 201
    assert (choice().patient_answer, choice().departure) == (answer, "")


@pytest.mark.parametrize("field", ["transfer_to", "custody_hospital"])
def test_an_arranged_or_custody_hospital_needs_no_reason(cast, scored, field):
    assert confirm(cast.crew, decide(cast.crew, **{field: "mercy"}), "mercy").status_code == 201


def test_a_closed_hospital_takes_a_confirmation_and_a_reason_and_pages_on_call_staff(cast, scored):
    decision = decide(cast.crew)
    close(cast, cast.heart)
    attempts = [{}, {"reason": "Arrest at the door"}, {"confirm_closed": True}]
    assert [confirm(cast.crew, decision, **each).status_code for each in attempts] == [409, 409, 400]
    assert confirm(cast.crew, decision, confirm_closed=True, reason="Arrest at the door").status_code == 201
    assert "which is CLOSED. Arrest at the door" in pages(cast.on_call, "departure")[0]
    tasks.reroute()
    assert pages(cast.crew, "reroute") == []


def test_an_old_decision_must_be_made_again(later, cast):
    decision = decide(cast.crew)
    later(31)
    assert "over 30 minutes ago" in confirm(cast.crew, decision).json()["detail"]


def test_one_decision_starts_one_transport_however_often_it_is_confirmed(real_commits, cast):
    decision = decide(cast.crew)
    assert sorted(each.status_code for each in at_once(*[lambda: confirm(cast.crew, decision)] * 3)) == [201, 409, 409]


def test_a_change_of_destination_tells_both_hospitals(cast):
    transport = start(cast)
    act(cast.nurse, transport, "acknowledge")
    assert act(cast.crew, transport, "divert", hospital="heart").status_code == 400
    assert (transport.hospital, len(pages(cast.nurse))) == (cast.mercy, 1)
    act(cast.crew, transport, "divert", hospital="heart", reason="Now a STEMI")
    assert (transport.hospital, transport.acknowledged_at, Transport.objects.count()) == (cast.heart, None, 1)
    assert ("no longer coming" in pages(cast.nurse)[-1], "is inbound" in pages(cast.other_nurse)[-1]) == (True, True)
    assert "is no longer coming: destination changed" in browser(cast.nurse).get("/hospitals/mercy/").text
    assert act(cast.nurse, transport, "arrive").status_code == 404


def test_a_new_decision_for_a_trip_diverts_it_with_no_reason_needed(cast):
    transport = start(cast)
    decision = act(cast.crew, transport, "decisions", **ADULT, categories=["trauma"]).json()
    answer = confirm(cast.crew, decision).json()
    assert (answer["id"], answer["hospital"], answer["patient"]) == (transport.pk, "kern-medical", "50 years, Trauma")


def test_a_cancellation_tells_the_hospital_and_is_final(cast):
    transport = start(cast)
    assert act(cast.crew, transport, "cancel", reason="Patient refused").json()["state"] == "cancelled"
    assert "cancelled" in pages(cast.nurse)[-1]
    assert act(cast.crew, transport, "arrive").status_code == 409


def test_a_closure_decides_again_for_each_unit_on_its_way_there_and_pages_it_once(cast, scored):
    on_its_way, at_the_door, elsewhere = (
        start(cast),
        start(cast, crew=crewed(cast)),
        start(cast, "memorial", crewed(cast)),
    )
    act(cast.dispatcher, at_the_door, "arrive")
    partner = make_user("partner", Role.CREW, cast.provider)
    Shift.objects.create(user=partner, unit=cast.unit)
    close(cast, cast.mercy)
    tasks.reroute()
    tasks.sweep()
    (text,) = pages(partner, "reroute")
    assert text.startswith("Medic 1: Mercy Hospital has CLOSED. Recommended instead: Bakersfield Heart Hospital.")
    assert [each.second_thoughts.count() for each in (on_its_way, at_the_door, elsewhere)] == [1, 0, 0]
    assert confirm(partner, {"id": on_its_way.second_thoughts.get().pk}, "heart").json()["id"] == on_its_way.pk
    assert "reroute" not in alarms(cast.crew)


def test_a_trip_that_never_arrives_is_chased_once(later, cast):
    start(cast)
    later(70)
    later(70)
    assert len(pages(cast.crew, "not_arrived")) == 1


def test_traffic_counts_since_the_score_and_changes_no_recommendation(later, cast, scored):
    start(cast, "heart")
    later(1)
    report(cast.other_nurse, cast.heart, 2)
    later(1)
    first, second, cancelled = (start(cast, "heart", crewed(cast)) for _ in range(3))
    act(cast.dispatcher, cancelled, "cancel", reason="Refused")
    arrived = timezone.now()
    act(cast.dispatcher, first, "arrive")
    later(5)
    act(cast.dispatcher, second, "arrive")
    heart = traffic(cast.crew)["heart"]
    assert (heart["sent"], heart["inbound"], heart["waiting"]) == (2, 1, 2)
    assert datetime.fromisoformat(heart["longest_wait_since"]) == arrived
    assert (list(traffic(cast.nurse)), decide(cast.crew)["destination"]) == (["mercy"], "heart")


def test_a_crew_with_no_unit_gets_a_destination_and_picks_the_unit_to_start(cast):
    client = browser(cast.crew)
    client.post("/units/leave/")
    assert client.get("/", follow=True).request["PATH_INFO"] == "/units/"
    decision = decide(cast.crew)
    assert list(confirm(cast.crew, decision).json()) == ["unit"]
    client.post("/units/", {"name": "Spare 9", "level": "bls"})
    assert client.get("/destination/").context["form"]["level"].value() == "bls"
    assert confirm(cast.crew, decision).json()["unit"] == "Spare 9"
    assert client.get("/", follow=True).request["PATH_INFO"].startswith("/transports/")


def test_a_dispatcher_starts_a_transport_for_a_unit_whose_crew_then_has_it(cast):
    pk = confirm(cast.dispatcher, decide(cast.dispatcher), unit=cast.unit.pk).json()["id"]
    assert api(cast.crew).post(f"/api/v1/transports/{pk}/arrive/").status_code == 200


def test_another_provider_sees_and_does_nothing(cast):
    rival = make_user("rival", Role.DISPATCHER, Organization.objects.create(kind="provider", slug="r", name="Rival"))
    assert act(rival, start(cast), "cancel", reason="Mine").status_code == 404
    assert confirm(rival, decide(rival), unit=cast.unit.pk).status_code == 403
    assert confirm(rival, decide(cast.crew)).status_code == 403


def test_a_unit_is_retired_only_when_idle_and_its_name_brings_it_back(cast):
    transport, retire = start(cast), f"/api/v1/units/{cast.unit.pk}/retire/"
    same_name = {"name": "medic 1", "level": "als"}
    assert api(cast.supervisor).post("/api/v1/units/", same_name).status_code == 400
    assert api(cast.supervisor).post(retire).status_code == 409
    act(cast.crew, transport, "cancel", reason="Refused")
    assert api(cast.supervisor).post(retire).status_code == 200
    assert api(cast.crew).get("/api/v1/shift/").json() == {"unit": None}
    assert api(cast.supervisor).post("/api/v1/units/", same_name).json()["id"] == cast.unit.pk


@pytest.mark.parametrize(
    ("device", "opens"), [("Android 15", "geo:0,0?q="), ("iPhone", "https://maps.apple.com/?daddr=")]
)
def test_navigate_opens_the_phones_own_maps(kern, device, opens):
    assert directions(kern.by_slug["mercy"], device) == f"{opens}35.372864,-119.027705"


def test_changing_a_confirmed_decision_changes_that_trip(cast):
    transport = start(cast)
    form = {"level": "als", "age": "50", "age_unit": "years", "place": "Oildale", "requested": "heart"}
    decision = (
        browser(cast.crew).post(f"/destination/?from={transport.decision_id}", form, follow=True).context["decision"]
    )
    assert confirm(cast.crew, {"id": decision.pk}, "heart").json()["id"] == transport.pk
