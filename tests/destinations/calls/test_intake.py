"""What callers say, where that puts a call, and two calls about one patient."""

from functools import partial
from urllib.parse import unquote

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from destinations.calls import likeness, spoken
from destinations.calls.models import Call
from destinations.calls.services import duplicates, intake
from edstatus.core.errors import Conflict
from tests.support.cast import alarms, api, at_once, browser, pages

TAFT = {"latitude": 35.142, "longitude": -119.456}


@pytest.mark.parametrize(
    ("said", "age"),
    [
        ("60s", (60, "years")),
        ("late sixties", (60, "years")),
        ("seventy-two", (72, "years")),
        ("2-3", (2, "years")),
        ("45 M", (45, "years")),
        ("6 wks", (42, "days")),
        ("six weeks old", (42, "days")),
        ("18mo", (18, "months")),
        ("6-8 months", (6, "months")),
        ("1.5", (18, "months")),
        ("2 hours", (0, "days")),
        ("newborn", (0, "days")),
        ("38 weeks pregnant", None),
        ("born 1948", None),
        ("elderly", None),
    ],
)
def test_an_age_is_read_from_the_callers_words(said, age):
    assert spoken.age_in(said) == age


@pytest.mark.parametrize(
    ("said", "count"),
    [("2-3", 3), ("4 or 5", 5), ("5+", 5), ("two, maybe three", 3), ("2 adults and 3 kids", 5), ("a bus load", None)],
)
def test_a_count_is_the_most_that_the_words_could_mean(said, count):
    assert spoken.count_in(said) == count


@given(st.text() | st.text("0123456789 .-/wkmoy²٣"))
def test_any_words_give_a_number_that_can_be_stored_or_none(said):
    assert 0 <= (spoken.count_in(said) or 0) <= spoken.LARGEST
    assert 0 <= (spoken.age_in(said) or [0])[0] <= spoken.LARGEST


def test_the_crew_reads_the_callers_own_words(desk, cast):
    desk.under("pinellas")
    typed = {"address": "1 Main St", "age": "6 wks", "patients": "4-5"}
    desk.pk = browser(cast.dispatcher).post("/calls/", typed, follow=True).context["call"].pk
    desk.send("Medic 1")
    assert (desk.call.age, desk.call.age_unit, desk.now.offers_med_alert) == (42, "days", True)
    assert "Patients: 4-5." in pages(cast.crew, "call")[0]
    assert "<b>6 wks</b>" in browser(cast.crew).get(f"/calls/{desk.pk}/").text


def test_a_corrected_age_does_not_inherit_the_unit_of_the_last(desk, cast):
    desk.under("pinellas").take(age="6 wks")
    desk.update(age=45)
    assert desk.call.age_in_words == "45 years"
    desk.update(age=6, age_unit="months")
    browser(cast.dispatcher).post(f"/calls/{desk.pk}/", {"age": "7", "initial-age": "6 months"})
    assert desk.call.age_in_words == "7 years"


def test_the_api_takes_numbers_as_before_and_words_too(desk, cast):
    desk.under("pinellas")
    post = partial(api(cast.dispatcher).post, "/api/v1/calls/")
    sent = [{"age": 6, "age_unit": "months", "patients": 0}, {"age": "60s", "patients": "2-3"}]
    got = [post({"address": "1 Main St"} | each).json()["details"] for each in sent]
    names = ("age", "age_unit", "age_said", "patients", "patients_said")
    assert [[each[name] for name in names] for each in got] == [
        [6, "months", "", 0, ""],
        [60, "years", "60s", 3, "2-3"],
    ]


def test_a_long_story_is_kept_whole_and_the_callers_name_stays_out_of_the_log(desk):
    story = "He was shouting. " * 20 + "Now he has a gun"
    desk.under("pinellas").take(complaint=story, hazards=story, caller="Private " * 20)
    assert (story in desk.now.warnings, desk.call.entries.get(kind="note").text) == (True, story)
    assert "The caller is saved to 100 characters" in desk.refusal
    assert not desk.call.entries.filter(text__contains="Private")


def test_a_caller_who_hangs_up_before_saying_where_is_still_a_call(desk, cast):
    assert desk.under("pinellas").take(address="", place="", complaint="Screaming").call.waiting_for == "No unit sent"
    with pytest.raises(ValidationError, match="anything else that the caller has said"):
        intake.take_call(actor=cast.dispatcher, details={"address": " "})


def test_a_page_holds_the_end_of_the_complaint_and_the_notes(desk, cast):
    desk.under("pinellas").take(complaint="Her husband fell in the kitchen, and outside is a man with a gun")
    desk.do(intake.add_note, text="Use the back door")
    desk.send()
    assert "man with a gun Use the back door" in pages(cast.crew, "call")[0]


# Where it is


@pytest.mark.parametrize(
    ("details", "goes_to"),
    [
        ({"place": "Taft"}, "100 Main St, Taft, Kern County"),
        ({"place": "Taft", "address": "100 Main St, Taft"}, "100 Main St, Taft, Kern County"),
        ({"place": "Bakersfield, east"}, "100 Main St, Bakersfield, Kern County"),
        ({"place": "Mercy Hospital"}, "100 Main St, Bakersfield, Kern County"),
        ({"place": "Taft", "address": "1.5, 2.5 miles on"}, "1.5, 2.5 miles on, Taft, Kern County"),
        ({"place": "", "address": "Field at 35.14, -119.45"}, "35.14,-119.45"),
        (TAFT, "35.142,-119.456"),
    ],
)
def test_navigate_keeps_the_town(desk, cast, details, goes_to):
    desk.under("pinellas").take(**{"address": "100 Main St"} | details)
    desk.send("Medic 1")
    assert unquote(browser(cast.crew).get(f"/calls/{desk.pk}/").context["directions"]).endswith(f"={goes_to}")


