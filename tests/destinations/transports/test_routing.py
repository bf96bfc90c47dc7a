from datetime import timedelta

import pytest
from django.utils import timezone

from destinations.transports import tasks
from destinations.transports.models import Event, RoutingRequest, Transport
from destinations.transports.queue import queue_entries
from destinations.transports.services.decisions import recommend
from tests.support.cast import (
    ADULT,
    act,
    alarms,
    api,
    at_once,
    browser,
    close,
    confirm,
    crewed,
    decide,
    pages,
    report,
    start,
)

ROUTING, REQUESTS = "/api/v1/routing/", "/api/v1/routing-requests/"
EXCEPTION = {"facility": "Hand centre", "arrangements": "Surgeon has accepted", "impression": "Stable"}


def set_mode(cast, mode, reason="Earthquake, declared by the county", **more):
    return api(cast.on_call).put(ROUTING, {"mode": mode, "reason": reason, **more})


def queue(cast):
    return api(cast.crew).get(ROUTING).json()["queue"]


def ask(cast, decision, **more):
    body = {"decision": decision["id"], "sex": "female", "impression": "Abdominal pain"}
    return api(cast.crew).post(REQUESTS, body | more)


def answer(cast, request, step, **body):
    return api(cast.on_call).post(f"{REQUESTS}{request.json()['id']}/{step}/", body)


def test_a_mode_is_paged_and_shown_once(cast):
    assert [set_mode(cast, "rotation").status_code for _ in "12"] == [200, 200]
    assert len(pages(cast.nurse, "routing")) == len(pages(cast.crew, "routing", about="ED ROTATION")) == 1
    assert "Earthquake, declared by the county" in browser(cast.wall).get("/board/").text
    set_mode(cast, "normal", reason="")
    assert "Earthquake" not in browser(cast.wall).get("/board/").text
    assert "NORMAL ROUTING" in pages(cast.crew)[-1]


@pytest.mark.parametrize(("body", "field"), [({"reason": " "}, "reason"), ({"until": "2001-01-01T00:00Z"}, "until")])
def test_rotation_needs_a_disaster_and_an_end_that_is_to_come(cast, body, field):
    assert list(set_mode(cast, "rotation", **body).json()) == [field]


def test_rotation_ends_at_its_time_even_before_the_sweep_announces_it(later, cast, time_machine):
    set_mode(cast, "rotation", until=timezone.now() + timedelta(hours=1))
    time_machine.shift(timedelta(hours=1))
    assert queue(cast) is None
    later(0)
    later(0)
    assert len(pages(cast.crew, about="NORMAL ROUTING")) == 1


def test_confirming_takes_a_turn_asking_takes_none_and_a_skipped_hospital_keeps_its_own(cast, kern):
    set_mode(cast, "rotation")
    assert [decide(cast.crew)["destination"] for _ in "12"] == ["san-joaquin"] * 2
    patients = [(crewed(cast), each) for each in ([], ["stemi"], [])]
    went = [confirm(crew, decide(crew, categories=each)).json()["hospital"] for crew, each in patients]
    assert went == ["san-joaquin", "memorial", "mercy"]
    confirm(cast.crew, decide(cast.crew), "heart", reason="Family")
    assert queue(cast) == ["kern-medical", "mercy-southwest", "san-joaquin", "memorial", "mercy", "heart"]
    set_mode(cast, "rotation", reason="Aftershock")
    assert queue(cast)[0] == "kern-medical"
    set_mode(cast, "normal")
    set_mode(cast, "rotation")
    assert queue(cast) == list(kern.rotation)


def test_a_crew_whose_turn_was_taken_is_told_before_it_confirms(cast):
    set_mode(cast, "rotation")
    mine, client = decide(cast.crew), browser(cast.crew)
    confirm(other := crewed(cast), decide(other))
    assert "just taken this turn" in confirm(cast.crew, mine).json()["detail"]
    pressed = client.post(f"/decisions/{mine['id']}/confirm/", {"hospital": "san-joaquin", "straight": 1}, follow=True)
    assert ("just taken this turn" in pressed.text, "Start transport" in pressed.text) == (True, False)
    assert Transport.objects.count() == 1


