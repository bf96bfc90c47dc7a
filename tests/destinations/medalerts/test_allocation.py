import json
from collections import Counter
from io import StringIO
from itertools import product
from math import ceil, floor

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.incidents import invent
from destinations.medalerts.allocation import ACUITIES, Problem, allocate
from destinations.medalerts.allocation.plan import URGENCY
from destinations.medalerts.allocation.shares import shares


def hospital(minutes=10, places=(5, 5, 5), **more):
    return {"minutes": minutes, "capacity": places and dict(zip(ACUITIES, places, strict=True))} | more


def plan(hospitals, *patients, **counts):
    listed = [{"acuity": acuity} for acuity, count in counts.items() for _ in range(count)]
    numbered = [{"id": f"p{n}"} | each for n, each in enumerate([*patients, *listed])]
    return allocate(Problem.model_validate({"patients": numbered, "hospitals": hospitals}))


def loads(result):
    return dict(Counter(result.assignments.values()))


def test_nobody_goes_to_a_closed_or_distant_hospital_while_one_is_in_reach():
    result = plan({"shut": hospital(1, closed=True), "far": hospital(46), "near": hospital(45, (0, 0, 1))}, minor=4)
    assert (loads(result), result.unmet) == ({"near": 4}, ["near gets more than it offered, by 3 minor."])


def test_with_none_in_reach_the_distant_are_used_and_with_none_open_it_says_so():
    assert plan({"far": hospital(90)}, minor=1).unmet == ["No open hospital is within 45 minutes."]
    assert plan({"shut": hospital(closed=True)}, minor=2).unmet == [
        "No hospital is open, so there is no place for 2 patients."
    ]


@pytest.mark.parametrize(("count", "expected"), [(4, {"answered": 4}), (6, {"answered": 4, "silent": 2})])
def test_a_silent_hospital_is_used_only_when_the_offered_room_is_gone(count, expected):
    assert loads(plan({"silent": hospital(1, None), "answered": hospital(40, (0, 0, 4))}, minor=count)) == expected


def test_overflow_is_shared_in_proportion_to_capacity():
    hospitals = {"small": hospital(1, (0, 2, 0)), "large": hospital(30, (0, 6, 0)), "full": hospital(1, (9, 0, 9))}
    assert loads(plan(hospitals, delayed=16)) == {"small": 4, "large": 12}


def test_before_anyone_answers_the_load_is_spread():
    assert loads(plan({name: hospital(places=None) for name in "abc"}, minor=9)) == dict.fromkeys("abc", 3)


def test_before_anyone_answers_the_first_trauma_patients_go_to_the_centre():
    hospitals = {"a": hospital(2, None), "b": hospital(3, None), "centre": hospital(9, None, trauma_center=True)}
    assert loads(plan(hospitals, *[{"acuity": "immediate", "trauma": True}] * 3)) == {"centre": 3}


def test_immediate_trauma_fills_the_trauma_centre_first():
    hospitals = {"near": hospital(2), "centre": hospital(40, (2, 5, 5), trauma_center=True)}
    result = plan(hospitals, *[{"acuity": "immediate", "trauma": True}] * 3, immediate=2)
    assert [result.assignments[f"p{n}"] for n in (3, 4)] == ["near", "near"]
    assert (loads(result)["centre"], result.unmet) == (
        2,
        ["No trauma centre has offered a place for 1 immediate trauma patient."],
    )


def test_a_parent_follows_a_child_to_its_designated_hospital():
    hospitals = {"near": hospital(2), "childrens": hospital(30, lists=["Pediatric"])}
    family = [{"acuity": "minor"}, {"acuity": "minor", "parents": ["p0"], "lists": ["Pediatric"]}]
    assert loads(plan(hospitals, *family)) == {"childrens": 2}


def test_a_child_who_cannot_be_kept_with_a_parent_is_named():
    hospitals = {"a": hospital(places=(1, 0, 0)), "b": hospital(places=(0, 0, 1))}
    result = plan(hospitals, {"acuity": "immediate"}, {"acuity": "minor", "parents": ["p0"]})
    assert result.unmet == ["Patient p1, a child, is apart from every parent."]


def test_load_is_even_and_the_sickest_travel_least():
    result = plan({"near": hospital(5), "far": hospital(30)}, immediate=2, minor=2)
    assert list(result.assignments.values()) == ["near", "near", "far", "far"]
    assert loads(plan({"small": hospital(5, (1, 1, 1)), "large": hospital(40, (20, 20, 20))}, immediate=1)) == {
        "small": 1
    }


def test_a_teacher_with_a_whole_class_is_planned():
    pupils = [{"acuity": "minor", "parents": ["p0"]}] * 30
    result = plan({"a": hospital(places=(0, 0, 21)), "b": hospital(places=(0, 0, 10))}, {"acuity": "minor"}, *pupils)
    assert (result.assignments["p0"], loads(result)) == ("a", {"a": 21, "b": 10})


