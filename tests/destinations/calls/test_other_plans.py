import pytest

from destinations.calls import plans
from destinations.calls.models import Certificate
from destinations.calls.services import dispatching, intake
from edstatus.core.errors import Conflict
from edstatus.paging.services import add_address, add_gateway, set_preference
from notifications import outbox
from notifications.channels.base import PassingFailure
from tests.support.cast import alarms, api, browser, make_user, pages


def reprioritize(desk, priority, asker):
    desk.do(dispatching.reprioritize, mode="emergency", priority=priority, asker=asker, why="Worse")


def test_monterey_iii_d_1_and_2_fire_and_ambulance_at_once_at_priority_2(desk):
    now = desk.under("monterey").take()
    assert (now.response.roles, desk.call.priority) == (["first_responder", "ambulance"], "2")
    assert desk.call.entries.get(kind="incident").text == "Incident created for first responder and ambulance."


def test_monterey_iii_a_and_b_routing(desk):
    desk.under("monterey").take(routing="concurrence")
    assert "Transfer the caller" in desk.prompts
    desk.update(routing="own")
    assert ("Transfer the caller" in desk.prompts, "through MPDS here" in desk.prompts) == (False, True)


def test_monterey_iii_a_3_a_an_unsafe_call_keeps_priority_2_and_needs_its_notes(desk):
    desk.under("monterey").take(unsafe=True, problem="4")
    assert ("safety notes now" in desk.prompts, "Medic 1" in desk.proposed) == (True, True)
    with pytest.raises(Conflict, match="stays Priority 2"):
        reprioritize(desk, "1", "dispatch")
    with pytest.raises(Conflict, match="safety notes"):
        desk.do(dispatching.close, outcome="done")
    reprioritize(desk, "1", "law")
    desk.update(complaint="Assault", hazards="Armed", determinant="4D1")
    assert (desk.call.priority, "safety notes" in desk.prompts) == ("1", False)


def test_monterey_iii_c_1_the_problem_is_one_of_33(desk):
    desk.under("monterey").take(determinant="45A1")
    assert ("no protocol 45" in desk.refusal, list(desk.call.plan.problems)) == (True, [str(n) for n in range(1, 34)])
    with pytest.raises(Conflict, match="Choose the problem"):
        desk.do(dispatching.close, outcome="done")


def test_monterey_iii_c_4_stay_on_the_line():
    plan = plans.load("monterey")
    facts = [{"level:echo"}, {"level:delta"}, {"level:charlie"}, {"level:echo", "at_patient"}]
    assert [any(clause == "III.C.4" for _, clause in plans.respond(plan, each).prompts) for each in facts] == [
        True,
        True,
        False,
        False,
    ]


def test_monterey_iii_d_3_to_5_the_countys_table_and_the_determinant_at_once(desk, cast):
    desk.under("monterey", 'priorities = { delta = "1", 10D02 = "7" }').post("Medic 1", "first_responder")
    desk.take()
    desk.send()
    seen = []
    for code in ("10C1", "10D1", "10D2"):
        desk.update(determinant=code)
        seen.append((desk.call.priority, "has no priority" in desk.prompts))
    assert seen == [("2", True), ("1", False), ("7", False)]
    assert "10D02" in pages(cast.crew, "call")[-1]
    assert "Priority: 1 to 7.,Dispatcher" in browser(cast.admin).get("/calls/times/?format=csv").text


@pytest.mark.parametrize(
    "words",
    [
        "Barely breathing",
        "can't breathe at all",
        "fighting for air",
        "GASPING",
        "funny noises",
        "isn't breathing",
        "turning blue",
        "choking",
        "underwater",
    ],
)
def test_7440_2_2_the_callers_words(words):
    assert (plans.load("policy-7440").hears(words), plans.load("policy-7440").hears("Fell, breathing fine")) == (
        True,
        False,
    )


def test_7440_2_2_1_the_dispatcher_decides_and_type_e_comes_before_the_transfer(desk):
    now = desk.under("policy-7440").take(complaint="Turning blue")
    assert ("You decide" in desk.prompts, now.response.incident, desk.proposed) == (True, False, [])
    desk.update(extremis=True)
    assert (desk.now.response.type_code, "Medic 1" in desk.proposed) == ("E", True)
    desk.mark("transferred")
    desk.mark("unanswered")
    assert (desk.now.response.type_code, desk.now.response.parked) == ("E", True)


def test_7440_3_2_1_and_3_3_unanswered_is_parked_as_noemd_for_a_certified_dispatcher(desk, cast):
    Certificate.objects.create(user=cast.on_call)
    desk.under("policy-7440").take()
    desk.mark("transferred")
    assert not desk.call.entries.filter(kind="incident").exists()
    desk.mark("unanswered")
    assert (desk.call.entries.get(kind="incident").text[:17], alarms(cast.on_call)) == (
        "Incident NOEMD/NA",
        ["dispatch"],
    )
    assert "Parked for an EMD" in browser(cast.on_call).get("/calls/").text
    with pytest.raises(Conflict):
        desk.mark("picked_up")
    desk.mark("picked_up", cast.on_call)
    assert (desk.now.response.parked, alarms(cast.on_call)) == (False, [])


