"""The shipped county file against the lists that policy 4001.00 prints."""

import pytest

from destinations.rules import Scenario, decide

BIRTHS = {"kern-medical", "memorial", "mercy-southwest", "san-joaquin"}
HEARTS = {"memorial", "san-joaquin", "heart"}
ARRESTS = {"unmanageable_airway", "respiratory_arrest", "cardiopulmonary_arrest"}


def ask(kern, **request):
    """Mercy is the closest and the least busy."""
    states = {slug: {"minutes": 10, "score": 9} for slug in kern.by_slug} | {"mercy": {"minutes": 1, "score": 0}}
    request = {"in_metro": True, "age": {"value": 30, "unit": "years"}} | request
    return decide(kern, Scenario.model_validate({"request": request, "hospitals": states}, context=kern))


def test_each_category_has_the_policys_hospitals(kern):
    assert {each.key: set(each.hospitals) for each in kern.categories} == {
        "orthopedic": BIRTHS | {"mercy"},
        "cardiac": HEARTS,
        "neonatal": BIRTHS,
        "obstetrical": BIRTHS,
        "sexual_assault": {"san-joaquin"},
        "psychiatric_hold": {"kern-medical"},
        "trauma": {"kern-medical"},
        "prisoner": set(),
        "stroke": BIRTHS | {"mercy"},
        "stemi": HEARTS,
        "pediatric_emergent": {"memorial", "kern-medical"},
        "pediatric": {"memorial", "kern-medical", "san-joaquin"},
    }


def test_extremis_depends_on_the_units_level(kern):
    def alone_enough(level):
        return {each for each in kern.extremis.findings if ask(kern, level=level, findings=[each]).extremis}

    assert (alone_enough("als"), alone_enough("bls")) == (
        ARRESTS,
        ARRESTS | {"unresponsive", "uncontrolled_hemorrhage"},
    )
    assert ask(kern, level="als", findings=["uncontrolled_hemorrhage", "shock_signs"]).extremis


@pytest.mark.parametrize("level", ["als", "bls"])
@pytest.mark.parametrize(("category", "allowed"), [("obstetrical", BIRTHS), ("cardiac", HEARTS)])
def test_in_extremis_a_case_specific_list_still_applies(kern, level, category, allowed):
    assert ask(kern, level=level, findings=["respiratory_arrest"]).destination == "mercy"
    assert ask(kern, level=level, findings=["respiratory_arrest"], categories=[category]).destination in allowed