def test_twelve_crews_at_once_take_two_turns_each_in_order(real_commits, cast, kern):
    set_mode(cast, "rotation")

    def set_off(crew, decision):
        for _ in range(12):
            if confirm(crew, decision).status_code == 201:
                return True
            decision = decide(crew)
        return False

    first_answers = [(crew := crewed(cast), decide(crew)) for _ in range(12)]
    assert at_once(*(lambda each=each: set_off(*each) for each in first_answers)) == [True] * 12
    order = Event.objects.filter(kind="sent").order_by("pk").values_list("hospital__slug", flat=True)
    assert (list(order), queue(cast)) == ([*kern.rotation] * 2, list(kern.rotation))


def test_under_centralized_routing_the_crew_asks_and_gets_an_order(cast):
    report(cast.other_nurse, cast.heart, 2)
    set_mode(cast, "centralized")
    decision = decide(cast.crew)
    assert (decision["destination"], decision["needs_order"]) == (None, True)
    assert confirm(cast.crew, decision, "heart").status_code == 409
    request = ask(cast, decision, proposed="mercy")
    assert (request.status_code, ask(cast, decision).status_code) == (201, 409)
    assert ("routing_request" in alarms(cast.on_call), pages(cast.on_call, about="Abdominal")) == (True, [])

    desk = browser(cast.on_call).get("/on-call/").text
    for said in ("50 years, female", "Abdominal pain", "Bakersfield, downtown", "The crew recommends Mercy Hospital"):
        assert said in desk
    assert "Minutes: highway estimate." in desk
    assert desk.index('value="heart"') < desk.index('value="mercy"')
    assert [answer(cast, request, "order", hospital="memorial").status_code for _ in "12"] == [200, 409]
    assert "GO TO Bakersfield Memorial Hospital" in pages(cast.crew, "routing_order")[0]
    assert api(cast.crew).get(f"/api/v1/decisions/{decision['id']}/").json()["destination"] == "memorial"
    assert confirm(cast.crew, decision, "heart").status_code == 400
    assert confirm(cast.crew, decision, "memorial").status_code == 201
    assert (pages(cast.on_call, "departure"), "routing_request" in alarms(cast.on_call)) == ([], False)


def test_no_order_goes_to_a_closed_hospital_or_sends_an_aircraft_where_it_cannot_land(cast):
    set_mode(cast, "centralized")
    close(cast, cast.heart)
    request = ask(cast, decide(cast.crew, air=True))
    assert [answer(cast, request, "order", hospital=each).status_code for each in ("heart", "mercy")] == [409, 400]


def test_a_crew_in_extremis_goes_at_once_and_on_call_staff_are_told(cast):
    set_mode(cast, "centralized")
    assert confirm(cast.crew, decide(cast.crew, findings=["respiratory_arrest"])).status_code == 201
    assert "in extremis" in pages(cast.on_call, "departure")[0]


def test_an_unanswered_request_escalates_after_two_minutes_and_the_crew_can_leave_with_a_reason(later, cast):
    set_mode(cast, "centralized")
    ask(cast, decision := decide(cast.crew))
    later(1.9)
    assert pages(cast.admin, "routing_request") == []
    later(0.1)
    later(0)
    assert len(pages(cast.admin, "routing_request", about="UNANSWERED")) == 1
    assert confirm(cast.crew, decision, "mercy", reason="No answer").status_code == 201
    assert (RoutingRequest.objects.get().state, len(pages(cast.on_call, about="with no order"))) == ("withdrawn", 1)


def test_ending_centralized_routing_releases_a_waiting_crew(cast):
    set_mode(cast, "centralized")
    ask(cast, decision := decide(cast.crew, requested="mercy"))
    set_mode(cast, "normal")
    assert "Confirm the destination yourself" in pages(cast.crew, "routing_order")[0]
    assert confirm(cast.crew, decision, "mercy").status_code == 201


def test_a_closure_under_centralized_routing_asks_for_a_new_order(cast):
    transport = start(cast)
    set_mode(cast, "centralized")
    close(cast, cast.mercy)
    tasks.reroute()
    api(cast.on_call).post(f"{REQUESTS}{RoutingRequest.objects.get().pk}/order/", {"hospital": "heart"})
    assert act(cast.crew, transport, "divert", hospital="heart").json()["hospital"] == "heart"


