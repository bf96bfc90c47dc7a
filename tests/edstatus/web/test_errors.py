import pytest
from django.db import OperationalError, connection
from django.test import Client

from tests.support.cast import api, browser

FALLBACK = "661-555-0100"


@pytest.mark.parametrize(("address", "status"), [("/nowhere/", 404), ("/accounts/", 403), ("/offline/", 200)])
def test_error_and_offline_pages_give_the_fallback_number(cast, address, status):
    page = browser(cast.crew).get(address)
    assert (page.status_code, FALLBACK in page.text) == (status, True)


def test_with_the_database_down_the_error_page_still_gives_the_number(cast):
    def down(*args):
        raise OperationalError("down")

    client = browser(cast.crew)
    client.raise_request_exception = False
    assert client.get("/healthz").status_code == client.get("/board/").status_code == 200
    with connection.execute_wrapper(down):
        page, health = client.get("/board/"), client.get("/healthz")
    assert (page.status_code, FALLBACK in page.text, health.status_code) == (500, True, 503)


def test_an_empty_database_is_not_ready(db):
    assert Client().get("/healthz").status_code == 503


@pytest.mark.parametrize(
    "body", ["{not json", "[]", "null", '"text"', '{"reason": "\\u0000"}', '{"reason": "\\ud800"}']
)
@pytest.mark.parametrize("route", ["hospitals/mercy/closures/", "hospitals/mercy/census/", "decisions/"])
def test_a_malformed_body_is_a_400(cast, route, body):
    answer = api(cast.on_call).post(f"/api/v1/{route}", body, content_type="application/json")
    assert answer.status_code == 400


def test_pages_are_not_cached_and_run_only_the_portals_own_scripts(cast):
    page = browser(cast.nurse).get("/hospitals/mercy/")
    assert page["Cache-Control"] == "no-store"
    assert "default-src 'self'" in page["Content-Security-Policy"]


def test_a_request_with_an_old_cookie_does_not_delete_the_new_one(cast, client):
    client.cookies["sessionid"] = "replaced-a-moment-ago"
    assert [each for each in ("/offline/", "/board/") if "sessionid" in client.get(each).cookies] == []
