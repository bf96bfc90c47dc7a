import json
from contextlib import suppress
from io import StringIO

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st

from destinations.calls import plans
from destinations.calls.services import dispatching
from edstatus.core.errors import Conflict
from tests.support.cast import ADULT, browser, confirm, decide, pages

PLAN = plans.load("pinellas")
MENTAL = "care:mental ct27 mental_route mental_cleared mental_walks mental_calm"


def respond(code):
    call_command("respond", "--plan=pinellas", code, stdout=(out := StringIO()))
    return json.loads(out.getvalue())


def planned(facts, code=""):
    return plans.respond(PLAN, {*facts.split(), *(plans.read_determinant(code, PLAN.protocols).facts if code else ())})


@pytest.fixture
def pinellas(desk):
    desk.under("pinellas").post("Engine 5", "first_responder")
    return desk


@pytest.mark.parametrize("typed", ["04B01", "4-b-1", "4B1", " 4 bravo 1 ", "4\N{EN DASH}B\N{EN DASH}1"])
def test_a_determinant_is_accepted_as_typed(typed):
    expected = {
        "determinant": "04B01",
        "level": "bravo",
        "mode": "emergency",
        "first_responder": True,
        "ambulance": False,
    }
    assert respond(typed) == expected


@pytest.mark.parametrize(
    ("typed", "reason"), [("4F1", "not a level"), ("99A1", "no protocol 99"), ("08001", "not a zero"), ("", "such as")]
)
def test_nonsense_is_refused_with_the_reason(typed, reason):
    with pytest.raises(CommandError, match=reason):
        respond(typed)


@given(st.text(max_size=8) | st.text("0123ABEOΩx- ", max_size=7))
def test_what_is_accepted_reads_back_the_same(text):
    with suppress(ValueError):
        read = plans.read_determinant(text, PLAN.protocols)
        assert plans.read_determinant(str(read), PLAN.protocols) == read


def test_ad2_response_modes():
    modes = [respond(code)["mode"] for code in ("9E1", "6D1", "6C1", "17B1", "17A1", "23Ω", "23\N{OHM SIGN}1")]
    assert (modes, planned("").mode) == (["emergency"] * 4 + ["downgraded"] * 3, "emergency")


def test_ad2_first_responder_only():
    alone = ["2A2", "4B0", "4B1a", "8O1", "9O1", "29Ω1", "9B1", "9B1g", "9B1Y", "32B4"]
    both = ["2A3", "4A3", "9B1h", "9B2", "29A2", "32B5", "4B"]
    assert [code for code in alone + both if not respond(code)["ambulance"]] == alone


def test_ad2_exception_1_poison_centre():
    assert [planned(facts, "23O1").hold for facts in ("", "poison_centre")] == [False, True]
    assert not planned("poison_centre", "23C1").hold


def test_ad2_exception_2_nursing_facility():
    cases = [
        planned("nursing"),
        planned("nursing priority_symptom"),
        planned("nursing", "2A1"),
        planned("nursing", "6D1"),
    ]
    assert [(each.hold, len(each.roles)) for each in cases] == [(True, 2), (False, 2), (False, 1), (False, 2)]
    assert cases[2].roles == ["ambulance"]


@pytest.mark.parametrize("symptom", ["breathing", "conscious"])
def test_ad2_exception_2_no_call_waits_when_the_patient_is_unconscious_or_not_breathing(pinellas, symptom):
    pinellas.take(nursing=True)
    assert pinellas.proposed == []
    pinellas.update(**{symptom: "no"})
    assert pinellas.proposed == ["Engine 5", "Medic 1"]
    assert not planned(f"poison_centre {symptom}:no", "23O1").hold


def test_ad4_not_breathing_ships_any_routine_transfer_but_being_unconscious_does_not():
    routine = [planned(f"line:non_emergency request:lower {each}:no") for each in ("breathing", "conscious")]
    assert ["shipped" in each.facts for each in routine] == [True, False]


def test_ad2_exception_3a_a_second_resource_beyond_20_minutes(pinellas):
    pinellas.take(determinant="4B1")
    assert pinellas.proposed == ["Engine 5"]
    pinellas.take(determinant="4B1", place="Taft")
    assert pinellas.proposed == ["Engine 5", "Medic 1"]


def test_ad2_initial_dispatch_is_not_delayed_by_nonsense_and_units_follow_the_determinant(pinellas, cast):
    pinellas.take(determinant="4Z1")
    pinellas.send()
    assert ("not a level" in pinellas.refusal, pinellas.unit("Medic 1").mode) == (True, "emergency")
    pinellas.update(determinant="17a1")
    assert (pinellas.unit("Medic 1").mode, pinellas.call.priority) == ("downgraded", "2")
    assert [each.split()[0] for each in pages(cast.crew, "call")] == ["EMERGENCY", "DOWNGRADED"]
    assert pinellas.call.entries.filter(kind="priority").last().why == "17A01, AD2 Response modes"