@st.composite
def small_problems(draw):
    places = st.none() | st.tuples(*[st.integers(0, 2)] * 3)
    flags = {"closed": st.sampled_from([False, False, False, True]), "trauma_center": st.booleans()}
    lists = st.sampled_from([[], [], ["Burns"]])
    each = st.builds(hospital, st.sampled_from([5, 12, 30, 60]), places, lists=lists, **flags)
    hospitals = dict(zip("abc", draw(st.lists(each, min_size=2, max_size=3)), strict=False))
    patients = [
        {
            "id": str(n),
            "acuity": draw(st.sampled_from(ACUITIES)),
            "trauma": draw(st.booleans()),
            "lists": draw(lists),
            "parents": [str(each) for each in draw(st.sets(st.integers(0, n - 1), max_size=2))] if n else [],
            "at": draw(st.sampled_from([None] * 8 + list(hospitals))),
        }
        for n in range(draw(st.integers(2, 6)))
    ]
    return Problem.model_validate({"patients": patients, "hospitals": hospitals})


def keeps_to_capacity(problem, where):
    """Priority 2, from its own words."""
    for acuity in ACUITIES:
        theirs = [each for each in problem.patients if each.acuity == acuity]
        load, sent = Counter(where[each.id] for each in theirs), {where[each.id] for each in theirs if not each.at}
        offers = {
            slug: getattr(places, acuity) for slug in problem.in_reach if (places := problem.hospitals[slug].capacity)
        }
        room = any(load[slug] < offered for slug, offered in offers.items())
        if room and any(slug not in offers or load[slug] > offers[slug] for slug in sent):
            return False
    return True


def faults(problem, where):
    """Priorities 2 to 5, as a tuple to minimise."""
    at = {each.id: problem.hospitals[where[each.id]] for each in problem.patients}
    waiting = [each for each in problem.patients if not each.at]
    sent = Counter((where[each.id], each.acuity) for each in waiting)
    limits = {acuity: shares(problem, acuity) for acuity in ACUITIES}
    fair = {slug: sum(limits[acuity][slug].fair for acuity in ACUITIES) for slug in problem.in_reach}
    total = Counter(where[each.id] for each in waiting)
    return (
        any(
            not share.least <= sent[slug, acuity] <= share.most
            for acuity in ACUITIES
            for slug, share in limits[acuity].items()
        ),
        sum(each.trauma and each.acuity == "immediate" and not at[each.id].trauma_center for each in waiting),
        sum(name not in at[each.id].lists for each in waiting for name in each.lists),
        sum(
            all(where[parent] != where[each.id] for parent in each.parents) for each in problem.patients if each.parents
        ),
        sum(max(0, floor(share) - total[slug], total[slug] - ceil(share)) for slug, share in fair.items()),
        sum(URGENCY[each.acuity] * at[each.id].minutes for each in waiting),
    )


@settings(max_examples=250)
@given(small_problems().filter(lambda problem: problem.in_reach))
def test_no_plan_found_by_brute_force_is_better(problem):
    ids, options = (
        [each.id for each in problem.patients],
        [[each.at] if each.at else problem.in_reach for each in problem.patients],
    )
    every_plan = [dict(zip(ids, choice, strict=True)) for choice in product(*options)]
    proposed = allocate(problem).assignments
    assert proposed in every_plan
    assert keeps_to_capacity(problem, proposed)
    assert faults(problem, proposed) == min(faults(problem, each) for each in every_plan)


@pytest.mark.parametrize("seed", range(3))
def test_two_hundred_patients_and_thirty_hospitals(seed):
    problem = invent(seed, patients=200, hospitals=30)
    proposed = allocate(problem).assignments
    assert (len(proposed), set(proposed.values()) <= set(problem.in_reach)) == (200, True)
    assert keeps_to_capacity(problem, proposed)


FILE = """{
  "patients": [
    {"id": "p1", "acuity": "immediate", "trauma": true, "parents": ["p2"]},
    {"id": "p2", "acuity": "minor"}
  ],
  "hospitals": {
    "mercy": {"minutes": 9, "closed": false, "trauma_center": false, "capacity": null}
  }
}"""


def run(tmp_path, text):
    (path := tmp_path / "incident.json").write_text(text)
    call_command("allocate", path, stdout=(out := StringIO()))
    return json.loads(out.getvalue())


def test_the_command_prints_the_assignments(tmp_path):
    assert run(tmp_path, FILE)["assignments"] == {"p1": "mercy", "p2": "mercy"}


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"minor"', '"urgent"', "line 4: patients.acuity"),
        ('"id": "p2"', '"id": "p1"', 'line 4: patients.id: "p1" is used twice'),
        ('["p2"]', '["p9"]', 'line 3: patients.parents: There is no other patient "p9"'),
        ('"minutes": 9, ', "", "line 7: hospitals.mercy.minutes: This is required"),
        ("null}", "null},", "line [78]: not valid JSON"),
        ('"closed": false', '"closed": true', "No hospital is open"),
    ],
)
def test_the_command_names_the_line_and_the_cause(tmp_path, right, wrong, message):
    with pytest.raises(CommandError, match=f"incident.json.*{message}"):
        run(tmp_path, FILE.replace(right, wrong))