def test_rice_13_the_template_and_supplemental_pages(desk, cast):
    desk.under("rice").take(
        problem="illness", conscious="yes", breathing="no", caller="Private Name", callback="555-0199"
    )
    desk.send()
    desk.do(intake.add_note, text="Third floor", paged=True)
    first, second = pages(cast.crew, "call")
    assert first.startswith(
        "Type: Other illness Loc: 1 Main St, near Kern Medical Cons: Yes Breath: No Hazmat: Unk Detail: No FD"
    )
    assert ("Detail: Third floor" in second, pages(cast.supervisor, "call")) == (True, [first, second])


def test_rice_7_9_10_and_12_the_fire_department_and_staging():
    plan = plans.load("rice")
    got = {each: plans.respond(plan, {f"problem:{each}"}) for each in plan.problems}
    assert {each for each in got if "needs_fire" not in got[each].facts} == {
        "assault",
        "crime",
        "psychological",
        "violent",
        "illness",
        "injury",
    }
    assert {each for each in got if got[each].stage} == {
        "assault",
        "crime",
        "gunshot",
        "psychological",
        "stabbing",
        "suicide",
        "violent",
        "hazmat",
    }
    assert "needs_fire" in plans.respond(plan, {"wants_ambulance"}).facts


@pytest.mark.parametrize(
    ("answers", "group"),
    [({"where": "adjacent"}, True), ({"where": "beyond"}, False), ({"supervisor_only": True}, False)],
)
def test_rice_8_and_15_who_is_paged(desk, cast, answers, group):
    desk.under("rice").take(**answers)
    desk.send()
    assert (bool(pages(cast.crew, "call")), len(pages(cast.supervisor, "call"))) == (group, 1)


def test_rice_14_the_thirteen_times(desk, cast):
    desk.under("rice").take()
    desk.send()
    others = [each for each in desk.call.plan.marks if each.reported]
    for each in others:
        desk.mark(each.key)
    for step in ("en_route", "on_scene", "at_patient", "clear"):
        desk.stamp("Medic 1", step)
    units, _, rest = browser(cast.dispatcher).get("/calls/times/").context["tables"]
    own = [label for label, cell in units.labelled[0] if cell.text[:2] == "20"]
    assert own == ["Received", "Dispatched", "En route", "On scene", "At patient", "Clear"]
    assert len(own) + sum(row[2] in [f"{each.label}." for each in others] for row in rest.rows) == 13


def test_rice_16_the_numeric_fallback_comes_at_the_first_failure(desk, cast):
    gateway = add_gateway(actor=cast.admin, name="Carrier", url="snpp://127.0.0.1:9")
    add_address(actor=cast.crew, gateway=gateway, value="5550101")
    desk.under("rice").take()
    desk.send()
    outbox.mark(outbox.Line(gateway.lane, urgent=True).claim(), PassingFailure("No answer"))
    assert ("(661-555-0101)" in desk.prompts, "6000 * 911 #" in desk.prompts, alarms(cast.dispatcher)) == (
        True,
        True,
        ["dispatch"],
    )


def test_rice_17_2_off_duty_staff_are_paged_only_when_called_in(desk, cast):
    resting = make_user("resting", "crew", cast.provider)
    set_preference(actor=resting, on_duty=False)
    desk.under("rice").take()
    desk.send()
    assert not resting.deliveries.exists()
    desk.mark("call_in")
    assert "calls in off-duty staff" in resting.deliveries.get().message.text


def test_a_crew_that_acknowledges_a_calls_page_has_acknowledged_the_call(desk, cast):
    desk.under("pinellas").take()
    desk.send()
    address = f"/api/v1/pages/{cast.crew.pages.latest('pk').message_id}/acknowledge/"
    assert api(cast.crew).post(address).json()["acknowledged_at"]
    assert (desk.unit("Medic 1").step, alarms(cast.crew)) == ("acknowledged", [])
    desk.stamp("Medic 1", "en_route")
    assert (api(cast.crew).post(address).status_code, desk.unit("Medic 1").step) == (200, "en_route")


def test_rice_17_3_with_no_unit_free_the_caller_chooses(desk):
    desk.under("rice").take()
    desk.send()
    desk.take()
    assert "or to wait" in desk.prompts
    desk.mark("chose_city")
    assert ("or to wait" in desk.prompts, "Request the fire department" in desk.prompts) == (False, True)


def test_rice_18_only_the_in_charge_sends_a_disregard(desk, cast):
    desk.under("rice").take()
    desk.send()
    desk.mark("disregard_asked", cast.crew)
    for refused in (
        lambda: desk.mark("disregard"),
        lambda: desk.direct("Medic 1", "cancel", "law"),
        lambda: desk.do(dispatching.close, outcome="done"),
    ):
        with pytest.raises(Conflict):
            refused()
    desk.mark("disregard", cast.supervisor)
    assert (desk.unit("Medic 1").step, pages(cast.crew, "call")[-1][:9], desk.proposed) == ("clear", "DISREGARD", [])
