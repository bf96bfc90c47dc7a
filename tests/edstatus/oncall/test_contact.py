from datetime import UTC, datetime

import pytest

from tests.support.cast import alarms, api, browser, pages

WEDNESDAY_3_AM = datetime(2027, 1, 6, 11, 0, tzinfo=UTC)


@pytest.fixture(autouse=True)
def night(later, time_machine):
    time_machine.move_to(WEDNESDAY_3_AM, tick=False)


def contact(cast, urgent):
    body = {"text": "Radio is down", "urgent": urgent, "call_back": "555-0123"}
    return api(cast.nurse).post("/api/v1/contacts/", body).json()["id"]


def test_an_urgent_message_pages_at_night_and_sounds_until_handled(cast):
    pk = contact(cast, urgent=True)
    assert pages(cast.on_call) == ["URGENT from Nurse, Mercy Hospital: Radio is down. Call 555-0123. [03:00]"]
    assert alarms(cast.on_call) == ["contact"]
    assert [api(cast.on_call).post(f"/api/v1/contacts/{pk}/handled/").status_code for _ in "12"] == [200, 409]
    assert alarms(cast.on_call) == []
    assert "Handled by On-call" in browser(cast.nurse).get("/contact/").text


def test_a_routine_message_waits_for_business_hours(cast, later):
    page = browser(cast.nurse).post("/contact/", {"text": "A question", "urgent": "no"}, follow=True)
    assert "when business hours begin: 08:00" in page.text
    later(299)
    assert pages(cast.on_call, "contact") == []
    later(1)
    later(1)
    assert (len(pages(cast.on_call, "contact")), "contact" in alarms(cast.on_call)) == (1, False)
    contact(cast, urgent=False)
    assert len(pages(cast.on_call, "contact")) == 2


def test_a_routine_message_that_was_handled_early_pages_nobody(cast, later):
    api(cast.on_call).post(f"/api/v1/contacts/{contact(cast, urgent=False)}/handled/")
    later(400)
    assert pages(cast.on_call, "contact") == []


def test_a_message_is_for_its_sender_and_ems_staff(cast):
    contact(cast, urgent=True)
    seen = [len(api(user).get("/api/v1/contacts/").json()["results"]) for user in (cast.nurse, cast.admin, cast.crew)]
    assert seen == [1, 1, 0]
