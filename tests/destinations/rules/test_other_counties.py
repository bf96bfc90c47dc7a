"""The two example counties, against their rules as written out here in a few lines."""

import json

import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from destinations.rules import Scenario, decide
from edstatus.county import loader

BAY, BASIN = (loader.load(loader.SHIPPED[name]) for name in ("bay", "basin"))
ADULT = {"level": "als", "age": {"value": 50, "unit": "years"}}
LISTS = {"trauma": "1", "stemi": "123", "stroke": "1245"}


def ask(county, nearest_first, *, closed="", aboard=(), statuses=None, **request):
    """`nearest_first` is such as "312456s": each hospital's number, or s for the sobering centre."""
    slugs = {slug.split("-")[1][0]: slug for slug in county.by_slug}
    hospitals = {
        slugs[n]: {
            "minutes": 3 + 2 * place,
            "closed": n in closed,
            "statuses": [key for key, holders in (statuses or {}).items() if n in holders],
        }
        for place, n in enumerate(nearest_first)
    }
    request |= {name: slugs[request[name]] for name in ("requested", "transfer_to") if request.get(name)}
    scenario = {"request": ADULT | request, "hospitals": hospitals, "aboard": aboard}
    result = decide(county, Scenario.model_validate(scenario, context=county))
    return (result.destination and result.destination.split("-")[1][0]), result


def said(result):
    return " | ".join(
        each.text for each in (*result.reasons, *result.warnings, *(other.why for other in result.others))
    )


def as_written(county, order, closed, statuses, request):
    findings, categories, child = request["findings"], set(request["categories"]), request["age"]["value"] < 15
    critical = categories & LISTS.keys()
    sobering = "sobering" in categories and not findings and not critical
    usable = [n for n in order if n not in closed and (n != "s" or sobering)]
    extremis = "cardiopulmonary_arrest" in findings or ("unresponsive" in findings and request["level"] == "bls")
    if not usable:
        return None
    if request["transfer_to"] in usable:
        return request["transfer_to"]
    if child and extremis:
        return usable[0]
    candidates, unmet = usable, False
    for key, listed in [*LISTS.items(), ("sobering", "s" * sobering)]:
        if key in categories:
            kept = [n for n in candidates if n in listed]
            candidates, unmet = kept or candidates, unmet or (not kept and key in critical)
    if extremis or unmet:
        return candidates[0]
    if county is BAY:
        avoided = "" if "trauma" in categories else statuses["diversion"]
    else:
        void = len(candidates) > 1 and set(candidates[:2]) <= set(statuses["saturation"])
        plain = request["level"] == "als" and not child and not categories and not void
        avoided = statuses["saturation"] * plain + statuses["ct_down"] * ("stroke" in categories)
    rest = [n for n in candidates if n not in avoided] or candidates
    return request["requested"] if request["requested"] in rest else rest[0]


@pytest.mark.parametrize("county", [BAY, BASIN], ids=["bay", "basin"])
@settings(max_examples=400)
@given(data=st.data())
def test_the_decision_is_the_countys_own(county, data):
    every = "123456" + "s" * (county is BAY)
    some = st.sets(st.sampled_from(every), max_size=4).map("".join)
    order, closed = data.draw(st.permutations(every)), data.draw(st.just("") | some)
    statuses = {key: data.draw(some) for key in county.status_kinds}
    request = {
        "level": data.draw(st.sampled_from(["als", "bls"])),
        "age": {"value": data.draw(st.sampled_from([50, 8])), "unit": "years"},
        "findings": data.draw(st.sampled_from([[], [], [], ["cardiopulmonary_arrest"], ["unresponsive"]])),
        "categories": data.draw(st.lists(st.sampled_from([each.key for each in county.categories]), max_size=2)),
        "requested": data.draw(st.none() | st.sampled_from(every)),
        "transfer_to": data.draw(st.sampled_from([None] * 12 + list(every))),
    }
    destination, result = ask(county, order, closed=closed, statuses=statuses, **request)
    assert destination == as_written(county, order, closed, statuses, request)
    assert result.advise is None
    assert len({result.destination, *(each.hospital for each in result.others)} - {None}) == len(every)
    assert "score" not in said(result).lower()