@pytest.mark.parametrize(
    ("address", "near", "latitude"),
    [
        ("100 main street taft", "", 35.142),
        ("100 Main St, Delano, back door", "", 35.769),
        ("100 Main St", "Taft", 35.142),
        ("7 Oak Ln", "", 35.594),
        ("100 Main St", "", None),  # two towns have one
        ("7 Oak Lane, Arvin", "", None),
        ("7 Oak Lane", "Arvin", None),
        ("100 Main St W", "Taft", None),
    ],
)
def test_a_typed_address_places_the_call_only_when_there_is_no_doubt(listed, address, near, latitude):
    call = listed.take(address=address, place=near).call
    assert (call.point.latitude if call.located_by else None) == latitude


def test_an_exact_position_outlives_a_remark_but_not_its_address(listed):
    listed.take(address="100 Main St, Taft", place="Delano", **TAFT)
    assert (listed.call.located_by, listed.call.place) == ("address", "")
    listed.update(address="100 Main St, Taft round the back", complaint="Fall")
    assert listed.call.position == TAFT
    listed.update(address="12 Unlisted Rd")
    assert (listed.call.position, listed.call.located_by) == (None, "")


def test_a_tap_on_the_map_moves_the_call_and_tells_its_crew(desk, cast):
    desk.under("pinellas").take(address="")
    desk.send()
    desk.update(**TAFT)
    assert "at map point 35.1420, -119.4560" in pages(cast.crew, "call")[-1]
    desk.update(address="The oil field", place="Taft")
    assert desk.call.position == TAFT
    desk.update(place="Delano")
    assert (desk.call.located_by, desk.call.location) == ("", "The oil field, near Delano")


@pytest.mark.parametrize("position", [{"latitude": 35.1, "longitude": 119.4}, {"latitude": 35.1}])
def test_a_position_that_cannot_be_right_is_left_out_with_a_warning(desk, position):
    desk.under("pinellas").take(**position)
    assert ("position was not saved" in desk.refusal, desk.call.located_by) == (True, "")


# Two calls, one patient


@pytest.mark.parametrize(
    ("second", "shared"),
    [
        ({"address": "100 n. main street, upstairs"}, [["address"]]),
        ({"callback": "5550142"}, [["number"]]),
        ({"address": "100 N Main St", "callback": "+1 661 555 0142 (cell)"}, [["address", "number"]]),
        ({"latitude": 35.1423, "longitude": -119.456}, [["scene"]]),
        ({"address": "100 N Main St", "place": "Delano"}, []),
        ({"callback": "805-555-0142"}, []),
        ({"address": ""}, []),
    ],
)
def test_a_second_call_from_one_address_or_number_raises_a_warning(desk, second, shared):
    desk.under("pinellas").take(address="100 N Main St", place="Taft", callback="(661) 555-0142", **TAFT)
    desk.take(**{"place": "Taft"} | second)
    assert [each.shared for each in likeness.similar_to(desk.call)] == shared


def test_the_warning_is_for_dispatch_alone_and_lasts_an_hour_after_a_call(desk, cast, later):
    first = desk.under("pinellas").take().call
    desk.take()
    desk.send()
    address = f"/api/v1/calls/{desk.pk}/"
    assert [api(each).get(address).json()["similar"] for each in (cast.dispatcher, cast.crew)] == [[first.pk], []]
    assert f"{first} has the same address." in browser(cast.dispatcher).get(f"/calls/{desk.pk}/").text
    assert "same" not in pages(cast.crew, "call")[0]
    Call.objects.update(outcome="done")
    later(59)
    assert "now closed" in str(likeness.similar_to(desk.take().call)[0])
    Call.objects.update(outcome="done")
    later(61)
    assert likeness.similar_to(desk.take().call) == []


def test_what_the_second_caller_said_reaches_the_first_calls_crew(desk, cast):
    first = desk.under("pinellas").take(complaint="Fall").call
    desk.send()
    desk.stamp("Medic 1", "acknowledged")
    second = desk.take(breathing="no", hazards="Man with a gun", callback="555-0142").call
    with pytest.raises(Conflict, match="has Medic 1 on it"):
        duplicates.close_as_duplicate(actor=cast.dispatcher, call=first, of=second)
    browser(cast.dispatcher).post(f"/calls/{second.pk}/duplicate/", {"of": first.pk})
    page = pages(cast.crew, "call")[-1]
    assert (desk.call.outcome, alarms(cast.crew, "gun"), "Breathing: no" in page) == ("duplicate", ["call"], True)
    assert "555" not in page


def test_two_dispatchers_cannot_each_close_the_others_call_as_the_duplicate(real_commits, desk, cast):
    one, other = desk.under("pinellas").take().call, desk.take().call
    close = partial(duplicates.close_as_duplicate, actor=cast.dispatcher)
    results = at_once(partial(close, call=one, of=other), partial(close, call=other, of=one))
    assert sorted(type(each).__name__ for each in results) == ["Conflict", "NoneType"]
    assert Call.objects.filter(outcome="").count() == 1
