"""Incidents share hospitals, and a hospital may close in the middle."""

from collections import Counter

import pytest

from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.selectors import latest_answers
from destinations.transports.models import Transport
from destinations.transports.services.positions import report_position
from edstatus.hospitals.models import Closure, Hospital
from edstatus.hospitals.services.closures import lift_closure
from tests.support.attention import polls_at
from tests.support.cast import act, alarms, api, at_once, browser, close, pages, start

FIRE = {"title": "Fire", "patients": {"immediate": 3}, "location": {"latitude": 35.33, "longitude": -119.02}}


def reopen(cast, hospital):
    lift_closure(actor=cast.on_call, closure=Closure.objects.get(hospital=hospital, state="approved"), reason="Out")


def planned(incident):
    return Counter(incident.get()["plan"]["assignments"].values())


@pytest.fixture
def first(cast, declare):
    """Mercy has offered it three immediate places."""
    first = declare(patients={"immediate": 3})
    first.answer(cast.nurse, "mercy", 3, 0, 0)
    return first


@pytest.mark.parametrize("how", ["sent", "assigned"])
def test_a_second_incident_counts_and_shows_what_the_first_has_taken(cast, first, declare, how):
    first.get()
    first.send(immediate=3) if how == "sent" else first.post(cast.supervisor, "accept-plan")
    fire, said = declare(**FIRE), f"Med-Alert {first.pk} (Bus crash): 3 immediate {how}"
    assert (said in polls_at(cast.mercy)[0], said in pages(cast.nurse)[-1]) == (True, True)
    assert said in browser(cast.nurse).get(f"{fire.page}capacity/mercy/").text
    fire.answer(cast.nurse, "mercy", 3, 0, 0)
    fire.answer(cast.other_nurse, "heart", 3, 0, 0)
    assert (planned(fire), fire.cell("mercy", "immediate")) == ({"heart": 3}, (3, 0, 0, 0, 0))
    assert fire.get()["elsewhere"]["mercy"][0][how] == {"immediate": 3}
    page = browser(cast.dispatcher).get(fire.page).text
    assert (page.count(said), "Immediate: 3 offered, 3 of other incidents, 0 remaining" in page) == (1, True)
    fire.answer(cast.nurse, "mercy", 5, 0, 0)
    assert fire.cell("mercy", "immediate")[-1] == 2


def test_a_full_trauma_centre_gets_no_more_while_it_has_not_answered_the_second(cast, declare):
    first = declare(patients={"immediate": 3})
    first.answer(cast.dispatcher, "kern-medical", 3, 0, 0)
    first.send("kern-medical", immediate=3)
    fire = declare(**FIRE | {"patients": {"immediate": 5}})
    fire.answer(cast.nurse, "mercy", 2, 0, 0)
    assert "kern-medical" not in planned(fire)


def test_an_overflow_says_that_it_counts_the_other_incident(cast, first, declare):
    first.send(immediate=3)
    fire = declare(**FIRE)
    for slug in fire.get()["capacity"]:
        fire.answer(cast.dispatcher, slug, 3 * (slug == "mercy"), 0, 0)
    assert "by 3 immediate, counting other incidents' patients" in fire.get()["plan"]["unmet"][0]


def test_patients_of_an_ended_incident_count_unless_they_arrived_hours_before(later, cast, first, declare):
    act(cast.nurse, Transport.objects.get(pk=first.send(immediate=3).json()["id"]), "arrive")
    first.post(cast.supervisor, "end")
    fire = declare(**FIRE)
    later(121)
    first.post(cast.dispatcher, "close", reason="Done")
    assert (list(fire.get()["elsewhere"]), declare(title="Flood").get()["elsewhere"]) == (["mercy"], {})


def test_a_drill_takes_no_real_place(cast, declare):
    declare(drill=True).send(immediate=2)
    assert declare().get()["elsewhere"] == {}


def test_two_plans_accepted_at_the_same_instant_do_not_take_the_same_places(real_commits, cast, first, declare):
    fire = declare(**FIRE)
    fire.answer(cast.nurse, "mercy", 3, 0, 0)
    assert planned(first) == planned(fire) == {"mercy": 3}
    answers = at_once(lambda: first.post(cast.supervisor, "accept-plan"), lambda: fire.post(cast.admin, "accept-plan"))
    assert sorted(each.status_code for each in answers) == [200, 409]


