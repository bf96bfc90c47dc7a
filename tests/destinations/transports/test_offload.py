import re
from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.services import set_blocked
from tests.support.cast import WEDNESDAY_NOON, act, alarms, api, browser, pages, start

TO_NURSE = {"receiver_name": "Triage nurse", "receiver_role": "rn"}
ALL_NINE = {"criteria": list(range(1, 10)), "consulted": True}
WEDNESDAY_NIGHT = datetime(2027, 1, 7, 7, tzinfo=UTC)


def ago(minutes):
    return timezone.now() - timedelta(minutes=minutes)


@pytest.fixture
def waiting(later, cast):
    transport = start(cast)
    later(10)
    act(cast.crew, transport, "arrive")
    return transport


@pytest.mark.parametrize("side", ["crew", "nurse"])
def test_either_side_stops_the_clock_and_a_second_report_changes_nothing(cast, waiting, later, side):
    later(12)
    assert act(getattr(cast, side), waiting, "transfer", **TO_NURSE).json()["offload_seconds"] == 720
    later(3)
    again = act(cast.crew, waiting, "transfer", receiver_name="Resident", receiver_role="physician").json()
    assert (again["offload_seconds"], again["receiver_name"]) == (720, "Triage nurse")
    assert "to Resident, Physician" in waiting.events.get(kind="repeated").text


def test_the_second_to_take_over_is_told_who_already_had(cast, waiting):
    nurse, address = browser(cast.nurse), reverse("transfer-care", args=[waiting.pk])
    assert "Transfer of care is recorded." in nurse.post(address, TO_NURSE, follow=True).text
    second = nurse.post(address, {"receiver_name": "Resident", "receiver_role": "physician"}, follow=True)
    assert "Triage nurse had already taken over from Medic 1." in second.text


@pytest.mark.parametrize(("field", "value"), [("receiver_name", " "), ("receiver_role", "clerk")])
def test_transfer_of_care_needs_a_name_and_a_role(cast, waiting, field, value):
    assert list(act(cast.nurse, waiting, "transfer", **TO_NURSE | {field: value}).json()) == [field]


def test_times_in_the_future_or_out_of_order_are_refused_with_the_reason(later, cast):
    transport = start(cast)
    later(10)
    assert "not arrived yet" in act(cast.crew, transport, "transfer", **TO_NURSE).json()["detail"]
    assert "in the future" in act(cast.crew, transport, "arrive", at=ago(-1)).json()["at"][0]
    assert "before the transport started" in act(cast.crew, transport, "arrive", at=ago(11)).json()["at"][0]
    act(cast.crew, transport, "arrive", at=ago(4))
    assert "before the arrival" in act(cast.crew, transport, "transfer", at=ago(5), **TO_NURSE).json()["at"][0]
    assert act(cast.crew, transport, "transfer", at=ago(1), **TO_NURSE).json()["offload_seconds"] == 180


def test_a_crews_true_arrival_replaces_the_eds_stand_in_for_it(later, cast):
    transport = start(cast)
    later(15)
    act(cast.nurse, transport, "arrive")
    later(5)
    act(cast.nurse, transport, "transfer", **TO_NURSE)
    assert act(cast.crew, transport, "arrive", at=ago(12)).json()["offload_seconds"] == 720
    assert list(transport.events.order_by("pk").values_list("kind", flat=True)) == [
        "sent",
        "arrived",
        "transferred",
        "corrected",
    ]


def test_a_correction_keeps_the_original(cast, waiting, later):
    later(30)
    act(cast.crew, waiting, "transfer", **TO_NURSE)
    original = waiting.transferred_at
    assert list(act(cast.nurse, waiting, "correct", transferred_at=ago(31), reason="Late").json()) == ["transferred_at"]
    assert list(act(cast.nurse, waiting, "correct", transferred_at=ago(15), reason=" ").json()) == ["reason"]
    assert (
        act(cast.nurse, waiting, "correct", transferred_at=ago(15), reason="Tapped late").json()["offload_seconds"]
        == 900
    )
    assert waiting.events.get(kind="transferred").at == original
    assert "Transfer of care was" in waiting.events.get(kind="corrected").text


def test_the_correction_page_changes_only_what_was_changed(cast, waiting, later, kern):
    later(8)
    act(cast.crew, waiting, "transfer", **TO_NURSE)
    client, address, times = (
        browser(cast.crew),
        f"/transports/{waiting.pk}/correct/",
        (waiting.arrived_at, waiting.transferred_at),
    )
    form = client.get(address).context["form"]
    typed = {
        name: f"{timezone.localtime(getattr(waiting, name), kern.time_zone):%Y-%m-%dT%H:%M:%S}"
        for name in ("arrived_at", "transferred_at")
    }
    typed |= {"receiver_name": form["receiver_name"].value(), "receiver_role": "rn", "reason": "Wrong role"}
    assert "Nothing is different" in client.post(address, typed).text
    client.post(address, typed | {"receiver_role": "physician"})
    waiting.refresh_from_db()
    assert (waiting.receiver_role, (waiting.arrived_at, waiting.transferred_at)) == ("physician", times)


