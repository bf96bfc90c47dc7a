"""One departure, however many people record it."""

import pytest

from destinations.calls.services.intake import take_call
from destinations.demo.dispatch import with_plan
from destinations.medalerts.models import Patient
from destinations.transports.models import Transport, Unit
from destinations.transports.services.decisions import recommend
from destinations.transports.services.trips import confirm_destination
from edstatus.accounts.models import Organization
from edstatus.county import loader
from edstatus.county.services import load_version
from tests.support.cast import ADULT, act, alarms, api, at_once, browser, close, pages, start

RECEIVER = {"receiver_name": "Charge nurse", "receiver_role": "rn"}


@pytest.fixture
def crash(declare):
    return declare(patients={"immediate": 4, "delayed": 3, "minor": 4})


def leave(cast, incident, user=None, **changes):
    body = {"hospital": "mercy", "unit": cast.unit.pk, "counts": {"immediate": 2}} | changes
    given = {name: value for name, value in body.items() if value is not None}
    return incident.post(user or cast.dispatcher, "send", **given)


def trip_of(answer):
    return Transport.objects.get(pk=answer.json()["id"])


@pytest.mark.parametrize("typed", [None, "Medic 1", "medic1", " MEDIC-1 "])
def test_a_departure_recorded_twice_is_one_trip(cast, crash, typed):
    first = leave(cast, crash, cast.supervisor).json()
    second = leave(cast, crash, **({"unit": None, "vehicle": typed} if typed else {}))
    assert (second.status_code, second.json()["id"], first["warnings"]) == (201, first["id"], [])
    assert "Medic 1 already left for Mercy Hospital" in second.json()["warnings"][0]
    assert (crash.get()["at_scene"]["immediate"], len(pages(cast.nurse, about="is inbound"))) == (2, 1)


def test_a_call_sign_that_two_providers_use_is_the_unit_that_has_left(cast, crash):
    rival = Organization.objects.create(kind="provider", slug="desert", name="Desert Ambulance")
    theirs = Unit.objects.create(provider=rival, name="Medic 1", level="als")
    first = leave(cast, crash).json()["id"]
    assert leave(cast, crash, unit=None, vehicle="Medic 1").json()["id"] == first
    assert leave(cast, crash, unit=theirs.pk).json()["id"] != first


def test_a_departure_recorded_by_three_at_the_same_instant_is_one_trip(real_commits, cast, crash):
    people = (cast.supervisor, cast.dispatcher, cast.crew)
    answers = at_once(*(lambda user=user: leave(cast, crash, user).json() for user in people))
    assert (len({each["id"] for each in answers}), sorted(len(each["warnings"]) for each in answers)) == (1, [0, 1, 1])
    assert crash.get()["at_scene"]["immediate"] == 2


def test_a_second_record_that_differs_changes_nothing_and_is_kept_on_the_timeline(cast, crash):
    first = leave(cast, crash).json()
    second = leave(cast, crash, hospital="heart", counts={"minor": 3}).json()
    said = "The second record says Bakersfield Heart Hospital with 3 minor"
    assert (second["id"], second["hospital"], said in second["warnings"][0]) == (first["id"], "mercy", True)
    assert said in crash.get("timeline/")["results"][0]["text"]
    assert crash.get()["at_scene"] == {"immediate": 2, "delayed": 3, "minor": 4}


def test_a_second_record_is_the_same_trip_though_it_names_its_patients_or_the_hospital_has_closed(cast, crash):
    first = leave(cast, crash, counts={}, numbers=[1]).json()["id"]
    close(cast, cast.mercy)
    assert leave(cast, crash, counts={}, numbers=[1]).json()["id"] == first


def test_a_second_record_can_correct_the_first_and_a_tagged_patient_stays_aboard(cast, crash):
    crash.describe(4, tag="A4")
    first = leave(cast, crash, numbers=[4]).json()
    second = leave(cast, crash, hospital="heart", counts={"immediate": 1, "minor": 2}, again="correct").json()
    assert (second["id"], second["hospital"]) == (first["id"], "heart")
    assert second["patient"] == "Med-Alert: 1 immediate, 2 minor"
    assert (crash.get()["at_scene"]["immediate"], Patient.objects.get(tag="A4").stage) == (3, "en_route")
    assert "no longer coming" in pages(cast.nurse, "inbound")[-1]


