import pytest
from django.apps import apps
from django.core import serializers

from destinations.medalerts.models import Patient
from destinations.transports import tasks
from edstatus.audit.models import Entry
from tests.support.cast import alarms, api, at_once, browser, close, pages

NAME = "Zoë Placeholder"


def trip(user, sent, step, **body):
    return api(user).post(f"/api/v1/transports/{sent.json()['id']}/{step}/", body)


def search(user, words):
    return [each["name"] for each in api(user).post("/api/v1/med-alerts/search/", {"words": words}).json()["results"]]


def test_the_table_follows_a_patient_from_the_plan_to_the_door(cast, crash):
    crash.answer(cast.nurse, "mercy")
    assert crash.post(cast.supervisor, "accept-plan").status_code == 409  # not worked out yet
    assert set(crash.get()["plan"]["assignments"].values()) == {"mercy"}
    crash.post(cast.supervisor, "accept-plan")
    assert crash.cell("mercy", "delayed") == (3, 3, 0, 0, 0)
    sent = crash.send(delayed=2)
    assert (sent.json()["unit"], sent.json()["patient"]) == ("Sheriff 12", "Med-Alert: 2 delayed")
    assert crash.cell("mercy", "delayed") == (3, 1, 2, 0, 0)
    assert "Sheriff 12 is inbound" in pages(cast.nurse, "inbound")[0]
    trip(cast.nurse, sent, "arrive")
    crash.post(cast.nurse, "register/mercy", tag="W1", acuity="delayed", walk_in=True)
    assert (crash.cell("mercy", "delayed"), crash.cell("heart", "delayed")) == ((3, 1, 0, 3, -1), (None, 0, 0, 0, None))


def test_the_plan_is_made_again_as_things_change_and_moves_nobody_who_has_left(cast, crash):
    crash.answer(cast.nurse, "mercy")
    crash.send("heart", immediate=1)
    crash.answer(cast.dispatcher, "memorial", 9, 9, 9)
    close(cast, cast.mercy)
    assert crash.get()["plan"]["assignments"] == {"1": "heart"} | {str(n): "memorial" for n in range(2, 10)}


def test_a_child_follows_a_parent_who_has_left(cast, crash):
    crash.answer(cast.nurse, "mercy", 9, 9, 9)
    crash.answer(cast.other_nurse, "heart", 1, 0, 1)
    assert list(crash.describe(9, parents=[40]).json()) == ["parents"]
    crash.describe(9, parents=[1])
    crash.post(cast.supervisor, "send", hospital="heart", vehicle="Medic 1", numbers=[1])
    assert crash.get()["plan"]["assignments"]["9"] == "heart"


def test_a_med_alerts_vehicle_needs_no_order_and_takes_no_turn(cast, crash, kern):
    for mode in ("centralized", "rotation"):
        api(cast.on_call).put("/api/v1/routing/", {"mode": mode, "reason": "Earthquake"})
        sent = crash.send("san-joaquin", f"Bus {mode}", minor=1)
        assert trip(cast.supervisor, sent, "divert", hospital="mercy", reason="Road shut").status_code == 200
    assert api(cast.crew).get("/api/v1/routing/").json()["queue"] == list(kern.rotation)
    assert crash.cell("mercy", "minor")[2] == 2


def test_a_closed_hospital_takes_nobody_unawares_and_a_vehicle_on_its_way_is_given_another(cast, crash):
    crash.answer(cast.other_nurse, "heart", 9, 9, 9)
    crash.send(vehicle="medic 1", immediate=1)
    close(cast, cast.mercy)
    assert crash.send(minor=1).status_code == 409
    tasks.reroute()
    for user in (cast.crew, cast.supervisor):
        assert "Recommended instead: Bakersfield Heart Hospital" in pages(user, "reroute")[0]


def test_a_crew_records_only_its_own_departure_and_the_commander_hears_of_it(cast, crash):
    crash.post(cast.supervisor, "leaders", commander="on-call")
    leaving = {"hospital": "mercy", "counts": {"minor": 1}}
    assert crash.post(cast.crew, "send", vehicle="Sheriff 12", **leaving).status_code == 403
    assert crash.post(cast.crew, "send", unit=cast.unit.pk, **leaving).status_code == 201
    assert "Medic 1 left for Mercy Hospital with 1 minor" in pages(cast.on_call)[-1]
    assert browser(cast.crew).get("/", follow=True).request["PATH_INFO"].startswith("/transports/")