def test_ad2_staging(pinellas):
    pinellas.post("Medic 2", at="Kern Medical")
    pinellas.take(unsecured=True)
    pinellas.send("Medic 1", "Medic 2", "Engine 5")
    assert [pinellas.unit(each).mode for each in ("Medic 1", "Medic 2")] == ["emergency", "downgraded"]
    pinellas.stamp("Medic 2", "staged")
    assert pinellas.unit("Medic 1").mode == "downgraded"
    pinellas.update(secured=True)
    assert (pinellas.unit("Medic 1").mode, pinellas.now.warnings) == ("emergency", [])


def test_ad2_an_ambulance_goes_downgraded_to_a_fire():
    facts = ("fire unit:ambulance", "fire unit:first_responder", "fire fire_patients unit:ambulance")
    assert [planned(each).mode for each in facts] == ["downgraded", "emergency", "emergency"]


def test_ad2_coordination_who_may_downgrade_or_cancel(pinellas):
    pinellas.post("Basic 3", level="bls")
    pinellas.take()
    pinellas.send("Medic 1", "Engine 5", "Basic 3", why="Nearest")
    for order, by in [("cancel", "public"), ("cancel", "law"), ("downgraded", "Basic 3"), ("cancel", "Engine 5")]:
        with pytest.raises(Conflict, match="AD2"):
            pinellas.direct("Medic 1", order, by)
    pinellas.stamp("Basic 3", "at_patient")
    pinellas.direct("Medic 1", "downgraded", "Basic 3")
    pinellas.direct("Engine 5", "downgraded", "law")
    with pytest.raises(Conflict, match="BLS unit may downgrade"):
        pinellas.direct("Medic 1", "cancel", "Basic 3")
    pinellas.stamp("Engine 5", "at_patient")
    pinellas.direct("Medic 1", "cancel", "Engine 5")
    assert (pinellas.unit("Medic 1").step, pinellas.proposed) == ("clear", [])


def test_ad2_coordination_a_crash_keeps_its_first_responder_and_a_call_its_last_als(pinellas):
    pinellas.take(crash_refusals=True)
    pinellas.send("Medic 1")
    with pytest.raises(Conflict, match="One ALS unit"):
        pinellas.direct("Medic 1", "cancel", "dispatch")
    pinellas.send("Engine 5")
    pinellas.stamp("Medic 1", "at_patient")
    with pytest.raises(Conflict, match="Downgrade the first responders"):
        pinellas.direct("Engine 5", "cancel", "Medic 1")


def test_ad2_self_altering_needs_its_note_and_tells_dispatch(pinellas, cast):
    pinellas.take()
    pinellas.send()
    change = {"assignment": pinellas.unit("Medic 1"), "order": "downgraded"}
    with pytest.raises(ValidationError, match="Say why"):
        pinellas.do(dispatching.direct, cast.crew, why="", **change)
    pinellas.do(dispatching.direct, cast.crew, why="Fog", **change)
    pinellas.update(patients=2)
    assert (pinellas.unit("Medic 1").mode, "Fog" in pages(cast.dispatcher, "dispatch")[0]) == ("downgraded", True)


def test_ad2_unfounded_needs_an_arrival_and_the_efforts_made(pinellas):
    pinellas.take()
    pinellas.send()
    for outcome in ("unfounded", "cancelled", "information"):
        with pytest.raises(Conflict, match="AD2"):
            pinellas.do(dispatching.close, outcome=outcome, why="No answer")
    pinellas.stamp("Engine 5", "on_scene")
    with pytest.raises(ValidationError, match="to find the patient"):
        pinellas.do(dispatching.close, outcome="unfounded")
    pinellas.do(dispatching.close, outcome="unfounded", why="Searched, and called back")
    assert (pinellas.call.outcome, pinellas.unit("Medic 1").step) == ("unfounded", "clear")