def test_more_patients_can_join_a_vehicle_that_is_still_one_ambulance(cast, crash):
    leave(cast, crash, counts={"minor": 1})
    assert not Transport.objects.get().urgent
    assert leave(cast, crash, again="more").json()["patient"] == "Med-Alert: 2 immediate, 1 minor"
    assert Transport.objects.get().urgent


def test_a_second_run_closes_a_first_whose_arrival_nobody_recorded(cast, crash):
    first = trip_of(leave(cast, crash))
    assert leave(cast, crash, hospital="heart", again="new").json()["id"] != first.pk
    first.refresh_from_db()
    assert (first.state, first.hospital, first.offload) == ("clock_closed", cast.mercy, None)
    assert (crash.cell("mercy", "immediate")[2:4], crash.cell("heart", "immediate")[2:4]) == ((0, 2), (2, 0))


def test_a_late_record_is_the_trip_that_has_arrived_until_the_vehicle_could_be_back(later, cast, crash):
    first = trip_of(leave(cast, crash))
    act(cast.nurse, first, "arrive")
    late = leave(cast, crash, counts={"immediate": 1}).json()
    assert (late["id"], "It arrived at 12:00" in late["warnings"][0]) == (first.pk, True)
    act(cast.nurse, first, "transfer", **RECEIVER)
    assert leave(cast, crash).json()["id"] == first.pk
    later(11)
    assert (leave(cast, crash).json()["warnings"], crash.get()["at_scene"]["immediate"]) == ([], 0)


def test_a_cancelled_trip_is_not_the_next_one(cast, crash):
    act(cast.dispatcher, first := trip_of(leave(cast, crash)), "cancel", reason="Flat tyre")
    assert leave(cast, crash).json()["id"] != first.pk


def test_a_unit_that_set_off_in_the_ordinary_way_carries_the_patient_on_that_trip(cast, crash):
    trip = start(cast, "heart")
    answer = leave(cast, crash, counts={"delayed": 1}).json()
    assert (answer["id"], Transport.objects.count()) == (trip.pk, 1)
    assert answer["patient"] == "Med-Alert: 1 delayed. 50 years"
    assert "not going to Mercy Hospital" in answer["warnings"][0]
    leave(cast, crash, cast.supervisor, counts={"delayed": 1})
    act(cast.crew, trip, "arrive")
    assert (crash.get()["at_scene"]["delayed"], crash.cell("heart", "delayed")[3]) == (2, 1)
    assert "Medic 1 arrived at Bakersfield Heart" in crash.get("timeline/")["results"][0]["text"]


def test_a_unit_with_an_ordinary_trip_too_takes_no_more_patients_by_a_second_record(cast, crash, declare):
    first, other = leave(cast, crash).json(), declare(title="Fire")
    Transport.objects.create(unit=cast.unit, hospital=cast.mercy, started_by=cast.crew, needs_gurney=False)
    assert (leave(cast, other).json()["id"], other.get()["at_scene"]["immediate"]) == (first["id"], 2)


def test_a_departure_recorded_under_two_incidents_is_one_trip(cast, crash, declare):
    first, other = leave(cast, crash).json(), declare(title="Fire")
    second = leave(cast, other).json()
    assert (second["id"], f"of Med-Alert {crash.pk} (Bus crash)" in second["warnings"][0]) == (first["id"], True)
    assert (other.get()["at_scene"]["immediate"], leave(cast, other, again="correct").status_code) == (2, 409)


def test_a_vehicle_turned_out_of_the_county_leaves_nobody_counted_at_the_scene(cast, crash):
    leave(cast, crash)
    Transport.objects.update(hospital=None, facility="Antelope Valley")
    assert (crash.get()["at_scene"]["immediate"], len(crash.get()["plan"]["assignments"])) == (2, 9)
    assert browser(cast.dispatcher).get(f"{crash.page}report/").text.count("Antelope Valley") == 2