def test_a_scene_lead_who_sends_a_vehicle_is_not_on_it(cast, declare):
    declare(cast.crew).send(minor=1)
    assert browser(cast.crew).get("/", follow=True).request["PATH_INFO"] == "/destination/"


def test_totals_stay_right_through_retriage_deaths_extra_patients_and_a_cancellation(cast, crash):
    crash.post(cast.supervisor, "count", counts={"immediate": 1, "deceased": 1})
    crash.describe(9, acuity="immediate")
    assert (crash.get()["at_scene"], Patient.objects.count()) == ({"immediate": 2, "delayed": 3, "minor": 3}, 9)
    sent = crash.send(minor=5)
    assert (crash.get()["at_scene"]["minor"], Patient.objects.count(), len(crash.get()["plan"]["assignments"])) == (
        0,
        11,
        10,
    )
    trip(cast.supervisor, sent, "cancel", reason="Broke down")
    assert (crash.get()["at_scene"]["minor"], crash.cell("mercy", "minor")[2]) == (5, 0)


def test_a_recount_that_a_departure_overtook_is_queried(cast, crash):
    client = browser(cast.supervisor)
    typed = {
        "immediate": 3,
        "delayed": 3,
        "minor": 4,
        "was": client.get(f"{crash.page}count/").context["form"]["was"].value(),
    }
    crash.send(minor=2)
    page = client.post(f"{crash.page}count/", typed)
    assert "It is now: 2 immediate, 3 delayed, 2 minor" in page.text
    # Sent again as it now stands: the box that was left alone has followed the count.
    client.post(f"{crash.page}count/", {name: page.context["form"][name].value() for name in typed})
    assert crash.get()["at_scene"] == {"immediate": 3, "delayed": 3, "minor": 2}


def test_a_tagged_patient_is_never_sent_by_a_bare_count(cast, crash):
    crash.describe(1, tag="A1")
    assert list(crash.send(immediate=2).json()) == ["immediate"]
    assert crash.send(immediate=1).status_code == 201
    assert Patient.objects.get(tag="A1").stage == "at_scene"


def test_two_people_cannot_send_the_same_patient(real_commits, cast, crash):
    def send(user):
        return lambda: crash.post(user, "send", hospital="mercy", vehicle=user.name, numbers=[1]).status_code

    assert sorted(at_once(send(cast.supervisor), send(cast.dispatcher))) == [201, 409]


def test_a_tag_is_enough_and_a_repeated_one_is_caught(cast, crash):
    trip(cast.nurse, crash.send(delayed=1), "arrive")
    first = crash.post(cast.nurse, "register/mercy", tag=" t 100 ").json()
    assert (first["tag"], first["acuity"], first["walk_in"]) == ("T100", "delayed", False)
    assert (
        "already registered at Mercy Hospital"
        in crash.post(cast.other_nurse, "register/heart", tag="T100").json()["detail"]
    )
    assert crash.post(cast.nurse, "register/mercy", tag="T101").json()["walk_in"]
    assert "1 more, not triaged" in browser(cast.nurse).get(crash.page).text


def test_a_patient_who_turns_up_elsewhere_is_counted_there_once(cast, crash):
    crash.describe(1, tag="A1")
    crash.post(cast.supervisor, "send", hospital="mercy", vehicle="Car", numbers=[1])
    assert crash.post(cast.other_nurse, "register/heart", tag="a1").json()["number"] == 1
    assert (crash.cell("mercy", "immediate")[2:4], crash.cell("heart", "immediate")[2:4]) == ((0, 0), (0, 1))


def test_an_unregistered_patient_brings_a_reminder_and_then_a_flag(later, cast, crash):
    trip(cast.nurse, crash.send(minor=2), "arrive")
    seen = []
    for minutes in (89, 1, 29, 1, 60):
        later(minutes)
        seen.append(len(pages(cast.nurse, about="who arrived over")))
    assert seen == [0, 1, 1, 2, 2]
    assert "Patients not registered" in browser(cast.dispatcher).get(crash.page).text
    for tag in "AB":
        crash.post(cast.nurse, "register/mercy", tag=tag)
    assert alarms(cast.nurse, "who arrived") == []


@pytest.fixture
def named(cast, crash):
    body = {"tag": "T1", "walk_in": True, "name": NAME, "details": "Green coat"}
    return (
        api(cast.nurse).post(f"{crash.route}register/mercy/", body, headers={"Idempotency-Key": "k"}).json()["number"]
    )


