"""What on-call staff are told before they close a hospital, and after."""

from destinations.transports.closing import effects_of_closing
from destinations.transports.services.delays import set_contacts
from edstatus.accounts.models import User
from edstatus.accounts.roles import Role
from edstatus.attention.selectors import on_call_queue
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.services.closures import request_closure, withdraw_closure
from tests.support.cast import act, api, browser, close, confirm, crewed, decide, make_user, start


def test_it_names_who_is_on_the_way_with_the_urgent_first_and_counts_those_at_the_door(cast, kern):
    routine, at_the_door = start(cast), crewed(cast)
    urgent = start(cast, crew=crewed(cast), categories=["stroke"])
    act(at_the_door, start(cast, crew=at_the_door), "arrive")
    start(cast, "heart", crew=crewed(cast))
    effects = effects_of_closing(cast.mercy, kern)
    assert (effects.on_the_way, effects.units_on_the_way, effects.units_waiting) == ([urgent, routine], 2, 1)


def test_a_list_is_lost_only_with_its_last_open_hospital(cast, kern):
    stemi = next(each for each in kern.categories if each.key == "stemi")
    *others, last_but_one, last = Hospital.objects.filter(slug__in=stemi.hospitals)
    for each in others:
        close(cast, each)
    effects = effects_of_closing(last, kern)
    assert ((stemi.label, last_but_one.name) in effects.down_to_one, stemi.label in effects.lost) == (True, False)

    close(cast, last_but_one)
    closure = request_closure(actor=cast.on_call, hospital=last, reason="Flood")
    assert stemi.label in effects_of_closing(last, kern).lost
    assert "No hospital will be left for" in browser(cast.on_call).get(f"/closures/{closure.pk}/approve/").text


def heading():
    return [(each.title, each.detail, bool(each.phone)) for each in on_call_queue() if each.kind == "heading"]


def test_the_queue_leads_with_those_still_heading_to_a_closed_hospital_until_the_last_has_turned(cast, kern):
    reached, silent = start(cast), start(cast, crew=crewed(cast), categories=["stroke"])
    User.objects.filter(pk=silent.started_by_id).update(email="")
    assert (heading(), effects_of_closing(cast.mercy, kern).out_of_reach) == ([], [silent.unit.name])

    close(cast, cast.mercy)
    untold = f"Cannot be paged: {silent.unit.name}. Have {kern.fallback_name} radio them:"
    both = "2 ambulances are bound for a closed ED"
    assert heading() == [(both, f"Mercy Hospital. Paged, and yet to turn: {reached.unit.name}. {untold}", True)]
    assert on_call_queue()[0].title == both

    act(reached.started_by, reached, "cancel", reason="Refused")
    assert heading() == [(f"{silent.unit.name} is bound for a closed ED", f"Mercy Hospital. {untold}", True)]
    act(silent.started_by, silent, "arrive")
    assert heading() == []


def test_a_crew_that_chose_a_closed_hospital_knowingly_is_not_chased(cast):
    close(cast, cast.mercy)
    chosen = confirm(cast.crew, decide(cast.crew), "mercy", reason="Arrest at its door", confirm_closed=True)
    assert (chosen.status_code, heading()) == (201, [])


def test_the_approval_page_gives_the_eds_number_and_says_when_the_request_is_withdrawn(cast):
    set_contacts(actor=cast.nurse, hospital=cast.mercy, ed_phone="661-555-0142")
    closure = request_closure(actor=cast.nurse, hospital=cast.mercy, reason="Flood")
    officer, address = browser(cast.on_call), f"/closures/{closure.pk}/approve/"
    assert "661-555-0142" in (page := officer.get(address).text)
    assert "This request was" not in page
    withdraw_closure(actor=cast.nurse, closure=closure)
    assert "This request was withdrawn" in officer.get(address).text


def test_a_hospitals_wall_says_beside_its_ambulances_that_it_is_closed(cast):
    wall = browser(make_user("mercy-wall", Role.WALL, cast.mercy))
    assert "own-closure" not in wall.get("/", follow=True).text
    close(cast, cast.mercy)
    assert '<p class="own-closure">Mercy Hospital is CLOSED' in wall.get("/", follow=True).text


def test_a_crew_that_chose_a_closed_hospital_is_never_told_that_it_is_still_open(cast, later):
    close(cast, cast.mercy)
    trip = confirm(cast.crew, decide(cast.crew), "mercy", reason="Arrest at its door", confirm_closed=True).json()["id"]
    later(1)
    assert api(cast.nurse).post("/api/v1/hospitals/mercy/advisories/", {"text": "No power"}).status_code == 201
    assert "still open" not in browser(cast.crew).get(f"/transports/{trip}/").text
