import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from destinations.records.models import Policy
from tests.support.cast import api, browser


def test_a_body_over_the_limit_is_refused_with_the_limit(cast):
    body = {"text": "x" * 2**21}
    for answer in (api(cast.nurse).post("/api/v1/contacts/", body), browser(cast.nurse).post("/contact/", body)):
        assert (answer.status_code, "The limit here is 2 MB" in answer.text) == (413, True)


@pytest.mark.parametrize(("role", "megabytes", "status"), [("nurse", 3, 302), ("nurse", 11, 413), ("crew", 3, 413)])
def test_an_upload_has_its_own_limit_for_those_who_may_send_it(cast, role, megabytes, status):
    pdf = SimpleUploadedFile("policy.pdf", b"%PDF-1.4 " + b" " * (megabytes << 20) + b"%%EOF")
    assert browser(getattr(cast, role)).post("/policies/new/", {"pdf": pdf}).status_code == status
    assert Policy.objects.exists() == (status == 302)


def test_a_runaway_program_is_stopped_for_the_minute_and_holds_up_nobody_else(later, cast, settings):
    settings.REQUESTS_A_MINUTE = 3
    *allowed, refused = (api(cast.nurse).get("/api/v1/board/") for _ in range(4))
    assert [each.status_code for each in allowed] == [200] * 3
    assert (refused.status_code, "3 requests a minute" in refused.json()["detail"]) == (429, True)
    assert 1 <= int(refused["Retry-After"]) <= 60
    assert api(cast.crew).get("/api/v1/board/").status_code == 200
    assert {browser(cast.nurse).get(each).status_code for each in ("/board/", "/api/v1/board/")} == {200}
    later(1)
    assert api(cast.nurse).get("/api/v1/board/").status_code == 200


def test_a_page_refused_for_its_rate_gives_the_fallback_number(later, cast, kern, settings):
    settings.REQUESTS_A_MINUTE = 1
    first, second = (browser(cast.crew).get("/board/") for _ in range(2))
    assert (first.status_code, second.status_code, kern.fallback_phone in second.text) == (200, 429, True)


def test_sign_ins_are_limited_for_each_address_whatever_the_name(later, cast, settings):
    settings.SIGN_INS_A_MINUTE = 2
    tries = [Client().post("/sign-in/", {"username": f"name-{n}", "password": "wrong"}) for n in range(3)]
    assert [each.status_code for each in tries] == [400, 400, 429]
    assert Client(REMOTE_ADDR="192.0.2.1").post("/sign-in/", {"username": "a", "password": "b"}).status_code == 400
