from hypothesis import given, settings
from hypothesis import strategies as st

from destinations.rules import HospitalState, Scenario, decide
from destinations.rules.inputs import Passenger
from edstatus.county import loader
from edstatus.county.schema import County

KERN = loader.load()
SLUGS = list(KERN.by_slug)
slugs = st.none() | st.sampled_from(SLUGS)
states = st.fixed_dictionaries(
    {
        "minutes": st.integers(0, 120),
        "score": st.none() | st.integers(0, 30),
        "score_age_minutes": st.integers(0, 300),
        "closed": st.booleans(),
        "helipad": st.booleans(),
    }
)
requests = st.fixed_dictionaries(
    {
        "level": st.sampled_from(["als", "bls"]),
        "in_metro": st.booleans(),
        "age": st.fixed_dictionaries({"value": st.integers(1, 99), "unit": st.sampled_from(["days", "years"])}),
        "findings": st.lists(st.sampled_from(list(KERN.extremis.findings)), max_size=2),
        "categories": st.lists(st.sampled_from([each.key for each in KERN.categories]), max_size=3),
        "air": st.booleans(),
        "stemi_bypass": st.booleans(),
        "requested": slugs,
        "transfer_to": slugs,
        "custody_hospital": slugs,
    }
)
scenarios = st.fixed_dictionaries(
    {
        "request": requests,
        "hospitals": st.fixed_dictionaries(dict.fromkeys(SLUGS, states)),
        "rotation_queue": st.none() | st.permutations(KERN.rotation),
    }
).map(Scenario.model_validate)
thorough = settings(max_examples=300)


def named(result):
    offered = [each.hospital for each in result.others if each.suitable]
    return [slug for slug in (result.destination, result.advise, result.closest, *offered) if slug]


@thorough
@given(scenarios)
def test_a_closed_hospital_is_never_offered(scenario):
    assert not any(scenario.hospitals[slug].closed for slug in named(decide(KERN, scenario)))


@thorough
@given(scenarios)
def test_an_aircraft_is_never_sent_where_there_is_no_helipad(scenario):
    by_air = scenario.model_copy(update={"request": scenario.request.model_copy(update={"air": True})})
    assert all(scenario.hospitals[slug].helipad for slug in named(decide(KERN, by_air)))


@thorough
@given(scenarios)
def test_there_is_a_destination_whenever_one_is_usable_and_every_hospital_is_explained(scenario):
    result = decide(KERN, scenario)
    usable = any(not each.closed and (each.helipad or not scenario.request.air) for each in scenario.hospitals.values())
    assert bool(result.destination) == usable
    assert result.reasons
    assert sorted(filter(None, [result.destination, *(each.hospital for each in result.others)])) == sorted(SLUGS)


@given(scenarios)
def test_the_order_in_which_hospitals_are_given_does_not_matter(scenario):
    backwards = scenario.model_copy(update={"hospitals": dict(reversed(scenario.hospitals.items()))})
    assert decide(KERN, backwards) == decide(KERN, scenario)


# Other counties' files: any lists, in any order, with any settings.


@st.composite
def counties(draw):
    def varied(category):
        changes = {"hospitals": draw(st.lists(st.sampled_from(SLUGS), max_size=4, unique=True))}
        changes["max_score_detour_minutes"] = draw(st.none() | st.integers(0, 20))
        return category.model_dump() | changes | {"time_critical": draw(st.booleans())}

    limits = {name: draw(st.integers(0, 40)) for name in ("near_tie_minutes", "list_detour_minutes")}
    changes = {
        "categories": [varied(each) for each in draw(st.permutations(KERN.categories))],
        "patients": KERN.patients.model_dump() | limits,
        "roads": (),
    }
    return County.model_validate(KERN.model_dump() | changes)


any_county = st.just(KERN) | counties()


@st.composite
def with_neighbours(draw):
    scenario = draw(scenarios)
    beyond = {each.slug: HospitalState(minutes=draw(st.integers(0, 120))) for each in KERN.neighbours}
    return scenario.model_copy(update={"hospitals": scenario.hospitals | beyond})


@thorough
@given(any_county, with_neighbours())
def test_no_list_is_dropped_in_silence(county, scenario):
    result, request = decide(county, scenario), scenario.request
    usable = [
        slug for slug, each in scenario.hospitals.items() if not each.closed and (each.helipad or not request.air)
    ]
    order = list(county.destinations)
    usable.sort(key=lambda slug: (scenario.hospitals[slug].minutes, order.index(slug)))
    for category in (each for each in county.categories if each.key in result.categories and result.destination):
        listed = [request.custody_hospital] if category.set_by == "custody" else category.hospitals
        if result.destination not in listed:
            (said,) = (each.text for each in result.warnings if each.text.startswith(f"{category.label}: "))
            closest = next((county.by_slug[slug].name for slug in usable if slug in listed), None)
            assert (f"{closest} is designated, " if closest else "no designated hospital is open") in said


@thorough
@given(any_county, with_neighbours(), st.sampled_from(list(KERN.extremis.findings)))
def test_from_outside_the_metro_area_nobody_with_a_finding_is_placed_by_score(county, scenario, finding):
    request = scenario.request.model_copy(update={"in_metro": False, "findings": (finding,)})
    sick = scenario.model_copy(update={"request": request})
    unscored = {slug: each.model_copy(update={"score": None}) for slug, each in sick.hospitals.items()}
    result = decide(county, sick)
    assert result.step <= 6
    assert result.destination == decide(county, sick.model_copy(update={"hospitals": unscored})).destination


@thorough
@given(any_county, with_neighbours())
def test_in_any_county_every_hospital_is_explained_and_a_neighbour_comes_with_a_warning(county, scenario):
    result = decide(county, scenario)
    explained = [result.destination, *(each.hospital for each in result.others)]
    assert sorted(filter(None, explained)) == sorted(county.destinations)
    phone_ahead = any("Phone ahead" in each.text for each in result.warnings)
    assert phone_ahead == (result.destination in {each.slug for each in county.neighbours})


def test_a_time_critical_category_is_not_set_aside_by_the_emergency_that_it_is():
    critical = [each.model_dump() | {"time_critical": True} for each in KERN.categories]
    county = County.model_validate(KERN.model_dump() | {"categories": critical, "roads": ()})
    request = {"level": "als", "in_metro": False, "age": {"value": 40, "unit": "years"}}
    scenario = {
        "request": request | {"categories": ["psychiatric_hold"]},
        "hospitals": {slug: {"minutes": 5 if slug == "delano" else 40} for slug in SLUGS},
    }
    result = decide(county, Scenario.model_validate(scenario))
    assert (result.destination, result.categories) == ("delano", ("psychiatric_hold",))


@given(any_county, with_neighbours(), requests)
def test_with_one_patient_in_extremis_the_others_aboard_change_nothing(county, scenario, other):
    arrest = scenario.request.model_copy(update={"findings": ("cardiopulmonary_arrest",)})
    alone = scenario.model_copy(update={"request": arrest})
    other.pop("in_metro")
    together = alone.model_copy(update={"aboard": (Passenger(**other | {"findings": ()}),)})
    assert decide(county, together).destination == decide(county, alone).destination