def test_the_same_trip_says_which_hospital_it_keeps(cast, crash):
    leave(cast, crash, cast.supervisor)
    client, typed = browser(cast.dispatcher), {"hospital": "heart", "unit": cast.unit.pk, "immediate": 1}
    assert "The same trip, to Mercy Hospital" in client.post(f"{crash.page}send/", typed).text
    assert (
        "leaving for Mercy Hospital" in client.post(f"{crash.page}send/", typed | {"again": "same"}, follow=True).text
    )


def test_the_page_asks_whether_it_is_the_same_trip(cast, crash):
    leave(cast, crash, cast.supervisor)
    client, typed = browser(cast.dispatcher), {"hospital": "mercy", "unit": cast.unit.pk, "immediate": 1}
    asked = client.post(f"{crash.page}send/", typed)
    assert (asked.status_code, asked.context["earlier"].answers) == (409, ["same", "correct", "more", "new"])
    assert "It is counted once" in client.post(f"{crash.page}send/", typed | {"again": "same"}, follow=True).text
    assert crash.get()["at_scene"]["immediate"] == 2


@pytest.mark.parametrize("vehicle", [{}, {"unit": None, "vehicle": "medic1"}])
def test_a_drill_cannot_take_a_unit_that_has_real_work(cast, declare, vehicle):
    drill, trip = declare(drill=True), start(cast)
    refusal = leave(cast, drill, **vehicle)
    assert (refusal.status_code, "has real work: a transport to Mercy" in refusal.json()["detail"]) == (409, True)
    act(cast.crew, trip, "cancel", reason="Refused")
    assert leave(cast, drill, **vehicle).json()["drill"]


def test_a_drill_cannot_take_a_unit_that_is_on_a_call(cast, declare):
    load_version(actor=cast.admin, text=with_plan(loader.KERN.read_text(), "pinellas"), replaces=1)
    call, _ = take_call(actor=cast.dispatcher, details={"address": "1 Main St"})
    call.assignments.create(unit=cast.unit, kind="ambulance", role="ambulance")
    assert "Medic 1 has real work" in leave(cast, declare(drill=True)).json()["detail"]


def test_an_arrival_estimate_names_its_source_and_needs_a_located_scene(cast, crash, declare):
    trip = trip_of(crash.send(minor=1))
    assert (bool(trip.expected_at), bool(trip.travel), trip.travel) == (True, True, crash.get()["travel"])
    assert "Minutes from the scene: " in browser(cast.nurse).get(crash.page).text
    assert declare(location=None).send(vehicle="Bus 2", minor=1).json()["expected_at"] is None


def test_a_hazard_learnt_of_late_reaches_vehicles_that_have_left(cast, crash):
    crash.send(minor=1)
    api(cast.supervisor).patch(crash.route, {"hazmat": True})
    assert Transport.objects.get().patient == "Med-Alert, HAZMAT: 1 minor"


def test_an_immediate_patient_who_joins_a_vehicle_sounds_at_an_ed_that_had_acknowledged_it(cast, crash):
    trip = trip_of(leave(cast, crash, counts={"minor": 2}))
    act(cast.nurse, trip, "acknowledge")
    leave(cast, crash, counts={"immediate": 1}, again="more")
    trip.refresh_from_db()
    assert (alarms(cast.nurse, "1 immediate"), trip.unheard) == (["inbound"], True)


def test_a_retriage_on_the_way_starts_the_eds_alarm_and_stops_it(cast, crash):
    number = trip_of(leave(cast, crash, counts={"minor": 1})).casualties.get().number
    crash.describe(number, acuity="immediate")
    assert alarms(cast.nurse, "URGENT: Medic 1") == ["inbound"]
    crash.describe(number, acuity="delayed")
    assert alarms(cast.nurse, "URGENT: Medic 1") == []


def test_a_crews_new_decision_does_not_hide_the_incidents_patients_from_the_next_ed(cast, crash):
    trip = start(cast)
    leave(cast, crash)
    decision = recommend(actor=cast.crew, question=ADULT | {"requested": "heart"}, transport=trip)
    confirm_destination(actor=cast.crew, decision=decision, hospital=cast.heart)
    trip.refresh_from_db()
    assert (trip.patient, trip.needs_gurney) == ("Med-Alert: 2 immediate. 50 years", True)
    assert alarms(cast.other_nurse, "URGENT: Medic 1") == ["inbound"]