def test_a_name_is_found_by_its_hospital_and_ems_staff_alone_and_every_view_is_logged(cast, crash, named):
    assert [search(user, "zoe coat") for user in (cast.nurse, cast.on_call, cast.other_nurse)] == [[NAME], [NAME], []]
    assert NAME in browser(cast.nurse).get(f"{crash.page}patients/{named}/identity/").text
    views = Entry.objects.filter(action__in=["patient.found", "patient.viewed"]).order_by("pk")
    assert [each.actor for each in views] == [cast.nurse, cast.on_call, cast.nurse]


def test_a_name_is_stored_in_one_place_and_nowhere_else(cast, crash, named):
    api(cast.on_call).post("/api/v1/med-alerts/search/", {"words": NAME}, headers={"Idempotency-Key": "s"})
    browser(cast.nurse).post(f"{crash.page}patients/{named}/identity/", {"name": NAME, "once": "x"})
    holding = [
        model
        for model in apps.get_models()
        if "Placeholder" in serializers.serialize("json", model._base_manager.all())
    ]
    assert holding == [Patient]


def test_do_not_disclose_hides_a_patient_from_every_search_and_from_ems_staff(cast, crash, named):
    address = f"{crash.route}patients/{named}/identity/"
    api(cast.nurse).put(address, {"name": NAME, "do_not_disclose": True})
    assert search(cast.on_call, "zoe") == search(cast.on_call, "T1") == search(cast.nurse, "zoe") == []
    assert [api(user).get(address).status_code for user in (cast.on_call, cast.nurse)] == [403, 200]
    assert api(cast.on_call).put(address, {"do_not_disclose": False}).status_code == 403


def test_names_are_erased_after_the_retention_period(later, cast, crash, named):
    later(30 * 24 * 60)
    assert search(cast.on_call, "zoe") == [NAME]
    later(1)
    assert Patient.objects.values_list("name", "details", "tag").get(number=named) == ("", "", "T1")


def test_registration_asks_rather_than_guesses_and_can_be_taken_back(cast, crash):
    sent = crash.send(immediate=1)
    assert "Mark it arrived first" in crash.post(cast.nurse, "register/mercy", tag="W1").json()["detail"]
    trip(cast.nurse, sent, "arrive")
    assert "sent as minor" in crash.post(cast.nurse, "register/mercy", tag="W1", acuity="minor").json()["detail"]
    for walk_in in (True, False):
        number = crash.post(cast.nurse, "register/mercy", tag="W1", walk_in=walk_in).json()["number"]
        assert crash.post(cast.nurse, f"patients/{number}/unregister").status_code == 200
    assert (Patient.objects.count(), Patient.objects.exclude(tag="").count(), crash.cell("mercy", "immediate")[3]) == (
        9,
        0,
        1,
    )


def test_a_slip_on_the_send_form_invents_nobody(cast, crash):
    assert list(crash.send(delayed=22).json()) == ["delayed"]
    assert list(
        crash.post(cast.supervisor, "send", hospital="mercy", unit=cast.unit.pk, vehicle="Car", numbers=[1]).json()
    ) == ["vehicle"]


def test_a_scene_lead_looks_after_a_vehicle_that_dispatch_sent_and_a_retriage_reaches_the_ed(cast, crash):
    sent = crash.post(cast.dispatcher, "send", hospital="mercy", vehicle="Car", numbers=[9])
    crash.describe(9, acuity="immediate")
    assert (
        trip(cast.supervisor, sent, "divert", hospital="heart", reason="Worse").json()["patient"]
        == "Med-Alert: 1 immediate"
    )


def test_registration_offers_to_undo_the_eds_own_arrived_until_somebody_aboard_is_registered(cast, crash):
    def offered():
        page = browser(cast.nurse).get(f"{crash.page}register/mercy/").text
        return [each for each in (ours, theirs) if f"/transports/{each.json()['id']}/not-arrived/" in page]

    ours, theirs = crash.send(delayed=2), crash.send(vehicle="Medic 1", minor=1)
    assert offered() == []
    trip(cast.nurse, ours, "arrive")
    trip(cast.crew, theirs, "arrive")
    assert offered() == [ours]
    crash.post(cast.nurse, "register/mercy", tag="T1", acuity="delayed")
    assert offered() == []
