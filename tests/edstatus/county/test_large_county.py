import re

from edstatus.county.services import load_version
from tests.support.cast import api, browser, confirm, decide, report
from tests.support.large_county import large_county


def on_the_board(user, **query):
    page = browser(user).get("/board/", query).text
    return re.findall(r'<tr id="hospital-([\w-]+)"', page), re.search("<summary>(.*?)</summary>", page)[1]


def test_hospitals_that_name_no_area_are_in_or_outside_the_metro_area(cast):
    assert on_the_board(cast.crew, area="Bakersfield")[1] == "Only Bakersfield: 6 of 10 hospitals"
    assert "mercy" not in on_the_board(cast.crew, area="Outside Bakersfield")[0]


def test_an_area_that_is_gone_hides_no_hospital(cast):
    shown, said = on_the_board(cast.wall, area="Atlantis")
    assert (len(shown), said) == (10, "There is no area called Atlantis, so all are shown")


def test_a_program_gets_one_area_or_is_told_which_there_are(cast):
    assert len(api(cast.crew).get("/api/v1/board/?area=Bakersfield").json()["hospitals"]) == 6
    assert "Outside Bakersfield" in api(cast.crew).get("/api/v1/board/?area=Atlantis").json()["area"][0]


def test_a_county_of_300_hospitals_reports_filters_decides_and_polls(cast):
    load_version(actor=cast.admin, text=large_county(), replaces=1)
    assert len(on_the_board(cast.crew)[0]) == 300
    assert on_the_board(cast.crew, area="Area 02")[0] == [f"hospital-{n}" for n in range(25, 50)]
    report(cast.nurse, cast.mercy, 3)
    decision = decide(cast.crew, location={"latitude": 36.1, "longitude": -119.75})
    assert (decision["destination"], len(decision["options"])) == ("hospital-30", 300)
    assert browser(cast.crew).get(f"/decisions/{decision['id']}/").status_code == 200
    assert confirm(cast.crew, decision).status_code == 201
    incident = api(cast.dispatcher).post("/api/v1/med-alerts/", {"title": "Crash", "patients": {"minor": 9}}).json()
    assert len(incident["capacity"]) == 300
