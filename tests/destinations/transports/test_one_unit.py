"""A unit is in one place, and a patient has one trip, however many people record it."""

from datetime import timedelta

import pytest
from django.utils import timezone

from destinations.transports import tasks
from destinations.transports.models import Decision, Transport
from destinations.transports.services.decisions import recommend
from notifications.models import Preference
from tests.support.cast import (
    ADULT,
    DOWNTOWN,
    act,
    alarms,
    api,
    at_once,
    browser,
    close,
    confirm,
    crewed,
    decide,
    locate,
    pages,
    start,
)

ELDER = {"age": {"value": 80, "unit": "years"}}
FORM = {"level": "als", "age": "80", "age_unit": "years", **DOWNTOWN}
TO_NURSE = {"receiver_name": "Triage nurse", "receiver_role": "rn"}


def destinations():
    return [each.slug for each in Transport.objects.filter(state="en_route").order_by("pk")]


@pytest.fixture
def pair(cast):
    """Two patients on their way to Mercy in one ambulance."""
    return start(cast), start(cast, **ELDER)


def test_two_phones_of_one_crew_start_one_patient_once(real_commits, cast):
    phones = [(each, decide(each)) for each in (cast.crew, crewed(cast, unit=cast.unit))]
    answers = [each.json() for each in at_once(*(lambda phone=phone: confirm(*phone) for phone in phones))]
    assert {each["id"] for each in answers} == {Transport.objects.get().pk}
    assert sorted(len(each["warnings"]) for each in answers) == [0, 1]


def test_twins_are_two_patients_when_the_crew_says_so(cast):
    start(cast)
    assert confirm(cast.crew, decide(cast.crew, requested="mercy"), another_patient=True).status_code == 201
    assert destinations() == ["mercy", "mercy"]


@pytest.mark.parametrize(
    ("who", "patients"),
    [("same", ["80 years"]), ("another", ["50 years", "80 years"]), ("next", ["80 years"])],
)
def test_a_second_phone_is_asked_whose_the_patient_is(cast, who, patients):
    client = browser(crewed(cast, unit=cast.unit))
    decision = client.post("/destination/", FORM, follow=True).context["decision"]
    first = start(cast)
    go = {"hospital": decision.recommendation.destination, "straight": "1"}
    page = client.post(f"/decisions/{decision.pk}/confirm/", go, follow=True).text
    assert ("is already on its way to Mercy" in page, "Start transport" in page) == (True, False)
    answered = client.post(f"/decisions/{decision.pk}/who/", {"who": first.pk if who == "same" else who}, follow=True)
    client.post(
        f"/decisions/{answered.context['decision'].pk}/confirm/", {"hospital": answered.context["best"].hospital}
    )
    assert [each.patient for each in Transport.objects.filter(state="en_route").order_by("pk")] == patients
    assert len(set(destinations())) == 1


def test_an_arrest_in_one_tap_keeps_what_was_known_of_the_same_patient(cast):
    trip, client = start(cast, categories=["stroke"]), browser(cast.crew)
    arrest = decide(cast.crew, age=None, age_group="adult", findings=["cardiopulmonary_arrest"])
    decision = Decision.objects.get(pk=arrest["id"])
    alone = recommend(actor=cast.crew, question=decision.question, another_patient=False)
    known = client.post(f"/decisions/{alone.pk}/who/", {"who": trip.pk}, follow=True).context["decision"]
    assert (known.transport, known.recommendation.extremis) == (trip, True)
    assert [each in known.patient for each in ("50 years", "Stroke", "arrest")] == [True, True, True]


def test_next_patient_is_not_offered_while_another_is_still_to_be_handed_over(cast):
    first, crew = start(cast), browser(cast.crew)
    second = Transport.objects.get(
        pk=confirm(cast.crew, decide(cast.crew, age={"value": 9, "unit": "years"})).json()["id"]
    )
    act(cast.crew, first, "arrive")
    offered = []
    for trip in (first, second):
        act(cast.crew, trip, "transfer", receiver_name="Triage nurse", receiver_role="rn")
        offered.append("Next patient" in crew.get(f"/transports/{first.pk}/").text)
    assert offered == [False, True]


def test_the_sickest_aboard_decides_and_the_others_needs_are_shown(cast):
    start(cast, "san-joaquin", categories=["sexual_assault"])
    decision = decide(cast.crew, categories=["trauma"], **ELDER)
    assert (decision["destination"], decision["reasons"][0]) == (
        "kern-medical",
        "Decided for the sickest patient aboard: 80 years, Trauma",
    )
    assert any("Also aboard (50 years, Sexual assault). Sexual assault:" in each for each in decision["warnings"])
    assert "2 patients aboard" in confirm(cast.crew, decision).json()["warnings"][0]
    assert destinations() == ["kern-medical", "kern-medical"]