def test_an_avoided_hospital_is_explained_and_never_called_closed():
    destination, result = ask(BAY, "312456s", statuses={"diversion": "3"}, requested="3")
    assert destination == "1"
    assert "Diversion at Harborside Hospital: it is open and nearer, but this patient avoids it" in said(result)
    assert "The request for Harborside Hospital is set aside. Diversion: it is open" in said(result)
    assert "closed" not in said(result).lower()


@pytest.mark.parametrize(
    ("county", "case", "destination", "words"),
    [
        (BAY, {"statuses": {"diversion": "1"}, "categories": ["trauma"]}, "1", "does not apply to this patient"),
        (BAY, {"statuses": {"diversion": "1"}, "findings": ["respiratory_arrest"]}, "1", "does not divert this"),
        (BAY, {"statuses": {"diversion": "123"}, "categories": ["stemi"]}, "1", "no other suitable hospital"),
        (BASIN, {"statuses": {"saturation": "12"}}, "1", "the 2 closest suitable hospitals have it"),
        (BASIN, {"statuses": {"saturation": "13"}}, "2", "Saturation at Basin County Medical Center: it is open"),
        (BASIN, {"statuses": {"ct_down": "12"}, "categories": ["stroke"]}, "4", "CT down at Westmark"),
    ],
)
def test_the_crew_is_told_what_a_status_did(county, case, destination, words):
    chosen, result = ask(county, "123456", **case)
    assert chosen == destination
    assert words in said(result)


@pytest.mark.parametrize(
    "case",
    [
        {"findings": ["cardiopulmonary_arrest"]},
        {"requested": "s"},
        {"transfer_to": "s"},
        {"categories": ["sobering"], "findings": ["shock_signs"]},
        {"categories": ["sobering"], "aboard": [ADULT]},
    ],
)
def test_the_sobering_centre_takes_nobody_else(case):
    destination, result = ask(BAY, "s213456", **case)
    assert destination == "2"
    assert "Not an emergency department. It takes only: Sobering" in said(result)
    assert ask(BAY, "213456s", categories=["sobering"])[0] == "s"


def test_a_county_may_choose_by_its_own_score_among_those_not_avoided():
    county = loader.parse(loader.SHIPPED["basin"].read_text().replace('choose_by = "closest"', 'choose_by = "score"'))
    hospitals = {
        "basin-1": {"minutes": 3, "score": 150},
        "basin-2": {"minutes": 6, "score": 10, "statuses": ["saturation"]},
        "basin-3": {"minutes": 9, "score": 40},
    }
    result = decide(county, Scenario.model_validate({"request": ADULT, "hospitals": hospitals}, context=county))
    assert result.destination == "basin-3"


def test_a_scenario_must_fit_its_county(kern):
    with pytest.raises(ValidationError, match="This is required"):
        Scenario.model_validate({"request": ADULT, "hospitals": {}}, context=kern)
    unknown = {"request": ADULT, "hospitals": {"bay-1": {"minutes": 1, "statuses": ["ct_down"]}}}
    with pytest.raises(ValidationError, match='There is no status "ct_down"'):
        Scenario.model_validate(unknown, context=BAY)


def test_the_command_knows_a_shipped_county_by_name(tmp_path, capsys):
    hospitals = {"bay-1": {"minutes": 2, "statuses": ["diversion"]}, "bay-2": {"minutes": 9}}
    (file := tmp_path / "cases.jsonl").write_text(json.dumps({"request": ADULT, "hospitals": hospitals}))
    call_command("decide", str(file), "--county", "bay")
    assert json.loads(capsys.readouterr().out)["destination"] == "bay-2"
