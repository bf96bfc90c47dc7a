"""Changing the county through its forms, and what the preview says that a change would have done."""

from datetime import date
from difflib import ndiff

import pytest
from lxml import html

from edstatus.county import loader
from edstatus.county.editing import Draft
from edstatus.county.selectors import current_county, current_version
from tests.support.cast import api, at, browser, close, decide, report

KERN = loader.KERN.read_text()
WASCO = {"name": "Wasco Général <b>", "latitude": 35.594, "longitude": -119.341, "helipad": False}


def edit(cast, page, **changes):
    """Send the form as it opened, but for these changes."""
    admin = browser(cast.admin)
    pairs = html.fromstring(admin.get(f"/county/{page}/").text).get_element_by_id("form").form_values()
    opened = {name: [value for each, value in pairs if each == name] for name, _ in pairs}
    return admin.post(f"/county/{page}/", opened | changes)


def put_in_force(cast, preview):
    assert browser(cast.admin).post("/county/load/", preview.context["form"].initial).status_code == 302
    return current_county()


def comments(text):
    return [each for each in text.splitlines() if each.startswith("#")]


@pytest.mark.parametrize("page", ["numbers", "hospitals/mercy", "designations", "rotation", "intervals", "hours"])
def test_a_form_that_is_sent_as_it_opened_changes_nothing(cast, page):
    assert "Nothing: it says the same" in edit(cast, page).text


def test_the_fallback_number_changes_one_line_and_only_after_the_preview(cast):
    preview = edit(cast, "numbers", fallback_phone="661-555-0199")
    assert current_county().fallback_phone == "661-555-0100"
    put_in_force(cast, preview)
    changed = [each for each in ndiff(KERN.splitlines(), current_version().text.splitlines()) if each[0] in "+-"]
    assert changed == ['- fallback_phone = "661-555-0100"', '+ fallback_phone = "661-555-0199"']


def test_a_hospital_is_added_above_the_next_parts_heading_and_removed_without_a_trace(cast):
    added = put_in_force(cast, edit(cast, "new-hospital", **WASCO)).hospitals[-1]
    assert (added.slug, added.name, added.metro) == ("wasco-general-b", WASCO["name"], False)
    text = current_version().text
    after = KERN[KERN.rindex("[[hospitals]]") :].partition("\n\n")[2][:60]
    assert (comments(text), text.index(added.slug) < text.index(after)) == (comments(KERN), True)
    put_in_force(cast, edit(cast, f"hospitals/{added.slug}", remove=""))
    assert current_version().text == KERN


def test_a_hospital_that_is_moved_out_of_the_metro_area_is_marked_so(cast):
    mercy = put_in_force(cast, edit(cast, "hospitals/mercy", **WASCO | {"helipad": True})).by_slug["mercy"]
    assert (mercy.metro, mercy.helipad, mercy.aliases) == (False, True, ("Mercy Hospital - Bakersfield",))


def test_a_removed_hospital_leaves_the_rotation_and_every_list(cast):
    county = put_in_force(cast, edit(cast, "hospitals/heart", remove=""))
    listed = {slug for each in county.categories for slug in each.hospitals}
    assert "heart" not in {*county.by_slug, *county.rotation, *listed}


def test_designations_rotation_intervals_and_holidays(cast):
    put_in_force(cast, edit(cast, "designations", on_trauma=["mercy", "kern-medical"]))
    put_in_force(cast, edit(cast, "rotation", turn_1="mercy", turn_2="san-joaquin", turn_6=""))
    put_in_force(cast, edit(cast, "intervals", update_minutes="90"))
    county = put_in_force(cast, edit(cast, "hours", holidays="7/5/2027\r\n\r\n2027-01-01", closes="16:30"))
    assert county.categories[0].hospitals == ("kern-medical", "mercy")
    assert county.rotation == ("mercy", "san-joaquin", "memorial", "kern-medical", "heart")
    assert (county.intervals.update_minutes, str(county.business_hours.closes)) == (90, "16:30:00")
    assert county.business_hours.holidays == (date(2027, 1, 1), date(2027, 7, 5))
    assert comments(current_version().text) == comments(KERN)