def test_the_page_asks_before_a_patient_is_registered_under_the_wrong_incident(cast, first, declare):
    act(cast.nurse, Transport.objects.get(pk=first.send(immediate=1).json()["id"]), "arrive")
    address, client = f"{declare(**FIRE).page}register/mercy/", browser(cast.nurse)
    assert f"patients of Med-Alert {first.pk} (Bus crash) are" in client.post(address, {"tag": "T1"}).text
    assert client.post(address, {"tag": "T1", "walk_in": "on"}).status_code == 302


def test_closing_voids_the_offer_unassigns_and_plans_again(cast, first):
    first.get()
    first.post(cast.supervisor, "accept-plan")
    first.send(immediate=1)
    close(cast, cast.mercy)
    assert (first.cell("mercy", "immediate"), planned(first)["mercy"]) == ((None, 0, 1, 0, None), 1)
    assert first.get("timeline/")["results"][0]["text"] == (
        "Mercy Hospital has CLOSED. Its offer is void: 3 immediate. "
        "No longer assigned to it: 2 immediate. On the way there: Sheriff 12."
    )
    assert alarms(cast.supervisor, "Assign them again") == ["med_alert"]
    assert "CLOSED" in first.answer(cast.nurse, "mercy").json()["detail"]
    first.post(cast.supervisor, "accept-plan")
    assert alarms(cast.supervisor, "Assign them again") == []


def test_reopening_polls_afresh_even_for_an_incident_declared_meanwhile(later, cast, first, declare):
    close(cast, cast.mercy)
    fire = declare(**FIRE, area="reach")
    assert "not polled: Mercy Hospital" in fire.get("timeline/")["results"][0]["text"]
    later(10)
    reopen(cast, cast.mercy)
    assert [each.get()["capacity"]["mercy"] for each in (first, fire)] == [None, None]
    assert (len(polls_at(cast.mercy)), len(pages(cast.nurse, about="is open again"))) == (2, 2)
    later(2)
    fire.answer(cast.nurse, "mercy")
    assert pages(cast.nurse, about="NO ANSWER") == []
    later(1)
    assert len(pages(cast.nurse, about="NO ANSWER")) == 1
    report = browser(cast.dispatcher).get(f"{fire.page}report/").context["report"]
    assert [each.took.seconds for each in report.replies if each.took] == [120]


def test_the_report_has_the_closure(later, cast, first):
    close(cast, cast.mercy, "Burst main")
    later(5)
    reopen(cast, cast.mercy)
    client = browser(cast.dispatcher)
    page = client.get(f"{first.page}report/").text
    assert all(each in page for each in ("Burst main", "Its offer was void", "Mercy Hospital has reopened"))
    assert "Closed until" in client.get(f"{first.page}report.csv").text


def test_when_the_only_hospital_in_reach_closes_the_others_are_polled(cast, declare):
    far_off = declare(area="reach", location={"latitude": 35.62, "longitude": -117.67})
    close(cast, Hospital.objects.get(slug="ridgecrest"))
    assert set(planned(far_off)) <= set(far_off.get()["capacity"])


def test_a_hospital_outside_the_poll_is_asked_once_it_is_assigned_a_patient(cast, declare):
    crash = declare(area="metro")
    crash.describe(1, hospital="delano")
    assert crash.get()["capacity"]["delano"] is None


def test_a_closure_at_the_instant_of_an_answer_an_assignment_and_a_declaration_leaves_it_nothing(
    real_commits, cast, first, declare
):
    answers = at_once(
        lambda: close(cast, cast.mercy),
        lambda: first.answer(cast.nurse, "mercy"),
        lambda: first.describe(1, hospital="mercy"),
        lambda: declare(cast.dispatcher, **FIRE),
    )
    assert not any(isinstance(each, Exception) for each in answers), answers
    assert not Patient.objects.filter(hospital=cast.mercy).exists()
    assert [latest_answers(each).filter(hospital=cast.mercy).count() for each in Incident.objects.all()] == [0, 0]


