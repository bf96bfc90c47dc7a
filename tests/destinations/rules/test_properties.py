from hypothesis import given, settings
from hypothesis import strategies as st

from destinations.rules import Scenario, decide
from edstatus.county import loader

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