@pytest.mark.parametrize(
    ("page", "typed", "said"),
    [
        ("numbers", {"fallback_phone": "ask dispatch"}, "Enter the number in digits"),
        ("numbers", {"fallback_phone": "661-555-014"}, "No phone has this number"),
        ("numbers", {"fallback_phone": "555-0143"}, "Enter the area code too"),
        ("rotation", {"turn_2": "san-joaquin"}, "has an earlier turn"),
        ("intervals", {"update_minutes": "500"}, "must count at least until"),
        ("hours", {"holidays": "Easter"}, "it is not a date"),
        ("new-hospital", WASCO | {"longitude": "119.341"}, "-119.341"),
        ("new-hospital", WASCO | {"name": "Mercy Hospital"}, "is used twice"),
        ("new-hospital", WASCO | {"latitude": "nan"}, "Enter a number"),
    ],
)
def test_a_slip_is_named_and_what_was_typed_is_kept(cast, page, typed, said):
    answer = edit(cast, page, **typed)
    assert (answer.status_code, said in answer.text, ", line " in answer.text) == (400, True, False)
    assert all(answer.context["form"][name].value() == str(value) for name, value in typed.items())


def test_a_form_opened_before_someone_elses_change_cannot_undo_it(cast):
    put_in_force(cast, edit(cast, "intervals", update_minutes="90"))
    assert edit(cast, "intervals", based_on=1, update_minutes="120").status_code == 409
    assert [edit(cast, "intervals", based_on=each).status_code for each in (3, 10**30)] == [409, 409]


def test_someone_elses_change_to_another_part_costs_no_typing_and_is_kept(cast):
    admin, overtaken = browser(cast.admin), edit(cast, "intervals", update_minutes="90")
    put_in_force(cast, edit(cast, "numbers", fallback_phone="661-555-0199"))
    sent = overtaken.context["form"].initial | {"edit": overtaken.context["edit"]}
    back = admin.post("/county/load/", sent, follow=True)
    assert "Preview yours again" in back.text
    again = dict(html.fromstring(back.text).get_element_by_id("form").form_values())
    county = put_in_force(cast, admin.post("/county/intervals/", again))
    assert (county.intervals.update_minutes, county.fallback_phone) == (90, "661-555-0199")


def test_a_preview_warns_of_a_list_left_empty_and_leads_back_to_the_form_as_it_was_filled_in(cast):
    preview = edit(cast, "designations", on_trauma=[], on_stemi=["mercy", "heart"])
    assert "No hospital would be on the Trauma list" in preview.text
    form = browser(cast.admin).get(preview.context["edit"]).context["form"]
    assert (form["on_trauma"].value(), form["on_stemi"].value()) == ([], ["mercy", "heart"])


@pytest.mark.parametrize("name", ["bay", "basin"])
def test_a_table_that_the_file_left_out_is_added_with_only_what_changed(name):
    draft = Draft(loader.SHIPPED[name].read_text())
    draft.set({"holidays": [date(2027, 1, 1)], "days": ["mon", "tue", "wed", "thu", "fri"]}, "business_hours")
    draft.set({"rotation": [f"{name}-2"]})
    draft.add_hospital({"name": "New", "helipad": True, **draft.county.places[0].model_dump(exclude={"name"})})
    county = loader.parse_new(draft.text)
    assert (county.business_hours.holidays, county.rotation) == ((date(2027, 1, 1),), (f"{name}-2",))
    assert ("new" in county.by_slug, '"mon"' in draft.text) == (True, False)


def test_the_preview_says_which_recent_decisions_would_change(cast, later):
    decide(cast.crew, categories=["trauma"])
    later(91 * 24 * 60)
    for _ in range(2):
        decide(cast.crew, categories=["trauma"])
    decide(cast.crew, requested="heart")
    preview = edit(cast, "designations", on_trauma=["mercy"])
    assert preview.context["replay"].moves == [("Kern Medical", "Mercy Hospital", 2)]
    assert "2 of 3 decisions would change" in preview.text
    told = api(cast.admin).post("/api/v1/county/preview/", {"text": preview.context["form"].initial["text"]}).json()
    assert (told["replay"]["changed"], told["replay"]["moves"][0]["after"]) == (2, "Mercy Hospital")
    assert "None of 3 decisions would change" in edit(cast, "numbers", fallback_name="Dispatch").text


def test_a_replay_times_a_new_hospital_and_keeps_the_board_as_it_stood(cast):
    decide(cast.crew, location=at("Wasco"), findings=["cardiopulmonary_arrest"])
    report(cast.nurse, cast.mercy, 1)
    decide(cast.crew)
    decide(cast.crew, transfer_to="mercy")
    close(cast, cast.mercy)
    (move,) = edit(cast, "new-hospital", **WASCO).context["replay"].moves
    assert (move.after, move.decisions) == (WASCO["name"], 1)
    removal = edit(cast, "hospitals/mercy", remove="").context["replay"]
    assert ([each.before for each in removal.moves], removal.unreplayable) == (["Mercy Hospital"], 1)
