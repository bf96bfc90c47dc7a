"""One order for everything that waits, with each event said once."""

import re

import pytest
from django.db import connection
from django.template import engines
from django.test.utils import CaptureQueriesContext

from edstatus.attention.feeds import frames
from edstatus.attention.selectors import on_call_queue, waiting_for
from edstatus.hospitals.services.closures import request_closure
from edstatus.hospitals.services.statuses import set_status
from edstatus.inbox.services import raise_alarm
from tests.support.attention import audiences_of, pushed, sounding
from tests.support.cast import DOWNTOWN, act, api, browser, close, crewed, on_board, report, start
from tests.support.counties import install

ARREST = {"findings": ["cardiopulmonary_arrest"]}


def kinds(items):
    return [each.kind for each in items]


def declare(cast, **more):
    body = {"title": "Bus crash", "patients": {"minor": 6}, "location": DOWNTOWN}
    return api(cast.supervisor).post("/api/v1/med-alerts/", body | more).json()["id"]


def test_alarms_are_ranked_by_harm_and_then_by_time_waited(later, cast):
    later(1)
    declare(cast)
    raise_alarm([cast.nurse], "news", "From an app that ranks nothing.", alarm="unheard-of:1", link="")
    strokes = []
    for _ in range(2):
        later(1)
        strokes.append(start(cast, crew=crewed(cast), categories=["stroke"]))
    later(1)
    arrest = start(cast, **ARREST)
    alarms = sounding(cast.nurse)
    assert [each.subject for each in alarms[:3]] == [f"inbound:{each.pk}" for each in (arrest, *strokes)]
    assert kinds(alarms[3:]) == ["poll", "unheard-of"]
    assert alarms[0].title == "Medic 1 is inbound: cardiopulmonary arrest."


def test_a_closure_is_one_alarm_for_a_crew_bound_there_and_turning_away_answers_it(later, cast):
    trip, elsewhere = start(cast), crewed(cast)
    close(cast, cast.mercy)
    later(0)
    [alarm] = sounding(cast.crew)
    assert (alarm.kind, len(alarm.pages), alarm.actions[0].label) == ("reroute", 2, "Reroute")
    assert kinds(sounding(elsewhere)) == ["closed"]

    assert (
        act(
            cast.crew, trip, "divert", decision=trip.second_thoughts.get().pk, hospital="heart", reason="Nearer"
        ).status_code
        == 200
    )
    assert (sounding(cast.crew), kinds(sounding(elsewhere))) == ([], ["closed"])
    assert "CLOSED: Mercy Hospital" in pushed(cast.crew)[0]


def test_a_request_to_close_is_for_that_hospital_and_ems_staff_alone(cast):
    request_closure(actor=cast.nurse, hospital=cast.mercy, reason="Flood")
    told = [
        name
        for name in vars(cast)
        if hasattr(getattr(cast, name), "role") and "closure-asked" in kinds(waiting_for(getattr(cast, name)))
    ]
    assert told == ["nurse", "on_call", "admin", "wall"]
    assert [each.label for each in sounding(cast.on_call)[0].actions] == ["Approve", "Deny"]
    assert sounding(cast.admin) == []  # not on call, so not paged


def test_an_ed_is_told_of_its_own_ambulances_only_and_chimes_once_for_each_change(later, cast):
    trip = start(cast)
    first = re.findall('data-chime="(.+?)"', pushed(cast.nurse)[0])
    assert (len(first), "Medic 1" in pushed(cast.other_nurse)[0]) == (1, False)
    later(3)
    assert ("Medic 1: inbound" in pushed(cast.nurse)[0], "data-chime" in pushed(cast.nurse)[0]) == (True, False)
    act(cast.crew, trip, "cancel", reason="Refused")
    assert re.search(r"data-chime.*Medic 1: no longer coming", pushed(cast.nurse)[0], re.DOTALL)


