from functools import partial

import pytest
from django.core.exceptions import ValidationError

from destinations.calls.models import Assignment, Call
from destinations.calls.services import dispatching, intake
from destinations.medalerts.models import Incident
from edstatus.audit.models import Entry
from edstatus.core.errors import Conflict
from tests.support.cast import DOWNTOWN, act, alarms, api, at_once, browser, make_user, pages, start


def test_turned_off_it_leaves_no_trace(cast):
    admin = browser(cast.admin)
    assert [admin.get(each).status_code for each in ("/calls/", "/calls/times/", "/calls/certified/")] == [404] * 3
    assert not any("/calls" in admin.get(each).text for each in ("/board/", "/manage/", "/reports/", "/api/v1/schema/"))


def test_the_closest_free_suitable_unit_is_proposed(desk):
    desk.under("pinellas").post("Basic 2", level="bls", at="Kern Medical")
    desk.post("Medic 3", at="Taft")
    desk.take()
    assert desk.proposed == [None, "Medic 1"]
    with pytest.raises(ValidationError, match="Say why"):
        desk.send("Basic 2")
    desk.take(address="Field at 35.14, -119.45", place="")
    assert desk.proposed == [None, "Medic 3"]


def test_one_unit_cannot_be_sent_to_two_calls_at_once(real_commits, desk, cast):
    calls = [desk.under("rice").take().call, desk.take().call]
    results = at_once(
        *(partial(dispatching.send, actor=cast.dispatcher, call=each, units=[cast.unit]) for each in calls)
    )
    assert (sum(isinstance(each, Conflict) for each in results), Assignment.objects.count()) == (1, 1)


def test_a_stale_form_does_not_undo_a_colleagues_change(desk, cast):
    desk.under("pinellas").take(complaint="Fall")
    desk.update(breathing="no", unsecured=True)
    stale = {"breathing": "unknown", "address": "1 Main St", "complaint": "Fall"}
    browser(cast.on_call).post(
        f"/calls/{desk.pk}/", stale | {f"initial-{name}": stale[name] for name in stale} | {"complaint": "Bad fall"}
    )
    assert (desk.call.breathing, desk.call.complaint, desk.now.response.stage) == ("no", "Bad fall", True)


def test_the_caller_is_for_dispatch_and_the_assigned_crew(desk, cast):
    desk.under("rice").take(caller="Private Name")
    desk.send()
    desk.update(callback="555-0199")
    readers = (
        cast.dispatcher,
        cast.admin,
        cast.crew,
        cast.supervisor,
        make_user("idle", "crew", cast.provider),
        cast.nurse,
    )
    seen = [browser(each).get(f"/calls/{desk.pk}/", follow=True).text for each in readers]
    assert [("Private Name" in each, "555-0199" in each) for each in seen] == [(True, True)] * 3 + [(False, False)] * 3
    assert "555-0199" not in str([pages(cast.crew), list(Entry.objects.values())])


def test_a_safety_warning_sounds_for_the_crew(desk, cast):
    desk.under("pinellas").take()
    desk.send()
    desk.stamp("Medic 1", "acknowledged")
    desk.do(intake.add_note, text="Gate code 12")
    assert alarms(cast.crew) == []
    desk.do(intake.add_note, text="Dog <loose>", safety=True)
    page = browser(cast.crew).get("/crew/", follow=True).text
    assert (alarms(cast.crew, "Dog"), "Gate code 12" in page, "Dog &lt;loose&gt;" in page) == (["call"], True, True)


def test_a_transport_joins_its_call_and_ends_it(desk, cast):
    desk.under("pinellas").take(complaint="Fall")
    desk.send()
    desk.stamp("Medic 1", "at_patient")
    act(cast.crew, start(cast), "cancel", reason="Wrong button")
    assert desk.unit("Medic 1").step == "at_patient"
    trip = start(cast, "heart")
    assert (trip.note, desk.unit("Medic 1").transport) == ("Fall", trip)
    act(cast.crew, trip, "arrive")
    act(cast.crew, trip, "transfer", receiver_name="Charge nurse", receiver_role="rn")
    assert (desk.call.outcome, desk.now.units[0].free, desk.now.units[0].post.place) == (
        "done",
        True,
        "at Bakersfield Heart Hospital",
    )


@pytest.mark.parametrize(
    ("details", "offered"), [({"patients": 4}, False), ({"patients": 5}, True), ({"hazmat": "yes"}, True)]
)
def test_five_patients_or_hazardous_materials_offer_a_med_alert(desk, details, offered):
    assert desk.under("pinellas").take(**details).offers_med_alert == offered


def test_the_med_alert_starts_from_the_call(desk, cast):
    desk.under("pinellas").take(complaint="Gas leak", hazmat="yes")
    dispatcher, address = browser(cast.dispatcher), f"/calls/{desk.pk}/med-alert/"
    dispatcher.post(address, dispatcher.get(address).context["form"].initial | {"area": "reach", "minor": 6})
    assert (Incident.objects.get().title, desk.now.offers_med_alert) == ("Gas leak, Kern Medical", False)


def test_the_queue_says_why_a_call_has_no_unit_on_it(desk):
    desk.under("monterey").take()
    said = [desk.call.waiting_for]
    desk.send("Medic 1")
    said.append(desk.call.waiting_for)
    desk.direct("Medic 1", "cancel", "dispatch")
    said.append(desk.call.waiting_for)
    desk.take()
    desk.send("Medic 1")
    for step in ("on_scene", "clear"):
        desk.stamp("Medic 1", step)
    said.append(desk.call.waiting_for)
    said.append(desk.under("pinellas").take(nursing=True).call.waiting_for)
    assert said == ["No unit sent", "", "No unit left on it", "All clear: close it", "On hold"]


@pytest.mark.parametrize(
    ("steps", "offered"), [([], False), (["on_scene"], True), (["on_scene", "transporting"], True)]
)
def test_a_crew_can_ask_for_a_destination_from_when_it_arrives(desk, cast, steps, offered):
    desk.under("pinellas").take()
    desk.send()
    for step in steps:
        desk.stamp("Medic 1", step)
    assert ("Transport to an ED" in browser(cast.crew).get(f"/calls/{desk.pk}/").text) == offered


def test_a_call_keeps_the_plan_that_it_began_under(desk):
    desk.under("rice").take()
    desk.under("pinellas").update(determinant="17A1")
    assert (Call.objects.get().plan.name, desk.call.mode) == ("Rice", "emergency")


def test_a_call_by_api(desk, cast):
    desk.under("pinellas")
    dispatcher, crew = api(cast.dispatcher), api(cast.crew)
    assert crew.put(f"/api/v1/calls/units/{cast.unit.pk}/", DOWNTOWN).status_code == 204
    assert crew.put(f"/api/v1/calls/units/{cast.unit.pk}/", DOWNTOWN | {"kind": "bariatric"}).status_code == 403
    assert "adress" in dispatcher.post("/api/v1/calls/", {"adress": "1 Main St"}).json()
    call = dispatcher.post("/api/v1/calls/", {"address": "1 Main St", "determinant": "x", "unsecured": True}).json()
    assert (len(call["warnings"]), call["proposed"]) == (2, [cast.unit.pk])
    address = f"/api/v1/calls/{call['id']}/"
    (sent,) = dispatcher.post(f"{address}send/", {"units": call["proposed"]}).json()["assignments"]
    dispatcher.patch(address, {"determinant": "17A1"})
    (sent,) = crew.post(f"{address}stamp/", {"assignment": sent["id"], "step": "en_route"}).json()["assignments"]
    assert (sent["step"], sent["mode"]) == ("en_route", "downgraded")
