"""Input that is refused in one place, for every route."""

from base64 import b64encode

import pytest

from destinations.calls.models import Call
from destinations.demo.dispatch import with_plan
from edstatus.county import loader
from edstatus.county.services import load_version
from tests.support.cast import api

CENTRALIZED = '{"mode": "centralized", "reason": "Flood", "until": "%s"}'


def test_what_cannot_be_stored_or_repeated_is_refused_by_name(cast, subtests):
    for method, route, body, field in [
        ("POST", "update-alerts/", '{"hospitals": ["\\u0000"]}', "hospitals"),
        ("POST", "update-alerts/", '{"hospitals": ["\\ud800"]}', "hospitals"),
        ("POST", "update-alerts/", '{"\\ud800": 1}', "\ufffd"),
        ("POST", "update-alerts/", '{"reason": ' + "[" * 5000 + "]" * 5000 + "}", "detail"),
        ("POST", "update-alerts/", "[]", "non_field_errors"),
        ("PUT", "update-interval/", '{"minutes": 1e999}', "minutes"),
        ("PUT", "routing/", CENTRALIZED % "9999-12-31T23:59:59", "until"),
        ("PUT", "routing/", CENTRALIZED % "9999-12-30T00:00:00Z", "until"),
        ("POST", "complaints/", '{"day": "0001-01-01", "text": "Late"}', "day"),
    ]:
        with subtests.test(body[:80]):
            answer = api(cast.admin).generic(method, f"/api/v1/{route}", body, "application/json")
            assert (answer.status_code, list(answer.json())) == (400, [field])


@pytest.mark.parametrize("cursor", ["nonsense", b64encode(b"p=x").decode()])
def test_a_cursor_that_the_portal_did_not_give_is_refused(cast, cursor):
    answer = api(cast.admin).get("/api/v1/audit/", {"cursor": cursor})
    assert (answer.status_code, list(answer.json())) == (400, ["cursor"])


def test_the_description_refuses_a_version_that_would_break_its_file_name(cast):
    answer = api(cast.admin).get("/api/v1/schema/", {"version": "\r\n"})
    assert (answer.status_code, list(answer.json())) == (400, ["detail"])


def test_a_call_never_reads_no_as_a_tick_or_a_list_as_an_address(cast):
    load_version(actor=cast.admin, text=with_plan(loader.KERN.read_text(), "pinellas"), replaces=1)
    answer = api(cast.dispatcher).post("/api/v1/calls/", {"address": ["1 Main St"], "unsecured": "no"})
    assert (answer.status_code, set(answer.json())) == (400, {"address", "unsecured"})
    assert not Call.objects.exists()
