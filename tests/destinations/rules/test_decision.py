import json

import pytest
from pydantic import ValidationError

from destinations.rules import Scenario, decide
from destinations.rules.travel import estimate_minutes
from edstatus.county import loader
from edstatus.county.geography import Point
from tests.support.cast import DATA

CASES = [json.loads(line) for line in (DATA / "destinations.jsonl").read_text().splitlines()]
MINUTES = {
    "mercy": 5,
    "heart": 7,
    "san-joaquin": 9,
    "memorial": 11,
    "kern-medical": 14,
    "mercy-southwest": 16,
    "delano": 40,
}


@pytest.fixture
def ask(kern):
    def ask(hospitals=None, years=50, county=kern, **request):
        states = {slug: {"minutes": minutes, "score": 8} for slug, minutes in MINUTES.items()}
        for slug, state in (hospitals or {}).items():
            states[slug] |= state
        request = {"level": "als", "in_metro": True, "age": {"value": years, "unit": "years"}} | request
        return decide(county, Scenario.model_validate({"request": request, "hospitals": states}, context=county))

    return ask


def scenario_of(case):
    return {name: value for name, value in case.items() if name not in ("id", "expected")}


def outcome(result):
    return {"destination": result.destination, "advise": result.advise, "step": result.step}


def texts(reasons):
    return " | ".join(map(str, reasons))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_agrees_with_the_model_labelled_case(kern, case):
    assert outcome(decide(kern, Scenario.model_validate(scenario_of(case), context=kern))) == case["expected"]


def test_a_county_file_of_the_first_format_gets_the_same_answers():
    released = loader.load(DATA / "released/kern.toml")
    results = [decide(released, Scenario.model_validate(scenario_of(case), context=released)) for case in CASES]
    assert [outcome(each) for each in results] == [case["expected"] for case in CASES]


def test_reasons_cite_the_category_and_the_deciding_clause(ask):
    result = ask({"memorial": {"score": 3}}, categories=["stemi"])
    assert [reason.clause for reason in result.reasons] == ["IV.D.1.j", "IV.B.1.d.iii"]
    assert "Lowest score, 3, of 3" in texts(result.reasons)


def test_each_other_hospital_says_why_it_ranks_lower(ask):
    states = {"memorial": {"score": 3}, "heart": {"score": None}, "kern-medical": {"closed": True}}
    assert [(each.hospital, each.why.text) for each in ask(states, categories=["stemi"]).others] == [
        ("san-joaquin", "Higher score: 8 against 3"),
        ("heart", "Score unknown"),
        ("mercy", "STEMI: not a designated hospital"),
        ("mercy-southwest", "STEMI: not a designated hospital"),
        ("delano", "Outside the Bakersfield area"),
        ("kern-medical", "On disaster closure"),
    ]


def test_an_emergency_shows_the_closest_hospital_and_the_difference(ask):
    result = ask(categories=["trauma"])
    assert (result.destination, result.closest) == ("kern-medical", "mercy")
    assert "Mercy Hospital, 9 min nearer" in texts(result.warnings)
    assert ask(categories=["sexual_assault"]).closest is None


def test_a_child_in_extremis_is_shown_the_trauma_centre_too(ask):
    result = ask(years=6, categories=["trauma"], findings=["respiratory_arrest"])
    assert result.destination == "mercy"
    assert "Kern Medical is designated, 9 min farther" in texts(result.warnings)


def test_with_the_trauma_centre_closed_the_orthopedic_list_stands_in(ask):
    result = ask({"kern-medical": {"closed": True}, "heart": {"minutes": 1}}, categories=["trauma"])
    assert result.destination == "mercy"
    assert "the orthopedic list stands in" in texts(result.reasons)


@pytest.mark.parametrize(("minutes", "destination"), [(10.3, "memorial"), (10.4, "delano")])
def test_a_near_tie_goes_to_the_hospital_that_suits(ask, minutes, destination):
    states = {slug: {"minutes": 30} for slug in MINUTES} | {
        "delano": {"minutes": 5.3},
        "memorial": {"minutes": minutes},
    }
    labour = {"in_metro": False, "categories": ["obstetrical"], "findings": ["respiratory_arrest"]}
    assert ask(states, **labour).destination == destination


def test_an_emergency_placed_by_score_also_shows_the_closest_suitable_hospital(ask):
    result = ask({"memorial": {"score": 1, "minutes": 12}}, categories=["stemi"])
    assert "The closest suitable hospital is Bakersfield Heart Hospital, 5 min nearer" in texts(result.warnings)


