"""One event declared twice: joining, merging and voiding."""

import csv
import re
from io import StringIO

import pytest

from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.selectors import awaited_answers
from destinations.transports.models import Transport
from tests.support.cast import DOWNTOWN, act, alarms, api, at_once, browser, pages

FORM = {"title": "Bus crash", "immediate": "3", "minor": "5", "area": "reach"}
RIDGECREST = {"latitude": 35.62, "longitude": -117.67}


@pytest.fixture
def twin(cast, crash, declare):
    return declare(cast.crew)


def merge(cast, duplicate, into):
    return duplicate.post(cast.dispatcher, "merge", into=into.pk)


def arrive(cast, sent):
    act(cast.dispatcher, Transport.objects.get(pk=sent.json()["id"]), "arrive")


@pytest.mark.parametrize(
    ("second", "asked"),
    [
        ({"location": None}, True),
        ({"location": None, "title": "BUS CRASH on Hwy 99"}, True),
        ({"location": None, "title": "Buscrash"}, True),
        ({"title": "Rollover", "location": DOWNTOWN | {"latitude": 35.39}}, True),
        ({"location": DOWNTOWN | {"latitude": 35.47}}, True),
        ({"title": "Rollover", "location": DOWNTOWN | {"latitude": 35.47}}, False),
        ({"location": None, "title": "Gas leak"}, False),
        ({"location": RIDGECREST}, False),
        ({"drill": True}, False),
    ],
)
def test_a_declaration_is_queried_by_its_place_or_its_title(crash, declare, second, asked):
    answer = declare(**second).declared.json()
    assert (len(answer["warnings"]), answer["may_duplicate"]) == (asked, [crash.pk] * asked)


def test_the_page_offers_to_join_and_joining_adds_nobody(cast, crash):
    client = browser(cast.crew)
    asked = client.post("/med-alerts/new/", FORM).text
    assert ("Join it" in asked, "A different incident" in asked, "Yes: declare" in asked) == (True, True, False)
    assert client.post("/med-alerts/new/", FORM | {"join": crash.pk, "hazmat": "on"}).url == crash.page
    assert (Incident.objects.get().hazmat, Patient.objects.count()) == (True, 9)
    assert "HAZARDOUS MATERIALS" in pages(cast.nurse)[-1]
    assert alarms(cast.supervisor, "Crew counts 3 immediate, 5 minor") == ["med_alert"]


def test_joining_gives_an_incident_the_lead_count_and_place_that_it_lacked(cast, declare):
    heard_of = declare(cast.dispatcher, patients={}, location=None)
    joined = heard_of.post(cast.crew, "join", patients={"minor": 6}, location=DOWNTOWN).json()
    assert (joined["scene_lead"], joined["location"], heard_of.get()["at_scene"]["minor"]) == ("crew", DOWNTOWN, 6)


def test_a_different_incident_is_declared_and_not_queried_again(cast, crash):
    page = browser(cast.crew).post("/med-alerts/new/", FORM | {"distinct_from": crash.pk}, follow=True)
    assert (Incident.objects.count(), page.context["alike"], crash.get()["may_duplicate"]) == (2, [], [])


def test_of_two_who_declare_at_the_same_instant_one_is_asked(real_commits, cast):
    clients = [browser(cast.crew), browser(cast.supervisor)]
    answers = at_once(*(lambda each=each: each.post("/med-alerts/new/", FORM).status_code for each in clients))
    assert (sorted(answers), Incident.objects.count()) == ([302, 400], 1)


def test_a_declaration_sent_again_after_a_lost_reply_is_not_its_own_duplicate(cast):
    client = browser(cast.crew)
    assert [client.post("/med-alerts/new/", FORM | {"once": "k"}).status_code for _ in range(2)] == [302, 302]
    assert Incident.objects.count() == 1


@pytest.mark.parametrize(
    ("second", "merged"),
    [
        ({"immediate": 2, "delayed": 3, "minor": 4}, (2, 3, 4)),
        ({"minor": 2}, (2, 3, 4)),
        ({"immediate": 3, "delayed": 4, "minor": 6}, (3, 4, 6)),
        ({"immediate": 5}, (5, 3, 1)),
    ],
)
def test_two_counts_of_one_scene_make_the_larger_total_with_the_sickest_first(cast, crash, declare, second, merged):
    answer = merge(cast, declare(patients=second), crash)
    assert (answer.status_code, answer.json()["id"], tuple(answer.json()["at_scene"].values())) == (
        200,
        crash.pk,
        merged,
    )


