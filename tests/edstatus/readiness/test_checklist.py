from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from edstatus.core.models import Installation
from edstatus.county.selectors import current_version
from edstatus.county.services import load_version
from edstatus.readiness import statements
from edstatus.readiness.checklist import checklist
from edstatus.readiness.models import Confirmation
from tests.support.cast import api, browser
from tests.support.paging import drain


def lacks(about):
    (check,) = (each for each in checklist() if about in each.title)
    return " ".join(each.text for each in check.lacks)


def change(cast, old, new):
    version = current_version()
    load_version(actor=cast.admin, text=version.text.replace(old, new, 1), replaces=version.number)


def confirm(cast, page, which, by="The medical director"):
    return browser(cast.admin).post(f"/checklist/{page}/", {"confirmed": [e.key for e in which], "confirmed_by": by})


def test_doctor_fails_while_anything_essential_is_missing_and_says_where_to_go(cast):
    Installation.objects.create(demo=False)
    with pytest.raises(CommandError, match="Not ready"):
        call_command("doctor", stdout=(said := StringIO()))
    assert "The fallback number is a placeholder: 661-555-0100. See /county/numbers/" in said.getvalue()
    assert "advised  An outside monitor" in said.getvalue()


def test_only_an_administrators_first_page_has_the_checklist(cast):
    shown = ["Go-live checklist" in browser(each).get("/", follow=True).text for each in (cast.admin, cast.on_call)]
    assert shown == [True, False]


def test_dispatchs_pagers_count_only_while_dispatch_is_on(cast):
    change(cast, '"661-555-0100"', '"4100"')
    assert lacks("numbers are real") == ""
    change(cast, 'plan = "none"', 'plan = "rice"')
    assert "group's pager is a placeholder" in lacks("numbers are real")


def test_a_helipad_that_changes_must_be_confirmed_again(cast):
    confirm(cast, "helipads", statements.helipads())
    assert lacks("helipad") == ""
    change(cast, "helipad = true", "helipad = false")
    assert [each.text for each in statements.unconfirmed(statements.helipads())] == [
        "San Joaquin Community Hospital has no helipad in use"
    ]


def test_each_reading_is_recorded_with_who_confirmed_it(cast):
    first, *rest = statements.readings()
    assert (first.group, first.about.startswith("App. 2: "), len(rest) > 40) == ("The score", True, True)
    assert confirm(cast, "readings", [first], by=" ").status_code == confirm(cast, "readings", []).status_code == 400
    confirm(cast, "readings", [first], by="Medical <director>")
    assert lacks("medical director") == f"Readings still to confirm: {len(rest)}."
    assert "by Medical &lt;director&gt;" in browser(cast.admin).get("/checklist/readings/").text
    confirm(cast, "readings", [first, *rest])
    assert (lacks("medical director"), Confirmation.objects.count()) == ("", len(rest) + 1)


def test_accounts_phones_and_the_roster_follow_the_real_state(cast):
    assert ("Mercy Hospital," in lacks("an account"), "Kern Medical" in lacks("an account")) == (False, True)
    assert "cannot call Mercy Hospital." in lacks("a phone number")
    api(cast.nurse).put("/api/v1/hospitals/mercy/phones/", {"ed_phone": "661-555-0151"})
    assert "cannot call Mercy Hospital." not in lacks("a phone number")
    assert lacks("officer") == ""
    api(cast.on_call).patch("/api/v1/me/paging/", {"email": "never"})
    assert "cannot be paged" in lacks("officer")
    cast.duty.delete()
    assert lacks("roster").startswith("Nobody is on call from ")


def test_a_test_page_counts_only_once_it_has_left(cast):
    api(cast.admin).post("/api/v1/me/paging/test/")
    assert lacks("test page")
    drain()
    assert not lacks("test page")


def test_a_fallback_number_that_lacks_a_digit_is_not_taken_for_a_real_one(cast):
    change(cast, 'fallback_phone = "661-555-0100"', 'fallback_phone = "661-555-014"')
    assert "The fallback number is 661-555-014. No phone has this number." in lacks("phone numbers are real")