@pytest.mark.parametrize(
    ("clause", "facts", "code", "shipped", "priority", "acuity", "equipment"),
    [
        ("AD4 uncertainty", "request:lower uncertain", "", True, "1", "", "als"),
        ("AD4 public", "request:public", "17A1", True, "2", "", "als"),
        ("AD4 acute care", "request:acute", "45C1", False, "2", "II", "als"),
        ("AD4 higher, 45", "request:higher", "45C1", False, "2", "II", "als"),
        ("AD4 higher, alpha", "request:higher", "26A1", False, "2", "II", "als"),
        ("AD4 higher, bravo", "request:higher", "4B1", True, "1", "", "als"),
        ("AD4 lower", "request:lower", "", False, "3", "II", "als"),
        ("AD4 codes", "request:lower timing:booked", "", False, "4", "II", "als"),
        ("AD4 codes", "request:lower timing:far", "", False, "6", "II", "als"),
        ("AD4 codes", "request:acute timing:far_booked", "", False, "8", "II", "als"),
        ("AD4 law", "request:law officer_stays", "", False, "2", "", "als"),
        ("AD4 law, leaving", "request:law", "", True, "1", "", "als"),
        ("AD4 law, complaint", "request:law officer_stays chief_complaint", "", True, "1", "", "als"),
        ("AD6 CT27 unchecked", "request:acute care:team", "", False, "2", "II", "als"),
        ("AD6 team", "request:acute care:team ct27", "", False, "7", "I", "critical_care_team"),
        ("AD6 paramedic", "request:acute care:paramedic ct27", "", False, "7", "I", "critical_care"),
        ("AD6 bariatric", "request:lower care:bariatric heavy", "", False, "3", "II", "bariatric"),
        ("AD6 not bariatric", "request:lower care:bariatric", "", False, "3", "II", "als"),
        ("AD6 BLS", "request:lower care:bls ct27", "", False, "3", "III", "bls"),
        ("AD6 mental health", f"request:lower {MENTAL}", "", False, "10", "", "mental_health"),
    ],
)
def test_the_non_emergency_line(clause, facts, code, shipped, priority, acuity, equipment):
    got = planned(f"line:non_emergency {facts}", code)
    assert ("shipped" in got.facts, got.priority, got.acuity, got.equipment) == (shipped, priority, acuity, equipment)
    assert (got.first_responder, got.ambulance) == (shipped, True)


@pytest.mark.parametrize("code", ["04B01", "23O01", "17A01"])
@pytest.mark.parametrize("facts", ["hospital", "request:acute", "hospital nursing poison_centre"])
def test_ad4_an_acute_care_hospital_on_the_911_line_gets_a_full_response(facts, code):
    got = planned(facts, code)
    assert (got.roles, got.hold, got.equipment) == (["first_responder", "ambulance"], False, "als")


def test_ad6_any_bls_exclusion_or_missing_mental_health_criterion_means_als():
    exclusions = [f"care:bls ct27 {each.key}" for each in PLAN.questions if each.key.startswith("no_bls")]
    lacking = [MENTAL.replace(each, "") for each in MENTAL.split()[1:]]
    assert [planned(f"line:non_emergency request:lower {each}").equipment for each in exclusions + lacking] == [
        "als"
    ] * 14


@pytest.mark.parametrize("agrees", [True, False])
def test_ad6_precautions_the_driver_verifies_separately(pinellas, cast, agrees):
    pinellas.post("Medic 1", "mental_health")
    pinellas.post("Medic 2")
    pinellas.take(line="non_emergency", care="mental", **dict.fromkeys(MENTAL.split()[1:], True), request="lower")
    pinellas.send()
    pinellas.stamp("Medic 1", "at_patient")
    with pytest.raises(Conflict, match="driver must check"):
        pinellas.stamp("Medic 1", "transporting")
    with pytest.raises(Conflict):
        pinellas.mark("driver_agrees")
    pinellas.mark("driver_agrees" if agrees else "crew_declines", cast.crew)
    with suppress(Conflict):
        pinellas.stamp("Medic 1", "transporting")
    assert (pinellas.unit("Medic 1").step, pinellas.proposed) == (
        ("transporting", []) if agrees else ("at_patient", ["Medic 2"])
    )


def test_ad6_precautions_no_trip_starts_before_the_drivers_check_by_page_or_by_api(pinellas, cast):
    pinellas.post("Medic 1", "mental_health")
    pinellas.take(line="non_emergency", care="mental", **dict.fromkeys(MENTAL.split()[1:], True), request="lower")
    pinellas.send()
    pinellas.stamp("Medic 1", "at_patient")
    asked = {"level": "als", "age": ADULT["age"]["value"], "age_unit": "years"}
    assert "driver must check" in browser(cast.crew).post(f"/calls/{pinellas.pk}/transport/", asked, follow=True).text
    decision = decide(cast.crew, requested="mercy")
    assert "driver must check" in confirm(cast.crew, decision).json()["detail"]
    assert not cast.unit.transports.exists()
    pinellas.mark("driver_agrees", cast.crew)
    assert confirm(cast.crew, decision).status_code == 201
    assert pinellas.unit("Medic 1").step == "transporting"


def test_ad6_precautions_dispatch_records_the_check_of_a_driver_who_has_only_a_radio(pinellas):
    pinellas.post("Van 9", "mental_health")
    pinellas.take(line="non_emergency", care="mental", **dict.fromkeys(MENTAL.split()[1:], True), request="lower")
    with pytest.raises(Conflict):
        pinellas.mark("driver_agrees")
    pinellas.send()
    pinellas.stamp("Van 9", "at_patient")
    pinellas.mark("driver_agrees")
    pinellas.stamp("Van 9", "transporting")
    assert pinellas.unit("Van 9").step == "transporting"
