"""A unit's trips, and the call that it is on."""

from functools import partial

import pytest

from destinations.calls.models import Assignment
from destinations.calls.services import dispatching, intake
from destinations.medalerts.services import incidents, scene
from destinations.transports import selectors
from destinations.transports.models import Decision, Transport
from destinations.transports.services import offload, trips
from edstatus.core.errors import Conflict
from tests.support.cast import act, alarms, at_once, browser, confirm, decide, pages

HAND_OVER = {"receiver_name": "Charge nurse", "receiver_role": "rn"}


def asked(cast, age):
    return decide(cast.crew, requested="mercy", age={"value": age, "unit": "years"})


def carry(cast, age=50, **said):
    answer = confirm(cast.crew, asked(cast, age), "mercy", reason="Asked for", **said)
    return Transport.objects.get(pk=answer.json()["id"])


def vehicle(cast, **about):
    incident = incidents.declare(actor=cast.on_call, title="Crash", patients={"minor": 3}, **about)
    return scene.send(actor=cast.on_call, incident=incident, hospital=cast.mercy, unit=cast.unit, counts={"minor": 1})


def finish(cast, trip):
    act(cast.crew, trip, "arrive")
    act(cast.crew, trip, "transfer", **HAND_OVER)


@pytest.fixture
def sent(desk):
    desk.under("monterey").take(complaint="Chest pain", determinant="9E1")  # this plan closes no call without one
    desk.send("Medic 1")
    return desk


@pytest.mark.parametrize(
    ("stamped", "leave"),
    [
        ([], carry),
        ([], vehicle),
        (["at_patient"], partial(carry, for_call=False)),
        (["at_patient"], vehicle),
    ],
)
def test_a_unit_that_leaves_with_someone_else_uncovers_its_call(sent, cast, stamped, leave):
    for step in stamped:
        sent.stamp("Medic 1", step)
    trip = leave(cast)
    assert (alarms(cast.dispatcher, "UNCOVERED"), alarms(cast.crew, "Chest")) == (["dispatch"], [])
    finish(cast, trip)
    assert ("Chest" in trip.note, sent.call.outcome, sent.call.waiting_for) == (False, "", "Uncovered")
    assert "Medic 1 was called away" in browser(cast.dispatcher).get(f"/calls/{sent.pk}/").text
    sent.send()
    assert (alarms(cast.dispatcher, "UNCOVERED"), sent.call.waiting_for) == ([], "")


def test_a_first_responder_does_not_cover_for_the_ambulance(sent, cast):
    sent.post("Engine 5", "first_responder")
    sent.post("Medic 2")
    sent.send("Engine 5")
    sent.stamp("Engine 5", "at_patient")
    carry(cast)
    assert "Still on it: Engine 5." in pages(cast.dispatcher, "dispatch", "UNCOVERED")[0]
    assert sent.proposed == ["Medic 2"]


def test_the_crews_word_joins_a_trip_to_its_call_though_it_stamped_nothing(sent, cast):
    finish(cast, trip := carry(cast, for_call=True))
    assert (trip.note, sent.call.outcome, pages(cast.dispatcher, "dispatch")) == ("Chest pain", "done", [])


def test_a_trip_begun_from_the_calls_page_is_the_calls(sent, cast):
    sent.stamp("Medic 1", "at_patient")
    answer = browser(cast.crew).post(f"/calls/{sent.pk}/transport/", {"level": "als", "age": 50, "age_unit": "years"})
    assert answer.url.endswith("?call=yes")


def test_the_vehicles_of_a_calls_own_med_alert_are_the_calls_but_do_not_close_it(sent, cast):
    sent.do(intake.note_med_alert, name="Med-Alert 1")
    sent.stamp("Medic 1", "on_scene")
    finish(cast, vehicle(cast))
    assert (sent.call.waiting_for, pages(cast.dispatcher, "dispatch")) == ("All clear: close it", [])


