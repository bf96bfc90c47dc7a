"""Counties with no metro area, no score, or a facility that is not an emergency department."""

import pytest

from destinations.medalerts.models import Answer
from edstatus.hospitals.selectors import find_hospital
from tests.destinations.medalerts.conftest import MedAlert
from tests.support.cast import api, browser, close
from tests.support.counties import install

pytestmark = pytest.mark.django_db
SOBER = "bay-sober"


@pytest.mark.parametrize("name", ["bay", "basin"])
def test_an_incident_runs_from_its_declaration_to_its_report(name):
    cast = install(name)
    dispatcher, nurse, slug = browser(cast.dispatcher), browser(cast.nurse[1]), cast.hospital[1].slug
    assert [key for key, _ in dispatcher.get("/med-alerts/new/").context["form"].fields["area"].choices] == [
        "reach",
        "county",
    ]
    page = dispatcher.post("/med-alerts/new/", {"title": "Crash", "immediate": 2, "minor": 4, "area": "reach"}).url
    assert f"from the middle of {cast.county.name}" in dispatcher.get(page).text
    assert {each.hospital.slug for each in Answer.objects.all()} == {f"{name}-{n}" for n in range(1, 7)}
    assert "How many can you take" in nurse.get("/", follow=True).text
    nurse.post(f"{page}capacity/{slug}/", {"immediate": 2, "delayed": 0, "minor": 4})
    dispatcher.post(f"{page}send/", {"hospital": slug, "vehicle": "Sheriff 12", "immediate": 2})
    assert "Immediate: 2 offered, 2 en route, 0 remaining" in dispatcher.get(page).text
    assert "is registered" in nurse.post(f"{page}register/{slug}/", {"tag": "T1", "walk_in": "on"}, follow=True).text
    for part in ("count/", "update/", "poll/", "patients/", "patients/1/", "end/", "report/", "report.csv"):
        assert dispatcher.get(page + part).status_code == 200


@pytest.fixture
def bay():
    cast = install("bay")
    door = cast.county.by_slug[SOBER]
    at_its_door = {"latitude": door.latitude, "longitude": door.longitude}
    cast.crash = MedAlert(cast.dispatcher, location=at_its_door, patients={"minor": 40}, area="metro")
    return cast


def test_a_special_purpose_facility_is_not_polled_or_planned_for_even_next_door(bay):
    shown = bay.crash.get()
    assert (len(shown["table"]), SOBER in shown["table"]) == (6, False)
    assert (len(shown["plan"]["assignments"]), SOBER in shown["plan"]["assignments"].values()) == (40, False)
    closure = close(bay, find_hospital(SOBER))
    api(bay.on_call).post(f"/api/v1/closures/{closure.pk}/lift/", {"reason": "Dry"})
    assert not Answer.objects.filter(hospital__slug=SOBER).exists()
    for part in ("send/", "poll/", "patients/1/"):
        assert f'value="{SOBER}"' not in browser(bay.dispatcher).get(bay.crash.page + part).text


def test_nobody_can_send_it_an_incidents_patients_or_answer_for_it(bay):
    crash, trip = bay.crash, bay.crash.send("bay-1", minor=1).json()["id"]
    close(bay, bay.hospital[1])
    reroute = f"/api/v1/transports/{trip}/med-alert-reroute/"
    assert SOBER not in api(bay.dispatcher).get(reroute).text
    for refused in (
        crash.send(SOBER, "Sheriff 13", minor=1),
        crash.describe(40, hospital=SOBER),
        crash.answer(bay.dispatcher, SOBER),
        crash.post(bay.dispatcher, "poll", hospitals=[SOBER]),
        api(bay.dispatcher).post(reroute, {"hospital": SOBER}),
    ):
        assert (refused.status_code, "Not an emergency department" in refused.text) == (400, True)
