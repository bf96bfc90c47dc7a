"""Scenes outside Bakersfield, through the live board and the county's own roads."""

import pytest

from destinations.transports.models import Decision, Transport
from edstatus.county import loader
from edstatus.county.services import load_version
from tests.support.cast import act, alarms, api, at, browser, confirm, decide, pages

ARREST = {"findings": ["cardiopulmonary_arrest"]}
NO_BREATH = {"findings": ["respiratory_arrest"]}
TO_NURSE = {"receiver_name": "Triage nurse", "receiver_role": "rn"}


def minutes(decision):
    return {each["hospital"]: each["minutes"] for each in decision["options"]}


def load(cast, old, new):
    load_version(actor=cast.admin, text=loader.KERN.read_text().replace(old, new), replaces=1)


def test_an_arrest_in_frazier_park_goes_down_to_bakersfield(cast, kern):
    decision = decide(cast.crew, location=at("Frazier Park"), **ARREST)
    assert kern.by_slug[decision["destination"]].metro
    assert minutes(decision)["tehachapi"] > minutes(decision)[decision["destination"]] + 15


def test_an_arrest_in_rosamond_goes_over_the_county_line(cast):
    decision = decide(cast.crew, location=at("Rosamond"), **NO_BREATH)
    assert decision["destination"] == "antelope-valley"
    assert minutes(decision)["antelope-valley"] == pytest.approx(23, abs=4)
    assert "status is unknown. Phone ahead" in decision["warnings"][0]


def test_an_arranged_transfer_in_shock_does_not_return_to_its_sender(cast):
    shock = {"findings": ["uncontrolled_hemorrhage", "shock_signs"], "transfer_to": "kern-medical"}
    assert decide(cast.crew, location=at("Delano Regional Medical Center"), **shock)["destination"] == "kern-medical"


def test_a_stroke_beside_a_newly_listed_outlying_hospital_goes_there(cast):
    stroke_list = '["san-joaquin", "memorial", "mercy", "mercy-southwest", "kern-medical"'
    load(cast, stroke_list, f'{stroke_list}, "ridgecrest"')
    assert decide(cast.crew, location=at("Ridgecrest"), categories=["stroke"])["destination"] == "ridgecrest"


def test_a_neonate_in_arrest_does_not_pass_a_neonatal_hospital_for_the_pediatric_list(cast):
    baby = {"age": {"value": 9, "unit": "days"}, "categories": ["pediatric_emergent"], **ARREST}
    assert decide(cast.crew, location=at("Bakersfield, southwest"), **baby)["destination"] == "mercy-southwest"


def test_labour_in_wasco_goes_to_a_listed_hospital(cast, kern):
    decision = decide(cast.crew, location=at("Wasco"), categories=["obstetrical"])
    assert decision["destination"] in next(each for each in kern.categories if each.key == "obstetrical").hospitals
    assert 0 < minutes(decision)[decision["destination"]] - minutes(decision)["delano"] <= 20


def test_a_trip_to_a_neighbour_runs_to_transfer_of_care_with_no_ed(later, cast):
    answer = confirm(cast.crew, decide(cast.crew, location=at("Rosamond"), **NO_BREATH)).json()
    assert (answer["hospital"], answer["neighbour"]) == (None, "antelope-valley")
    trip = Transport.objects.get()
    page = browser(cast.crew).get(f"/transports/{trip.pk}/").text
    assert ("has not been told. Phone ahead" in page, "34.6878,-118.158" in page) == (True, True)
    later(20)
    act(cast.crew, trip, "arrive")
    later(25)
    assert act(cast.crew, trip, "transfer", **TO_NURSE).json()["offload_seconds"] == 25 * 60
    assert (alarms(cast.on_call, "Medic 1"), alarms(cast.supervisor), pages(cast.crew, "ed_silent")) == ([], [], [])


def test_a_neighbour_is_on_no_board_and_is_listed_only_when_near(cast):
    assert len(api(cast.crew).get("/api/v1/board/").json()["hospitals"]) == len(decide(cast.crew)["options"]) == 10


def test_a_neighbour_that_was_not_recommended_needs_an_exception(cast):
    decision = decide(cast.crew, location=at("Mojave"))
    assert decision["destination"] == "tehachapi"
    assert confirm(cast.crew, decision, "antelope-valley", reason="Family there").status_code == 409
    page = browser(cast.crew).get(f"/decisions/{decision['id']}/confirm/?hospital=antelope-valley").text
    assert "needs an exception" in page
    details = {"facility": "Antelope Valley Hospital", "arrangements": "Its surgeon", "impression": "Stable"}
    asked = api(cast.crew).post("/api/v1/routing-requests/out-of-county/", {"decision": decision["id"], **details})
    api(cast.on_call).post(f"/api/v1/routing-requests/{asked.json()['id']}/grant/")
    assert confirm(cast.crew, decision, "barstow", reason="Changed our minds").status_code == 409
    assert confirm(cast.crew, decision, "antelope-valley").json()["expected_at"]


def test_in_extremis_the_crew_may_leave_the_county_first_and_on_call_staff_are_told(cast):
    decision = decide(cast.crew, location=at("Mojave"), **ARREST)
    assert confirm(cast.crew, decision, "antelope-valley").status_code == 400
    assert confirm(cast.crew, decision, "antelope-valley", reason="Snow on the pass").status_code == 201
    assert "out of the county, with no exception. Snow on the pass" in pages(cast.on_call, "departure")[0]


def test_on_call_staff_can_order_a_crew_to_a_neighbour(cast):
    api(cast.on_call).put("/api/v1/routing/", {"mode": "centralized", "reason": "Overload"})
    decision = decide(cast.crew, location=at("Rosamond"))
    asked = {"decision": decision["id"], "sex": "male", "impression": "Fall"}
    pk = api(cast.crew).post("/api/v1/routing-requests/", asked).json()["id"]
    assert "Antelope Valley Hospital: " in browser(cast.on_call).get("/", follow=True).text
    browser(cast.on_call).post(f"/routing-requests/{pk}/order/", {"hospital": "antelope-valley"})
    assert confirm(cast.crew, decision, "antelope-valley").json()["destination"] == "Antelope Valley Hospital"
    assert pages(cast.on_call, "departure") == []


def test_a_stored_decision_shows_what_the_crew_was_told_and_that_todays_rules_differ(cast):
    decision = decide(cast.crew, categories=["sexual_assault"])
    confirm(cast.crew, decision)
    assert api(cast.crew).get(f"/api/v1/decisions/{decision['id']}/").json()["today"] is None
    load(cast, 'hospitals = ["san-joaquin"]', 'hospitals = ["heart"]')
    again = api(cast.crew).get(f"/api/v1/decisions/{decision['id']}/").json()
    assert (again["destination"], again["reasons"], again["today"]) == ("san-joaquin", decision["reasons"], "heart")
    page = browser(cast.crew).get(f"/decisions/{decision['id']}/").text
    assert "Today's rules would give <b>Bakersfield Heart Hospital</b>" in page
    assert Decision.objects.get().replay().destination == "san-joaquin"


def test_in_extremis_the_age_may_be_unknown(cast):
    form = {"level": "als", "age_unit": "years", "place": "Oildale", "age_group": "child"}
    assert "Give the age" in browser(cast.crew).post("/destination/", form).text
    page = browser(cast.crew).post("/destination/", form | ARREST, follow=True)
    assert page.context["decision"].patient == "Child, age unknown, in extremis, cardiopulmonary arrest, Pediatric"
    assert browser(cast.crew).get(f"/destination/?from={page.context['decision'].pk}").status_code == 200