def test_a_merge_keeps_vehicles_registrations_answers_and_both_timelines(later, cast, crash, twin):
    crash.answer(cast.nurse, "mercy", 1, 1, 1)
    later(1)
    twin.answer(cast.nurse, "mercy", 5, 5, 5)
    twin.answer(cast.other_nurse, "heart")
    crash.send(immediate=1)
    arrive(cast, twin.send(vehicle="Bus 2", immediate=1, minor=2))
    twin.post(cast.nurse, "register/mercy", tag="T1", name="Ann Placeholder")
    twin.post(cast.crew, "messages", text="Enter from the north")
    now = merge(cast, twin, crash).json()
    assert (now["at_scene"], now["warnings"]) == ({"immediate": 0, "delayed": 3, "minor": 2}, [])
    assert (crash.cell("mercy", "immediate"), now["capacity"]["heart"]["minor"]) == ((5, 0, 1, 1, 3), 4)
    assert not awaited_answers().filter(hospital__in=[cast.mercy, cast.heart]).exists()
    found = api(cast.nurse).post("/api/v1/med-alerts/search/", {"words": "ann"}).json()["results"]
    assert [each["med_alert"] for each in found] == [crash.pk]
    text = browser(cast.dispatcher).get(f"{crash.page}report.csv").text
    assert f"Med-Alert {twin.pk}: Enter from the north" in text
    assert sum(row["section"] == "patient" for row in csv.DictReader(StringIO(text))) == 9
    assert {each["med_alert"] for each in crash.get("timeline/")["results"]} == {crash.pk, twin.pk}
    assert (twin.get()["state"], twin.get()["merged_into"], pages(cast.nurse, about="clear")) == (
        "closed",
        crash.pk,
        [],
    )


def test_one_tag_in_both_is_one_patient_and_a_child_keeps_its_own_parent(cast, crash, twin):
    crash.describe(2, tag="A1")
    twin.describe(1, tag="A1")
    twin.describe(9, parents=[1])
    twin.post(cast.crew, "send", hospital="heart", vehicle="Bus 2", numbers=[1])
    merge(cast, twin, crash)
    parent, child = Patient.objects.get(tag="A1"), Patient.objects.get(number=10)
    assert (parent.number, parent.gone_to, child.parents, Patient.objects.count()) == (2, cast.heart.pk, [2], 9)


def test_a_patient_registered_under_the_other_record_is_the_one_in_the_vehicle(cast, crash, twin):
    crash.describe(1, tag="A1")
    arrive(cast, crash.post(cast.supervisor, "send", hospital="mercy", vehicle="Bus 2", numbers=[1]))
    entered = twin.post(cast.nurse, "register/mercy", tag="A1", name="Ann", do_not_disclose=True).json()
    assert entered["warnings"] == [f"This tag is patient 1 of Med-Alert {crash.pk} (Bus crash)."]
    merge(cast, twin, crash)
    one = Patient.objects.get(tag="A1")
    assert (one.walk_in, one.transport.unit.name, one.acuity) == (False, "Bus 2", "immediate")
    assert (one.name, one.do_not_disclose, bool(one.registered_at), Patient.objects.count()) == ("Ann", True, True, 9)


def test_one_tag_in_two_places_is_two_patients_and_is_flagged(cast, crash, twin):
    crash.post(cast.nurse, "register/mercy", tag="A1")
    twin.post(cast.other_nurse, "register/heart", tag="A1")
    assert "Patients 10 and 11 had one tag" in merge(cast, twin, crash).json()["warnings"][0]
    assert list(Patient.objects.exclude(tag="").values_list("tag", flat=True)) == ["A1", "A1/2"]
    assert "A1" not in str(crash.get("timeline/"))


def test_one_tag_in_two_vehicles_finds_each_patient_at_their_own_hospital(cast, crash, twin):
    for incident, slug in ((crash, "mercy"), (twin, "heart")):
        incident.describe(1, tag="A1")
        incident.post(cast.dispatcher, "send", hospital=slug, vehicle=f"Bus to {slug}", numbers=[1])
    merge(cast, twin, crash)
    assert crash.post(cast.other_nurse, "register/heart", tag="A1").json()["number"] == 10
    assert crash.post(cast.nurse, "register/mercy", tag="A1").json()["number"] == 1


def test_a_merge_keeps_a_hazard_a_place_and_a_lead_that_only_the_duplicate_had(cast, declare):
    first = declare(cast.dispatcher, location=None)
    now = merge(cast, declare(cast.crew, hazmat=True), first).json()
    assert (now["hazmat"], now["location"], now["scene_lead"], Patient.objects.count()) == (True, DOWNTOWN, "crew", 9)
    assert alarms(cast.nurse, "HAZMAT") == ["med_alert"]