def test_a_sprain_does_not_take_a_trauma_patient_elsewhere(cast):
    start(cast, "kern-medical", categories=["trauma"])
    assert decide(cast.crew, requested="heart", **ELDER)["destination"] == "kern-medical"
    unaware = decide(cast.dispatcher, requested="heart", **ELDER)
    assert confirm(cast.dispatcher, unaware, unit=cast.unit.pk).json()["hospital"] == "kern-medical"
    assert destinations() == ["kern-medical", "kern-medical"]


def test_a_trip_left_open_for_hours_does_not_steer_the_next_patient(later, cast):
    old = start(cast, "kern-medical", categories=["trauma"])
    later(120)
    answer = confirm(cast.crew, decide(cast.crew, requested="heart", **ELDER)).json()
    old.refresh_from_db()
    assert (destinations(), old.state, "overdue trip" in answer["warnings"][0]) == (["heart"], "cancelled", True)


def test_those_aboard_change_destination_together(cast, pair):
    act(cast.crew, pair[1], "divert", hospital="heart", reason="Road closed")
    assert destinations() == ["heart", "heart"]
    assert (len(pages(cast.nurse, about="no longer coming")), len(pages(cast.other_nurse, "inbound"))) == (2, 2)


def test_those_aboard_arrive_together_and_each_has_a_transfer_of_care(later, cast, pair):
    assert api(cast.nurse).get("/api/v1/traffic/").json()["hospitals"][0]["inbound"] == 1
    later(9)
    act(cast.nurse, pair[0], "arrive")
    act(cast.crew, pair[1], "arrive", at=timezone.now() - timedelta(minutes=2))
    later(4)
    assert act(cast.crew, pair[0], "transfer", **TO_NURSE).json()["offload_seconds"] == 360
    assert browser(cast.crew).get("/crew/").url == f"/transports/{pair[1].pk}/"
    later(4)
    assert act(cast.crew, pair[1], "transfer", **TO_NURSE).json()["offload_seconds"] == 600


def test_an_arrival_is_undone_for_everyone_aboard(cast, pair):
    act(cast.crew, pair[0], "arrive")
    act(cast.crew, pair[1], "not-arrived")
    assert destinations() == ["mercy", "mercy"]


def test_an_arrival_cannot_be_undone_once_the_unit_has_set_off_elsewhere(cast):
    first = start(cast)
    act(cast.crew, first, "arrive")
    start(cast, "heart", **ELDER)
    assert "has since set off" in act(cast.crew, first, "not-arrived").json()["detail"]


def test_a_closure_is_told_once_for_everyone_aboard(cast, pair):
    close(cast, cast.mercy)
    tasks.reroute()
    assert alarms(cast.crew).count("reroute") == 1
    decision = pair[0].second_thoughts.get()
    confirm(cast.crew, {"id": decision.pk}, decision.recommendation.destination)
    assert (destinations(), "reroute" in alarms(cast.crew)) == ([decision.recommendation.destination] * 2, False)


def test_a_closure_is_told_again_if_the_patient_it_was_told_for_is_cancelled(cast, pair):
    close(cast, cast.mercy)
    tasks.reroute()
    act(cast.crew, pair[0], "cancel", reason="Refused")
    tasks.reroute()
    assert alarms(cast.crew).count("reroute") == 1


def test_a_second_patient_aboard_takes_no_turn_in_the_rotation(cast):
    api(cast.on_call).put("/api/v1/routing/", {"mode": "rotation", "reason": "Earthquake"})
    confirm(cast.crew, decide(cast.crew))
    confirm(cast.crew, decide(cast.crew, **ELDER))
    assert destinations() == ["san-joaquin", "san-joaquin"]
    assert api(cast.crew).get("/api/v1/routing/").json()["queue"][0] == "mercy"


def test_a_real_patient_ends_the_units_drill(cast):
    drill = Transport.objects.create(
        unit=cast.unit, started_by=cast.dispatcher, hospital=cast.heart, drill=True, needs_gurney=False
    )
    real = start(cast)
    drill.refresh_from_db()
    assert (drill.state, browser(cast.crew).get("/crew/").url) == ("cancelled", f"/transports/{real.pk}/")