@pytest.mark.parametrize(("step", "body", "status"), [("grant", {}, 201), ("refuse", {"reason": "Too far"}, 409)])
def test_leaving_the_county_needs_an_exception(cast, step, body, status):
    decision = decide(cast.crew)
    leave = {"decision": decision["id"], "hospital": None, "reason": "The physician asks"}
    request = api(cast.crew).post(f"{REQUESTS}out-of-county/", {"decision": decision["id"], **EXCEPTION})
    assert api(cast.crew).post("/api/v1/transports/", leave).status_code == 409
    assert answer(cast, request, "order", hospital="mercy").status_code == 409
    answer(cast, request, step, **body)
    assert alarms(cast.crew) == ["routing_order"]
    assert api(cast.crew).post("/api/v1/transports/", leave).status_code == status
    assert [each.destination for each in Transport.objects.all()] == ["Hand centre"] * (step == "grant")


def test_a_trip_that_decides_again_still_holds_its_turn(cast):
    set_mode(cast, "rotation")
    confirm(cast.crew, decide(cast.crew))
    confirm(cast.crew, decide(cast.crew))
    again, before = act(cast.crew, Transport.objects.earliest("pk"), "decisions", **ADULT).json(), queue(cast)
    assert (confirm(cast.crew, again).json()["hospital"], queue(cast)) == ("san-joaquin", before)


def again(cast, trip):
    return {"id": recommend(actor=cast.crew, question=ADULT, transport=trip).pk}


def test_a_trip_has_one_waiting_request_however_often_it_is_asked_about(cast):
    trip = start(cast)
    set_mode(cast, "centralized")
    first, latest = ask(cast, again(cast, trip)), again(cast, trip)
    second = ask(cast, latest, impression="Now vomiting")
    waiting = RoutingRequest.objects.get()
    assert (second.json()["id"], waiting.decision_id, waiting.impression) == (
        first.json()["id"],
        latest["id"],
        "Now vomiting",
    )
    answer(cast, first, "order", hospital="heart")
    assert confirm(cast.crew, latest, "heart").json()["hospital"] == "heart"


def test_an_order_that_was_never_taken_up_gives_way_to_a_later_one(cast):
    set_mode(cast, "centralized")
    earlier, later = decide(cast.crew), decide(cast.crew, categories=["trauma"])
    answer(cast, ask(cast, earlier), "order", hospital="heart")
    answer(cast, ask(cast, later), "order", hospital="kern-medical")
    assert (len(alarms(cast.crew, "GO TO Bakersfield Heart")), len(alarms(cast.crew, "GO TO Kern Medical"))) == (0, 1)
    assert "A later order sends this unit to Kern Medical." in confirm(cast.crew, earlier, "heart").text


def test_a_crew_whose_ordered_hospital_will_not_do_does_not_type_its_impression_again(cast):
    set_mode(cast, "centralized")
    answer(cast, ask(cast, decision := decide(cast.crew)), "order", hospital="heart")
    trip = Transport.objects.get(pk=confirm(cast.crew, decision, "heart").json()["id"])
    address = f"/decisions/{again(cast, trip)['id']}/"
    assert 'value="Abdominal pain"' in browser(cast.crew).get(address).text
    assert "As EMS staff you need no order" in browser(cast.on_call).get(address).text


def test_each_choice_for_an_order_says_what_might_make_it_wrong(cast):
    set_mode(cast, "centralized")
    api(cast.on_call).post("/api/v1/hospitals/kern-medical/advisories/", {"text": "CT scanner down"})
    api(cast.nurse).post("/api/v1/hospitals/mercy/closures/", {"reason": "Flood"})
    ask(cast, decide(cast.crew, categories=["trauma"]))
    (entry,) = queue_entries(RoutingRequest.objects.all())
    said = {each["slug"]: " ".join(each["cautions"]) for each in entry["options"]}
    assert (said["kern-medical"], "Trauma" in said["heart"], "It asks to close" in said["mercy"]) == (
        "CT scanner down",
        True,
        True,
    )
    assert "Kern Medical: CT scanner down" in browser(cast.on_call).get("/on-call/").text
