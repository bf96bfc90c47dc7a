"""My ED follows the county file: its own score or none, and its statuses."""

import re

from edstatus.hospitals.models import Report
from edstatus.hospitals.selectors import hospitals
from tests.support.cast import PASSWORD, browser, make_user
from tests.support.counties import install

NEDOCS = {
    "patients": 40,
    "ed_beds": 30,
    "admits": 6,
    "hospital_beds": 300,
    "ventilated": 1,
    "longest_admit_hours": "7.5",
    "last_wait_hours": "1.25",
}


def desk(county, n=1):
    return f"/hospitals/{county.hospital[n].slug}/"


def buttons(page):
    return re.findall(r'class="slot-[^>]*>\s*([\w ]+)<span class="unseen"> ([\w ]+)<', page.text)


def test_the_form_and_the_history_have_the_boxes_of_the_countys_own_score(db):
    basin = install("basin")
    nurse, signature = browser(basin.nurse[1]), {"username": "nurse-1", "password": PASSWORD}
    refused = nurse.post(desk(basin), NEDOCS | signature | {"ed_beds": 0, "last_wait_hours": "1.234", "admits": "x"})
    assert set(refused.context["form"].errors) == {"ed_beds", "last_wait_hours", "admits"}
    assert "Give this to the nearest 0.01." in refused.text

    sent = nurse.post(desk(basin), NEDOCS | signature, follow=True).text
    assert "The score is 134." in sent
    assert ">Overcrowded<" in sent
    assert "ESI 1" not in sent
    history = nurse.get(f"{desk(basin)}history/").text
    assert history.index("Longest admit, hours") < history.index("Last wait, hours")
    assert "<td>7.5</td><td>1.25</td>" in history


def test_with_no_score_there_is_nothing_to_update(db):
    bay = install("bay")
    nurse = browser(bay.nurse[1])
    assert 'id="census"' not in nurse.get(desk(bay)).text
    assert "has no score to update" in nurse.post(desk(bay), {"esi_1": 1}, follow=True).text
    assert not Report.objects.exists()


def test_a_facility_that_is_no_ed_says_what_it_takes_and_has_no_statuses(db):
    bay = install("bay")
    centre = hospitals().get(slug__in=bay.county.special_purpose)
    page = browser(make_user("staff", "ed_staff", centre)).get(f"/hospitals/{centre.slug}/").text
    assert "Not an emergency department" in page
    assert 'id="statuses"' not in page


def test_a_status_is_started_renewed_and_ended_from_the_desk(db, later):
    bay = install("bay")
    nurse, route = browser(bay.nurse[1]), f"{desk(bay)}statuses/"
    assert buttons(nurse.get(desk(bay))) == [("Start", "Diversion")]
    started = nurse.post(route, {"set": "diversion"}, follow=True)
    assert buttons(started) == [("End", "Diversion"), ("Renew", "Diversion")]
    assert '<span class="tag avoid">Diversion</span>' in started.text
    later(111)
    assert 'data-shows="status-news:' in browser(bay.nurse[1]).get(desk(bay)).text
    nurse = browser(bay.nurse[1])
    assert 'data-shows="status-news:' not in nurse.post(route, {"set": "diversion"}, follow=True).text
    assert buttons(nurse.post(route, {"clear": "diversion"}, follow=True)) == [("Start", "Diversion")]
    assert "Choose the status." in nurse.post(route, {}, follow=True).text


def test_a_status_that_needs_approval_is_asked_for_and_a_suspended_one_is_not_offered(db):
    bay = install("bay", ('key = "diversion"', 'key = "diversion"\nneeds_approval = true'))
    nurse, on_call = browser(bay.nurse[1]), browser(bay.on_call)
    assert buttons(nurse.get(desk(bay))) == [("Ask for", "Diversion")]
    asked = nurse.post(f"{desk(bay)}statuses/", {"set": "diversion"}, follow=True)
    assert buttons(asked) == [("Withdraw", "Diversion")]
    assert "tag avoid" not in asked.text
    for n in range(1, 5):
        on_call.post(f"{desk(bay, n)}statuses/", {"set": "diversion"})
    suspended = nurse.get(desk(bay))
    assert (buttons(suspended), "Suspended until" in suspended.text) == ([], True)
