"""What a Med-Alert's pages say and offer."""

import re

import pytest
from django.utils.html import strip_tags

from destinations.medalerts.models import Patient
from destinations.medalerts.services.planning import replan
from tests.support.cast import api, browser, close

PHONE = {"User-Agent": "Mozilla/5.0 (Linux; Android 14) Mobile"}


def page_of(user, incident, **options):
    replan()
    return browser(user).get(incident.page, **options).text


def next_vehicle(user, incident):
    found = re.search(r'<p class="next-load">(.*?)</p>', page_of(user, incident), re.DOTALL)
    return found and " ".join(strip_tags(found[1]).split())


def bars(user, incident, slug):
    row = page_of(user, incident).split(f'id="tally-{slug}"')[1].split("</tr>")[0]
    return re.findall(r'role="img" aria-label="([^"]*)"', row)


def suggested(user, incident, slug):
    form = browser(user).get(f"{incident.page}send/?hospital={slug}").context["form"]
    return {each.name: each.value() for each in form.counts() if each.value()}


@pytest.fixture
def answered(cast, crash):
    """Mercy is the nearer, and Kern Medical the trauma centre. Nobody else has a place."""
    for slug in crash.get()["table"]:
        places = {"mercy": (1, 3, 4), "kern-medical": (1, 0, 0)}.get(slug, (0, 0, 0))
        crash.answer(cast.dispatcher, slug, *places)
    return crash


def test_the_next_vehicle_takes_the_sickest_and_goes_to_the_trauma_centre_first(cast, answered):
    steps = [
        ("1 Immediate to Kern Medical", "kern-medical", {"immediate": 1}),
        ("1 Immediate to Mercy Hospital", "mercy", {"immediate": 1}),
        ("2 Delayed to Mercy Hospital", "mercy", {"delayed": 2}),
        ("1 Delayed to Mercy Hospital", "mercy", {"delayed": 1}),
        ("4 Minor to Mercy Hospital", "mercy", {"minor": 4}),
    ]
    for number, (said, slug, counts) in enumerate(steps):
        assert next_vehicle(cast.supervisor, answered).startswith(said)
        assert suggested(cast.supervisor, answered, slug) == counts
        answered.send(slug, f"Sheriff {number}", **counts)
    assert next_vehicle(cast.supervisor, answered) is None
    assert "Nobody is waiting at the scene" in page_of(cast.supervisor, answered)


def test_the_scene_leads_own_assignment_goes_before_the_plan(cast, answered):
    for number in (1, 2):
        answered.describe(number, hospital="heart")
    assert next_vehicle(cast.supervisor, answered).startswith("2 Immediate to Bakersfield Heart Hospital")
    assert bars(cast.supervisor, answered, "heart")[0] == "Immediate: 0 offered, 2 assigned, 2 over"


def test_a_plan_that_is_behind_a_closure_never_offers_the_closed_hospital(cast, answered):
    replan()
    close(cast, cast.mercy)
    answered.send("kern-medical", immediate=1)
    page = browser(cast.supervisor).get(answered.page).text
    assert ('?hospital=mercy"' in page, "being updated" in page, "Assign as proposed" in page) == (False, True, False)


def test_a_patient_with_a_tag_is_never_suggested_as_a_bare_count(cast, answered):
    for number in (1, 2):
        answered.describe(number, tag=f"T{number}")
    replan()
    assert suggested(cast.supervisor, answered, "kern-medical") == {}


def test_a_bar_says_all_that_it_draws_and_a_hospital_is_not_shown_the_plan(cast, answered):
    answered.send(minor=1)
    assert bars(cast.supervisor, answered, "mercy")[2] == "Minor: 4 offered, 1 en route, 3 planned, 3 remaining"
    assert bars(cast.nurse, answered, "mercy")[2] == "Minor: 4 offered, 1 en route, 3 remaining"
    assert next_vehicle(cast.nurse, answered) is None
    answered.post(cast.supervisor, "accept-plan")
    assert bars(cast.nurse, answered, "mercy")[2] == "Minor: 4 offered, 1 en route, 3 assigned, 0 remaining"
    assert "Assigned as proposed" in page_of(cast.supervisor, answered)


def test_a_phone_folds_the_vehicles_until_one_is_bound_for_a_closed_hospital(cast, crash):
    unfolded = '<details id="on-the-road" class="card" open>'
    crash.send(minor=1)
    assert (
        unfolded in page_of(cast.supervisor, crash),
        unfolded in page_of(cast.supervisor, crash, headers=PHONE),
    ) == (True, False)
    close(cast, cast.mercy)
    assert unfolded in page_of(cast.supervisor, crash, headers=PHONE)


def test_the_list_puts_active_incidents_first_with_their_counts(cast, crash, declare):
    declare(title="Fire").post(cast.supervisor, "end")
    crash.send(minor=3)
    said = " ".join(strip_tags(browser(cast.nurse).get("/med-alerts/").text.split('id="incidents"')[1]).split())
    assert re.search("Bus crash 6 at the scene 3 en route 0 arrived .* Fire Ended", said)


def test_an_answer_that_a_new_poll_overtook_is_kept_and_can_be_sent_to_that_one(cast, crash):
    client, address = browser(cast.nurse), f"{crash.page}capacity/mercy/"
    typed = {"immediate": 1, "delayed": 2, "minor": 3, "poll": client.get(address).context["form"]["poll"].value()}
    crash.post(cast.dispatcher, "poll")
    refused = client.post(address, typed)
    assert (refused.status_code, crash.get()["capacity"]["mercy"]) == (409, None)
    client.post(address, {each.name: each.value() for each in refused.context["form"]})
    assert crash.get()["capacity"]["mercy"] == {"immediate": 1, "delayed": 2, "minor": 3}


@pytest.fixture
def closed(cast, crash):
    trip = crash.send(minor=1).json()["id"]
    api(cast.nurse).post(f"/api/v1/transports/{trip}/arrive/")
    crash.post(cast.supervisor, "end")
    crash.post(cast.dispatcher, "close", reason="Done")
    return crash


def test_a_registration_sent_just_after_the_incident_closes_is_taken_and_marked(later, cast, closed):
    later(29)
    page = browser(cast.nurse).post(f"{closed.page}register/mercy/", {"tag": "T1", "name": "Test Patient"}, follow=True)
    assert ("is registered: minor, from Sheriff 12" in page.text, 'id="register"' in page.text) == (True, False)
    assert Patient.objects.get(tag="T1").name == "Test Patient"
    assert "It came after the Med-Alert was closed" in browser(cast.dispatcher).get(f"{closed.page}report/").text


def test_one_sent_long_after_is_refused_and_stays_on_the_screen(later, cast, closed):
    later(31)
    page = browser(cast.nurse).post(f"{closed.page}register/mercy/", {"tag": "T1", "name": "Test Patient"})
    assert (page.status_code, Patient.objects.filter(tag="T1").exists()) == (409, False)
    assert all(each in page.text for each in ("This Med-Alert is closed", 'value="T1"', 'value="Test Patient"'))


def test_nobody_is_registered_in_an_incident_that_was_just_voided(cast, crash):
    crash.post(cast.dispatcher, "void", reason="False report")
    page = browser(cast.nurse).post(f"{crash.page}register/mercy/", {"tag": "T1"})
    assert (page.status_code, "declared in error" in page.text, 'value="T1"' in page.text) == (409, True, True)