@pytest.mark.parametrize("who", ["nurse", "crew", "on_call", "wall", "dispatcher"])
def test_a_page_is_drawn_with_the_frame_that_the_stream_would_send(later, cast, who):
    declare(cast), start(cast, **ARREST), close(cast, cast.heart)
    user = getattr(cast, who)
    strip, alarms = pushed(user)
    page = browser(user).get("/board/").text.replace(" data-said", "")
    assert alarms
    assert strip in page
    assert "".join(alarms) in page


def test_what_a_page_shows_for_itself_is_left_unsaid_from_the_first_paint(cast, rf):
    close(cast, cast.heart)
    request = rf.get("/board/")
    request.user = cast.crew

    def drawn(main):
        page = engines["django"].from_string(f'{{% extends "base.html" %}}{{% block main %}}{main}{{% endblock %}}')
        html = page.render(request=request)
        return html.count(" data-said"), re.search(r'id="more-alarms".*?>(.*?)<', html)[1]

    assert drawn("<p>Something else</p>") == (1, "")  # the alarm says it, so the strip does not
    assert drawn(f'<p data-shows="closed:{cast.heart.pk}">Closed</p>') == (2, "1 sounding")


def test_a_thousand_screens_take_no_more_queries_than_three(cast, django_user_model):
    declare(cast)

    def queries(users):
        audiences = audiences_of(*users)
        with CaptureQueriesContext(connection) as made:
            sent = list(frames(audiences))
        return len(made), {id(items) for channel, items in sent if channel.field == "alarms" and items}

    crews = django_user_model.objects.bulk_create(
        django_user_model(username=f"crew-{n}", role="crew", organization=cast.provider) for n in range(1000)
    )
    close(cast, cast.heart)
    few, many = (queries([cast.nurse, cast.on_call, *crews[:n]]) for n in (1, 1000))
    assert many[0] == few[0]
    assert len(many[1]) == len(few[1]), "the crews share one drawing of their alarm"


def test_the_on_call_queue_ranks_everything_that_waits_for_ems_staff(later, cast):
    api(cast.crew).post("/api/v1/contacts/", {"text": "Thank you", "urgent": False})
    trip = start(cast)
    act(cast.crew, trip, "arrive")
    later(241)  # no worker runs here, so paging has stalled
    for hospital in type(cast.mercy).objects.exclude(pk=cast.heart.pk):
        report(cast.on_call, hospital)
    request_closure(actor=cast.nurse, hospital=cast.mercy, reason="Flood")
    later(1)
    declare(cast)
    queue = [each for each in on_call_queue() if each.kind != "unreachable"]
    assert kinds(queue) == ["closure-asked", "paging", "never_event", "declared", "overdue", "contact"]
    assert all(each.actions for each in queue)


def test_an_ed_counts_as_attended_only_while_a_screen_of_its_own_can_sound(later, cast):
    assert not on_board(cast)["attended"]
    assert browser(cast.nurse).post("/earshot/").status_code == 204
    assert (on_board(cast)["attended"], on_board(cast, "heart")["attended"]) == (True, False)
    later(1)
    assert not on_board(cast)["attended"]


@pytest.mark.parametrize(("step", "state"), [("approve", "in_force"), ("deny", "denied")])
def test_a_request_for_a_status_is_answered_from_the_queue(db, step, state):
    cast = install("bay", ('label = "Diversion"\n', 'label = "Diversion"\nneeds_approval = true\n'))
    spell = set_status(actor=cast.nurse[1], hospital=cast.hospital[1], status="diversion")
    officer, address = browser(cast.on_call), f"/status-requests/{spell.pk}/{step}/"
    assert address in officer.get("/on-call/").text
    desk = officer.post(address, {"reason": "All are as busy"}, follow=True).text
    spell.refresh_from_db()
    assert (spell.state, address in desk, "status-asked" in kinds(sounding(cast.on_call))) == (state, False, False)


def test_the_queue_does_not_say_that_nothing_is_waiting_above_a_closed_hospital(cast):
    for hospital in type(cast.mercy).objects.all():
        report(cast.on_call, hospital)
    close(cast, cast.heart)
    desk = browser(cast.on_call).get("/on-call/").text
    assert "Lift the closure" in desk
    assert "Nothing urgent is waiting" in desk
    assert "Nothing is waiting" not in desk
