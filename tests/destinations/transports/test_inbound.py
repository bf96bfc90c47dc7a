"""What the ED knows of a patient on the way."""

import pytest

from destinations.transports.models import Transport
from notifications.models import Delivery, Page
from tests.support.cast import ADULT, act, alarms, api, browser, confirm, crewed, decide, pages, start

ARREST = {"findings": ["cardiopulmonary_arrest"]}


@pytest.fixture
def arrest(later, cast):
    decision = decide(cast.crew, transfer_to="mercy", **ARREST)
    return Transport.objects.get(pk=confirm(cast.crew, decision).json()["id"])


def test_the_ed_gets_every_finding_and_category(cast):
    findings = ["uncontrolled_hemorrhage", "unresponsive"]
    decision = decide(cast.crew, transfer_to="mercy", findings=findings, categories=["orthopedic", "psychiatric_hold"])
    answer = confirm(cast.crew, decision).json()
    condition = "uncontrolled hemorrhage, unconscious, unresponsive, Orthopedic, Psychiatric hold"
    assert (answer["findings"], answer["patient"]) == (findings, f"50 years, {condition}")
    assert condition in pages(cast.nurse, "inbound")[0]
    assert condition in browser(cast.nurse).get("/hospitals/mercy/").text


@pytest.mark.parametrize(("question", "urgent"), [(ARREST, True), ({"categories": ["stemi"]}, True), ({}, False)])
def test_only_extremis_or_a_time_critical_category_sounds_and_reaches_pagers(cast, question, urgent):
    assert confirm(cast.crew, decide(cast.crew, transfer_to="mercy", **question)).json()["urgent"] == urgent
    assert alarms(cast.nurse) == alarms(cast.wall) == ["inbound"] * urgent
    assert Delivery.objects.filter(user=cast.nurse, message__urgent=True).exists() == urgent
    assert "50 years" not in pages(cast.nurse, "inbound")[0]


def test_acknowledging_the_alarm_acknowledges_the_patient(cast, arrest):
    api(cast.nurse).post(f"/api/v1/pages/{Page.objects.get(user=cast.nurse).message_id}/acknowledge/")
    arrest.refresh_from_db()
    assert (bool(arrest.acknowledged_at), alarms(cast.wall)) == (True, [])


@pytest.mark.parametrize(
    ("who", "step", "body"),
    [
        ("nurse", "acknowledge", {}),
        ("nurse", "advise", {"advice": "No cath lab"}),
        ("crew", "arrive", {}),
        ("crew", "cancel", {"reason": "Resuscitation ended"}),
        ("crew", "divert", {"hospital": "heart", "reason": "Closer"}),
    ],
)
def test_the_alarm_stops_when_there_is_nothing_left_to_hear(cast, arrest, later, who, step, body):
    later(0.5)
    assert alarms(cast.nurse) == ["inbound"]
    act(getattr(cast, who), arrest, step, **body)
    assert alarms(cast.nurse) == []
    assert alarms(cast.other_nurse) == ["inbound"] * (step == "divert")


def test_after_a_minute_of_silence_the_crew_is_given_the_eds_number(cast, arrest, later):
    api(cast.nurse).put("/api/v1/hospitals/mercy/phones/", {"ed_phone": "(661) 555-0151, charge nurse"})

    def shown():
        return 'data-minutes="1" ><span><b>The ED has not' in browser(cast.crew).get(f"/transports/{arrest.pk}/").text

    later(0.9)
    assert (shown(), pages(cast.crew, "ed_silent")) == (False, [])
    later(0.2)
    later(5)
    assert (shown(), len(pages(cast.crew, "ed_silent", about="555-0151"))) == (True, 1)
    assert 'href="tel:6615550151"' in browser(cast.crew).get(f"/transports/{arrest.pk}/").text
    act(cast.nurse, arrest, "acknowledge")
    assert not shown()


def test_the_warning_of_an_unacknowledged_arrest_is_on_the_page_of_everyone_aboard(cast, arrest):
    sprain = confirm(cast.crew, decide(cast.crew, age={"value": 30, "unit": "years"})).json()["id"]
    crew, warning = browser(cast.crew), "The ED has not acknowledged your urgent patient."
    assert warning in crew.get(f"/transports/{sprain}/").text
    act(cast.nurse, arrest, "acknowledge")
    assert warning not in crew.get(f"/transports/{sprain}/").text


def test_a_patient_who_worsens_on_the_way_sounds_although_already_acknowledged(cast):
    trip = start(cast)
    act(cast.nurse, trip, "acknowledge")
    worse = act(cast.crew, trip, "decisions", **ADULT, **ARREST, transfer_to="mercy").json()
    assert confirm(cast.crew, worse).json()["acknowledged_at"] is None
    assert alarms(cast.nurse, "cardiopulmonary arrest") == ["inbound"]


def test_an_unheard_urgent_patient_is_first_on_the_desk(cast):
    other = crewed(cast)
    act(other, start(cast, crew=other), "arrive")
    confirm(cast.crew, decide(cast.crew, transfer_to="mercy", **ARREST))
    desk = browser(cast.nurse).get("/hospitals/mercy/").text
    assert desk.index(">Medic 1</a>") < desk.index(f">{other.shift.unit}</a>")


def test_an_ed_can_undo_its_own_arrived(cast):
    trip = start(cast)
    act(cast.nurse, trip, "arrive")
    assert "Not arrived yet" in browser(cast.nurse).get(f"/transports/{trip.pk}/").text
    assert act(cast.nurse, trip, "not-arrived").json()["state"] == "en_route"


@pytest.mark.parametrize("reporters", [["crew"], ["nurse", "crew"]])
def test_an_ed_cannot_restart_a_clock_that_the_crew_has_started(cast, reporters):
    trip = start(cast)
    for each in reporters:
        act(getattr(cast, each), trip, "arrive")
    assert (act(cast.nurse, trip, "not-arrived").status_code, trip.state) == (403, "waiting")