def test_a_record_from_the_hour_that_comes_twice_can_be_corrected(later, cast, time_machine):
    time_machine.move_to(set_off := datetime(2027, 11, 7, 8, 5, tzinfo=UTC))  # 01:05, before the clocks go back
    transport = start(cast)
    later(65)
    act(cast.crew, transport, "arrive")
    client, address = browser(cast.crew), f"/transports/{transport.pk}/correct/"
    page = client.get(address).text
    assert 'value="2027-11-07T01:10:00"' in page
    assert re.findall(r" checked>\s*(.+)", page) == ["After the clock change (PST)"]

    typed = {"arrived_at": "2027-11-07T01:10:00", "reason": "Pressed late"}
    assert "comes twice" in client.post(address, typed).text
    assert "Nothing is different" in client.post(address, typed | {"arrived_at_fold": "1"}).text
    client.post(address, typed | {"arrived_at_fold": "0"})
    transport.refresh_from_db()
    assert transport.arrived_at == set_off + timedelta(minutes=5)
    assert "was Nov 7, 01:10:00 PST, now Nov 7, 01:10:00 PDT" in client.get(f"/transports/{transport.pk}/").text


def test_the_ed_is_flagged_when_triage_is_not_done_in_five_minutes(cast, waiting, later):
    def flagged():
        return "Not triaged" in browser(cast.nurse).get("/hospitals/mercy/").text

    later(4.9)
    assert not flagged()
    later(0.1)
    assert flagged()
    act(cast.nurse, waiting, "triage")
    assert not flagged()


@pytest.mark.parametrize(
    ("when", "contact"), [(WEDNESDAY_NOON, "ED manager: 555-0111"), (WEDNESDAY_NIGHT, "house supervisor: 555-0122")]
)
def test_past_the_standard_the_supervisor_is_paged_once_with_that_hours_contact(
    later, cast, time_machine, when, contact
):
    time_machine.move_to(when, tick=False)
    api(cast.nurse).put("/api/v1/hospitals/mercy/phones/", {"ed_manager": "555-0111", "house_supervisor": "555-0122"})
    act(cast.crew, transport := start(cast), "arrive")
    later(20)
    assert pages(cast.supervisor, "offload_delay") == []
    later(0.1)
    later(10)
    (text,) = pages(cast.supervisor, "offload_delay")
    assert contact in text
    act(cast.nurse, transport, "transfer", **TO_NURSE)
    assert alarms(cast.supervisor) == []


def test_with_no_supervisor_the_dispatcher_is_paged(cast, waiting, later):
    set_blocked(actor=cast.admin, user=cast.supervisor, blocked=True)
    later(21)
    assert "no number on file" in pages(cast.dispatcher, "offload_delay")[0]


def test_past_four_hours_it_is_a_never_event_and_a_forgotten_clock_can_be_closed(cast, waiting, later):
    later(240)
    assert pages(cast.on_call, "never_event") == []
    later(1)
    later(1)
    assert len(pages(cast.on_call, "never_event")) == 1
    closed = act(cast.supervisor, waiting, "close-clock", reason="Forgot to record it").json()
    assert (closed["state"], closed["offload_seconds"], "never_event" in alarms(cast.on_call)) == (
        "clock_closed",
        None,
        False,
    )


def test_the_waiting_room_needs_twenty_minutes_all_nine_criteria_and_the_consultation(cast, waiting, later):
    later(19)
    assert act(cast.crew, waiting, "waiting-room", **ALL_NINE).status_code == 409
    later(1)
    refused = act(cast.crew, waiting, "waiting-room", criteria=list(range(1, 9)), consulted=False).json()
    assert (list(refused), "No IV" in refused["criteria"][0]) == (["criteria", "consulted"], True)
    assert act(cast.crew, waiting, "waiting-room", **ALL_NINE).json()["waiting_room"] == "proposed"
    assert waiting.state == "waiting"


def test_the_charge_nurse_has_the_last_word(cast, waiting, later):
    later(20)
    act(cast.crew, waiting, "waiting-room", **ALL_NINE)
    assert act(cast.nurse, waiting, "waiting-room/ruling", agreed=False).json()["waiting_room"] == "overruled"
    assert alarms(cast.crew) == ["waiting_room"]
    assert act(cast.crew, waiting, "waiting-room", **ALL_NINE).status_code == 409


@pytest.mark.parametrize(
    "question", [{"categories": ["stroke"]}, {"findings": ["shock_signs"]}, {"custody_hospital": "mercy"}]
)
def test_the_waiting_room_is_never_offered_for_a_critical_or_guarded_patient(later, cast, question):
    act(cast.crew, transport := start(cast, **question), "arrive")
    later(30)
    assert "waiting room" not in browser(cast.crew).get(f"/transports/{transport.pk}/").text
    assert act(cast.crew, transport, "waiting-room", **ALL_NINE).status_code == 409


def test_an_arrival_pressed_by_mistake_can_be_taken_back(cast, waiting):
    assert act(cast.crew, waiting, "not-arrived").json()["state"] == "en_route"
    assert act(cast.crew, waiting, "divert", hospital="heart", reason="Worse").status_code == 200


def test_a_crew_takes_back_a_trip_that_the_ed_ended_on_the_wrong_row(cast, waiting):
    act(cast.nurse, waiting, "transfer", **TO_NURSE)
    assert act(cast.crew, waiting, "not-arrived").json()["offload_seconds"] is None