def test_what_was_being_typed_for_the_duplicate_lands_in_the_one_that_goes_on(cast, crash, twin):
    poll = twin.get()["poll"]
    merge(cast, twin, crash)
    twin.answer(cast.nurse, "mercy", poll=poll)
    twin.post(cast.crew, "send", hospital="mercy", unit=cast.unit.pk, counts={"minor": 1})
    twin.post(cast.nurse, "register/mercy", tag="W1", acuity="minor", walk_in=True)
    assert crash.cell("mercy", "minor") == (4, 0, 1, 1, 2)
    assert f"merged into Med-Alert {crash.pk}" in twin.describe(1, cast.dispatcher, tag="A").json()["detail"]
    assert f"Go to Med-Alert {crash.pk}" in browser(cast.crew).get(twin.page).text


def test_a_third_declaration_merges_too_and_a_repeated_merge_changes_nothing(cast, crash, twin, declare):
    third = declare()
    assert [merge(cast, *pair).status_code for pair in ((third, twin), (twin, crash), (third, twin))] == [200] * 3
    assert (third.get()["merged_into"], Patient.objects.count()) == (crash.pk, 9)


def test_a_merge_that_makes_no_sense_is_refused(cast, crash, twin, declare):
    assert list(merge(cast, crash, crash).json()) == ["into"]
    assert merge(cast, declare(drill=True), crash).status_code == 409
    assert merge(cast, declare(cast.on_call, overload=True, patients={}), crash).status_code == 409
    assert crash.post(cast.crew, "merge", into=twin.pk).status_code == 403
    crash.post(cast.dispatcher, "end")
    assert "into this one instead" in merge(cast, twin, crash).json()["detail"]
    assert merge(cast, crash, twin).json()["state"] == "active"


def test_two_opposite_merges_and_a_departure_at_the_same_instant_leave_one_true_record(real_commits, cast, crash, twin):
    def send():
        return twin.post(cast.on_call, "send", hospital="mercy", vehicle="Bus 2", counts={"minor": 2})

    answers = at_once(lambda: merge(cast, twin, crash), lambda: crash.post(cast.admin, "merge", into=twin.pk), send)
    assert sorted(each.status_code for each in answers) == [200, 201, 400]
    patients = Incident.objects.get(state="active").patients.all()
    assert (len(patients), Patient.objects.count(), sum(each.left for each in patients)) == (9, 9, 2)


def test_the_merge_page_shows_what_to_check(cast, crash, declare):
    twin, client = declare(patients={"minor": 12}), browser(cast.dispatcher)
    assert f"Merge into Med-Alert {crash.pk}" in client.get(twin.page).text
    page = client.post(f"{twin.page}merge/", {"into": crash.pk}, follow=True)
    assert (page.request["PATH_INFO"], "Recount if that is wrong" in page.text) == (crash.page, True)


def test_voiding_stops_the_poll_and_says_what_is_still_active(cast, crash, twin):
    assert list(twin.post(cast.crew, "void").json()) == ["reason"]
    assert twin.post(cast.crew, "void", reason="Declared twice").json()["void"]
    said = pages(cast.nurse)[-1]
    assert (f"STILL ACTIVE: Med-Alert {crash.pk} (Bus crash)" in said, "clear" in said) == (True, False)
    assert ({each.poll.incident_id for each in awaited_answers()}, Patient.objects.count()) == ({crash.pk}, 9)
    assert "void" in twin.send(minor=1).json()["detail"]


def test_an_incident_that_has_sent_a_patient_cannot_be_voided(cast, crash):
    crash.send(minor=1)
    assert "Merge it" in crash.post(cast.supervisor, "void", reason="Twice").json()["detail"]


def test_ending_a_duplicate_never_tells_hospitals_that_the_scene_is_clear(cast, crash, twin):
    assert "may be this same incident" in browser(cast.crew).get(f"{twin.page}end/").text
    assert "merge this one" in twin.post(cast.crew, "end").json()["warnings"][0]
    assert (pages(cast.nurse, about="clear"), "STILL ACTIVE" in pages(cast.nurse)[-1]) == ([], True)
    crash.post(cast.supervisor, "end")
    assert "the scene is clear" in pages(cast.nurse)[-1]


def test_before_a_merge_the_page_gives_both_counts_and_how_far_apart_the_scenes_are(cast, crash, declare):
    far = declare(title="Fire", patients={"minor": 5}, location=RIDGECREST)
    page = browser(cast.dispatcher).get(f"{far.page}merge/").text
    assert re.search(r"7\d\.\d mi from this one\. Its count is 9 and this one.+s is 5: the larger stands", page)