def test_a_real_patient_still_to_hand_over_comes_before_a_later_drill(cast):
    real = start(cast)
    act(cast.crew, real, "arrive")
    Transport.objects.create(
        unit=cast.unit, started_by=cast.dispatcher, hospital=cast.heart, drill=True, needs_gurney=False
    )
    assert browser(cast.crew).get("/crew/").url == f"/transports/{real.pk}/"


def test_picking_a_unit_puts_a_person_on_duty_and_ending_the_shift_takes_them_off(cast):
    api(cast.crew).put("/api/v1/shift/", {"unit": None})
    assert not Preference.objects.get(user=cast.crew).on_duty
    api(cast.crew).put("/api/v1/shift/", {"unit": cast.unit.pk})
    assert Preference.objects.get(user=cast.crew).on_duty
    assert pages(cast.supervisor, "unpageable") == []


def test_a_crewed_unit_that_cannot_be_paged_is_told_of(cast, settings):
    browser(cast.crew).post("/me/paging/off-duty/")
    for user in (cast.supervisor, cast.dispatcher):
        assert "Medic 1 cannot be paged: its crew has gone off duty" in pages(user, "unpageable")[0]
    assert "Cannot be paged" in browser(cast.supervisor).get("/units/").text
    settings.PAGE_BY_EMAIL = False
    api(cast.crew).put("/api/v1/shift/", {"unit": None})
    api(cast.crew).put("/api/v1/shift/", {"unit": cast.unit.pk})
    assert "has no pager, phone or e-mail" in pages(cast.supervisor, "unpageable")[-1]
    assert "Medic 1 cannot be paged" in browser(cast.crew).get("/destination/").text


def late(user, minutes_ago, **body):
    at = timezone.now() - timedelta(minutes=minutes_ago)
    return api(user).post("/api/v1/transports/late/", {"at": at, **body})


def test_a_start_made_with_no_signal_keeps_its_time_whatever_has_changed(later, cast):
    decision, began = decide(cast.crew, requested="mercy"), timezone.now()
    later(40)
    close(cast, cast.mercy)
    locate(cast.crew, "Oildale")
    answers = [late(cast.crew, 40, decision=decision["id"], hospital="mercy").json() for _ in range(2)]
    trip = Transport.objects.get()
    assert ({each["id"] for each in answers}, trip.started_at, trip.events.get().departure) == ({trip.pk}, began, "")
    tasks.reroute()
    assert "Mercy Hospital has CLOSED. Recommended instead" in pages(cast.crew, "reroute")[0]


def test_a_hospital_chosen_from_the_phones_list_is_recorded_as_such(cast):
    answer = late(cast.crew, 12, question=ADULT | {"categories": ["trauma"]}, hospital="heart").json()
    assert (answer["hospital"], answer["patient"]) == ("heart", "50 years, Trauma")
    assert Transport.objects.get().events.get().departure == "Chosen with no signal."


def test_a_late_start_joins_the_trip_that_dispatch_recorded_by_radio(later, cast):
    later(10)
    first = Transport.objects.get(pk=confirm(cast.dispatcher, decide(cast.dispatcher), unit=cast.unit.pk).json()["id"])
    later(10)
    act(cast.dispatcher, first, "arrive")
    assert late(cast.crew, 20, question=ADULT, hospital=first.slug).json()["id"] == first.pk
    assert act(cast.crew, first, "arrive", at=timezone.now() - timedelta(minutes=12)).status_code == 200


def test_a_late_start_does_not_turn_a_unit_from_where_it_has_since_been_sent(cast):
    start(cast, "heart", **ELDER)
    assert "has since been sent to" in late(cast.crew, 30, question=ADULT, hospital="mercy").json()["detail"]


@pytest.mark.parametrize(("minutes_ago", "cause"), [(-5, "in the future"), (2000, "over a day ago")])
def test_a_late_start_needs_a_believable_time(cast, minutes_ago, cause):
    assert cause in late(cast.crew, minutes_ago, question=ADULT, hospital="mercy").json()["at"][0]


@pytest.mark.parametrize(("chosen", "told"), [("heart", True), ("kern-medical", False)])
def test_back_in_contact_a_crew_is_told_if_the_rules_give_another_hospital(cast, chosen, told):
    body = {"at": timezone.now(), "question": ADULT | {"categories": ["trauma"]}, "hospital": chosen}
    trip = api(cast.crew).post("/api/v1/transports/late/", body).json()["id"]
    assert ("the rules give <b>Kern Medical</b>" in browser(cast.crew).get(f"/transports/{trip}/").text) == told
