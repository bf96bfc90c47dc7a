"""What on-call staff are told before they close a hospital."""

from destinations.transports.closing import effects_of_closing
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.services.closures import request_closure
from tests.support.cast import act, browser, close, crewed, start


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