def test_a_county_may_limit_how_far_a_lower_score_draws_a_patient(ask):
    limited = loader.parse(
        loader.KERN.read_text().replace('key = "stemi"', 'key = "stemi"\nmax_score_detour_minutes = 3')
    )
    states = {"memorial": {"score": 1}, "san-joaquin": {"score": 4}}
    assert ask(states, categories=["stemi"]).destination == "memorial"
    assert ask(states, county=limited, categories=["stemi"]).destination == "san-joaquin"


def test_a_transfer_to_a_closed_hospital_is_referred_to_the_sending_physician(ask):
    assert "Speak to the sending physician" in texts(ask({"heart": {"closed": True}}, transfer_to="heart").warnings)


def test_weight_makes_only_a_child_a_neonate(ask):
    assert (ask(weight_kg=4).categories, ask(years=1, weight_kg=4).categories) == ((), ("neonatal",))


@pytest.mark.parametrize(("score", "advise"), [(12, None), (13, "mercy")])
def test_advice_begins_at_five_points(ask, score, advise):
    result = ask({"heart": {"score": score}}, requested="heart")
    assert (result.destination, result.advise) == ("heart", advise)


@pytest.mark.parametrize(("age", "destination"), [(240, "memorial"), (240.1, "mercy")])
def test_a_score_counts_until_it_is_over_four_hours_old(ask, age, destination):
    assert ask({"memorial": {"score": 0, "score_age_minutes": age}}).destination == destination


@pytest.mark.parametrize(
    ("states", "request_", "warning"),
    [
        ({"kern-medical": {"closed": True}}, {"categories": ["trauma"]}, "Trauma: no designated hospital is open"),
        (
            {"heart": {"closed": True}},
            {"transfer_to": "heart"},
            "arranged transfer to Bakersfield Heart Hospital is set",
        ),
        ({}, {"requested": "heart", "categories": ["stroke"]}, "request for Bakersfield Heart Hospital is set aside"),
        ({}, {"categories": ["psychiatric_hold"], "findings": ["shock_signs"]}, "Psychiatric hold is set aside"),
        ({"delano": {"minutes": 2}}, {"in_metro": False, "categories": ["stemi"]}, "Consider air transport"),
        ({}, {"weight_kg": 4}, "Check the weight"),
        ({slug: {"minutes": 900} for slug in MINUTES}, {}, "Check the location"),
    ],
)
def test_the_crew_is_warned(ask, states, request_, warning):
    assert warning in texts(ask(states, **request_).warnings)


@pytest.mark.parametrize(
    ("value", "unit", "category"),
    [
        (29, "days", "neonatal"),
        (30, "days", "pediatric"),
        (0, "months", "neonatal"),
        (1, "months", "pediatric"),
        (179, "months", "pediatric"),
        (14, "years", "pediatric"),
        (180, "months", None),
        (15, "years", None),
    ],
)
def test_age_sets_its_category(ask, value, unit, category):
    assert ask(age={"value": value, "unit": unit}).categories == ((category,) if category else ())


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"years": 0}, "months or days"),
        ({"years": 200}, "over 130"),
        ({"categories": ["pediatric_emergent"]}, "only for a patient under 15"),
        ({"categories": ["neonatal"]}, "does not fit an age of 50 years"),
        ({"categories": ["prisoner"]}, "contracted hospital"),
        ({"categories": ["burns"]}, 'no category "burns"'),
        ({"findings": ["pale"]}, 'no finding "pale"'),
        ({"requested": "elsewhere"}, 'no hospital "elsewhere"'),
        ({"categorys": ["stemi"]}, "Extra inputs"),
    ],
)
def test_a_senseless_request_is_refused(ask, request_, cause):
    with pytest.raises(ValidationError, match=cause):
        ask(**request_)


def test_the_estimate_makes_each_hospital_closest_to_its_own_door(kern):
    for slug, hospital in kern.by_slug.items():
        minutes = estimate_minutes(kern, hospital, air=False)
        assert [each for each in minutes if minutes[each] == 0] == [slug]


def test_with_no_roads_the_estimate_uses_town_then_highway_speed_and_flies_straight(kern):
    kern = kern.model_copy(update={"roads": ()})
    mercy = kern.by_slug["mercy"]
    degree_north = Point(latitude=mercy.latitude + 1, longitude=mercy.longitude)  # 111.2 km
    assert estimate_minutes(kern, degree_north, air=False)["mercy"] == pytest.approx(13.3 + 85.0, abs=0.1)
    assert estimate_minutes(kern, degree_north, air=True)["mercy"] == pytest.approx(30.3, abs=0.1)