@pytest.mark.parametrize("second_is_the_calls", [True, False])
@pytest.mark.parametrize("order", [1, -1])
def test_a_unit_clears_only_after_its_last_transfer_of_care(sent, cast, second_is_the_calls, order):
    aboard = [carry(cast, for_call=True), carry(cast, 8, for_call=second_is_the_calls)][::order]
    finish(cast, aboard[0])
    assert (sent.unit("Medic 1").step, sent.call.outcome) == ("transporting", "")
    finish(cast, aboard[1])
    assert (sent.unit("Medic 1").step, sent.call.outcome) == ("clear", "done")


def test_cancelling_the_calls_trip_with_someone_else_aboard_uncovers_the_call(sent, cast):
    ours, _ = carry(cast, for_call=True), carry(cast, 8, for_call=False)
    act(cast.crew, ours, "cancel", reason="Wrong button")
    assert (sent.call.waiting_for, alarms(cast.dispatcher, "UNCOVERED")) == ("Uncovered", ["dispatch"])


def test_a_cancelled_trip_does_not_let_the_call_close_by_itself(sent, cast):
    act(cast.crew, carry(cast, for_call=True), "cancel", reason="Refused")
    sent.stamp("Medic 1", "clear")
    assert sent.call.waiting_for == "All clear: close it"


def test_a_unit_whose_transfer_of_care_is_undone_comes_off_its_next_call(desk, cast):
    desk.under("monterey").take()
    offload.arrive(actor=cast.nurse, transport=(trip := carry(cast)))
    offload.transfer_care(actor=cast.nurse, transport=trip, **HAND_OVER)
    desk.send("Medic 1")
    offload.undo_arrival(actor=cast.crew, transport=trip)
    assert desk.call.waiting_for == "Uncovered"


def test_a_real_call_takes_a_unit_from_a_drill(desk, cast):
    desk.under("monterey").take(complaint="Chest pain")
    drill = vehicle(cast, drill=True)
    desk.send()
    drill.refresh_from_db()
    assert (drill.state, "Chest pain" in selectors.real_work(cast.unit)) == ("cancelled", True)
    assert browser(cast.crew).get("/crew/").url == f"/calls/{desk.pk}/"


# At the same moment. On PostgreSQL these are real races; SQLite takes them in turn.


@pytest.fixture(params=range(3))
def racing(real_commits, desk):
    desk.under("monterey").take(determinant="9E1")
    return desk


def starting(cast, age=50, **said):
    decision = Decision.objects.get(pk=asked(cast, age)["id"])
    choice = {"hospital": cast.mercy, "reason": "Asked for", "another_patient": True}
    return partial(trips.confirm_destination, actor=cast.crew, decision=decision, **choice | said)


def faults(results):
    return [each for each in results if isinstance(each, Exception) and not isinstance(each, Conflict)]


def test_a_unit_cannot_take_a_call_and_a_walk_up_patient_at_once(racing, cast):
    send = partial(dispatching.send, actor=cast.dispatcher, call=racing.call, units=[cast.unit])
    assert faults(at_once(send, starting(cast))) == []
    assert not Assignment.objects.exclude(step="clear")
    assert racing.call.waiting_for in ("No unit sent", "Uncovered")


def test_two_transfers_of_care_at_once_clear_the_unit_once(racing, cast):
    racing.send()
    aboard = [carry(cast, age, for_call=True) for age in (50, 8)]
    act(cast.crew, aboard[0], "arrive")
    hand_over = partial(offload.transfer_care, actor=cast.nurse, **HAND_OVER)
    assert faults(at_once(*(partial(hand_over, transport=each) for each in aboard))) == []
    assert (racing.call.outcome, racing.call.entries.filter(kind="clear").count()) == ("done", 1)


@pytest.mark.parametrize("for_call", [True, False])
def test_one_trip_cancelled_as_another_starts_leaves_the_call_true(racing, cast, for_call):
    racing.send()
    cancel = partial(trips.cancel, actor=cast.dispatcher, transport=carry(cast, for_call=True), reason="Refused")
    assert faults(at_once(cancel, starting(cast, 8, for_call=for_call))) == []
    assert (racing.unit("Medic 1").step, racing.call.waiting_for) == (
        ("transporting", "") if for_call else ("clear", "Uncovered")
    )