def test_a_reopening_at_the_instant_of_a_declaration_polls_it_once(real_commits, cast, declare):
    close(cast, cast.mercy)
    at_once(lambda: reopen(cast, cast.mercy), declare)
    assert len(polls_at(cast.mercy)) == len(pages(cast.nurse, about="How many")) == 1


@pytest.fixture
def stranded(cast, crash):
    """The address of the reroute of Medic 1, which has two delayed patients for Mercy as it closes."""
    for slug in ("heart", "mercy-southwest"):
        crash.answer(cast.dispatcher, slug)
    pk = crash.send(vehicle="Medic 1", delayed=2).json()["id"]
    close(cast, cast.mercy)
    return f"/transports/{pk}/med-alert-reroute/"


def test_a_scene_lead_hears_of_a_vehicle_that_another_sent_to_a_hospital_that_closes(cast, crash):
    crash.post(cast.supervisor, "hand-over", scene_lead=cast.supervisor.pk)
    crash.post(cast.dispatcher, "send", hospital="mercy", vehicle="Sheriff 12", counts={"immediate": 1})
    close(cast, cast.mercy)
    assert len(alarms(cast.supervisor, "On the way there: Sheriff 12. See that they turn.")) == 1
    page = browser(cast.supervisor).get(crash.page).text
    assert page.index("<b>Sheriff 12</b> is heading to Mercy Hospital") < page.index('id="tally"')


def test_a_plan_says_when_a_silent_hospitals_places_went_to_another_incident(cast, first, declare):
    first.send(immediate=3)
    fire = declare(**FIRE | {"patients": {"immediate": 60}})
    assert (
        "Another incident has taken every immediate place that Mercy Hospital offered it."
        in fire.get()["plan"]["unmet"]
    )


def recommended(cast, stranded):
    return api(cast.crew).get(f"/api/v1{stranded}").json()["recommended"]


def test_a_vehicle_is_rerouted_from_where_it_is_and_is_told_no_minutes_from_where_it_was(later, cast, kern, stranded):
    assert [recommended(cast, stranded)[name] for name in ("hospital", "minutes")] == ["heart", None]
    report_position(actor=cast.crew, unit=cast.unit, point=kern.by_slug["mercy-southwest"])
    assert recommended(cast, stranded)["hospital"] == "mercy-southwest"
    assert recommended(cast, stranded)["minutes"] <= 3
    later(5)
    assert recommended(cast, stranded)["minutes"] is None
    assert api(cast.crew).post(f"/api/v1{stranded}", {"hospital": "heart"}).json()["expected_at"] is None


def test_a_vehicle_goes_where_all_aboard_have_a_place(cast, crash, stranded, declare):
    declare(title="Fire").send("heart", "Bus 2", delayed=2)
    assert recommended(cast, stranded)["hospital"] == "mercy-southwest"


def test_one_press_confirms_the_reroute_and_a_second_changes_nothing(cast, crash, stranded):
    for user in (cast.crew, cast.supervisor):
        assert "Both hospitals have been told" in browser(user).post(stranded, {"hospital": "heart"}, follow=True).text
    assert (crash.cell("heart", "delayed")[2], len(pages(cast.other_nurse, "inbound"))) == (2, 1)
    assert "which is open" in api(cast.crew).post(f"/api/v1{stranded}", {"hospital": "memorial"}).json()["detail"]
    assert recommended(cast, stranded) is None


def test_a_reroute_is_refused_to_a_hospital_that_has_closed_too_and_for_an_ordinary_trip(cast, stranded):
    close(cast, cast.heart)
    assert "CLOSED" in api(cast.crew).post(f"/api/v1{stranded}", {"hospital": "heart"}).json()["detail"]
    act(cast.crew, Transport.objects.get(), "cancel", reason="Flat tyre")
    address = f"/api/v1/transports/{start(cast, 'memorial').pk}/med-alert-reroute/"
    assert api(cast.crew).post(address, {"hospital": "delano"}).status_code == 409


def test_a_neighbour_is_in_no_poll_or_plan(kern, declare):
    rosamond = declare(location={"latitude": 34.864, "longitude": -118.163}, area="reach")
    assert {*Incident.objects.get().minutes, *rosamond.get()["capacity"], *planned(rosamond)} == set(kern.by_slug)
