import pytest
from django.core import serializers
from django.test import Client
from rest_framework.test import APIClient

from edstatus.accounts import models
from edstatus.accounts.models import Token, User
from edstatus.audit.models import Entry
from edstatus.core.models import Receipt
from notifications.services import send
from tests.support.cast import PASSWORD, api, browser, census


def sign_in(username, password=PASSWORD, address="127.0.0.1", next=""):
    client = Client(REMOTE_ADDR=address)
    client.page = client.post(f"/sign-in/?next={next}", {"username": username, "password": password}, follow=True)
    return client


def where(page):
    return page.request["PATH_INFO"]


def new_account(cast, **changes):
    body = {"username": "Night", "name": "Night nurse", "role": "ed_staff", "organization": cast.mercy.pk}
    return api(cast.admin).post("/api/v1/accounts/", body | changes, headers={"Idempotency-Key": "k"})


@pytest.mark.parametrize(
    ("username", "landing"),
    [
        ("nurse", "/hospitals/mercy/"),
        (" Crew ", "/destination/"),
        ("on-call", "/on-call/"),
        ("dispatcher", "/board/"),
        ("wall", "/board/"),
    ],
)
def test_each_role_lands_on_its_own_work(cast, username, landing):
    assert where(sign_in(username).page) == landing


@pytest.mark.parametrize(("wanted", "landing"), [("/pages/", "/pages/"), ("//example.org/", "/destination/")])
def test_signing_in_returns_only_to_the_portal(cast, wanted, landing):
    assert where(sign_in("crew", next=wanted).page) == landing


def test_a_new_user_accepts_the_terms_and_chooses_a_password_before_anything_else(cast):
    client = sign_in("night", new_account(cast).json()["password"])
    assert where(client.page) == "/terms/"
    assert "Heart Hospital" not in client.page.text
    assert client.get("/api/v1/board/").status_code == 401
    assert client.post("/terms/").status_code == 400
    assert where(client.post("/terms/", {"accept": "on"}, follow=True)) == "/me/password/"
    assert "too short" in client.post("/me/password/", {"new_password": "short", "repeat": "short"}).text
    chosen = {"new_password": PASSWORD, "repeat": PASSWORD}
    assert where(client.post("/me/password/", chosen, follow=True)) == "/hospitals/mercy/"
    assert Entry.objects.get(action="terms.accepted").after == {"version": 1}


def test_new_terms_must_be_accepted_again(cast, monkeypatch):
    monkeypatch.setattr(models, "TERMS_VERSION", 2)
    assert where(browser(cast.crew).get("/board/", follow=True)) == "/terms/"


def test_a_change_of_password_needs_the_present_one_and_signs_out_other_devices(cast):
    here, elsewhere = sign_in("crew"), sign_in("crew")
    new = {"new_password": "quiet roads tonight", "repeat": "quiet roads tonight"}
    assert here.post("/me/password/", new | {"password": "wrong"}).status_code == 400
    here.post("/me/password/", new | {"password": PASSWORD})
    assert (here.get("/board/").status_code, elsewhere.get("/board/").status_code) == (200, 302)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"username": "NURSE"}, "username"),
        ({"username": "two words"}, "username"),
        ({"role": "crew"}, "organization"),
        ({"role": "admin"}, "organization"),
        ({"email": "not an address"}, "email"),
    ],
)
def test_a_bad_account_is_refused(cast, changes, field):
    answer = new_account(cast, **changes)
    assert (answer.status_code, list(answer.json())) == (400, [field])


def test_wrong_passwords_lock_one_name_at_one_address_for_a_while(cast, later):
    for name in ("nurse", "Nurse", "NURSE", "nurse ", "nurse"):
        sign_in(name, "wrong")
    assert "Too many wrong passwords" in sign_in("nurse").page.text
    assert where(sign_in("other-nurse").page) == "/hospitals/heart/"
    assert where(sign_in("nurse", address="127.0.0.2").page) == "/hospitals/mercy/"
    later(10)
    assert "Too many wrong passwords" in sign_in("nurse").page.text
    later(6)
    assert where(sign_in("nurse").page) == "/hospitals/mercy/"


def test_the_right_password_forgives_earlier_slips(cast):
    for _ in range(2):
        for _ in range(4):
            sign_in("crew", "wrong")
        assert where(sign_in("crew").page) == "/destination/"


def test_a_block_ends_sign_ins_and_stops_tokens_at_once(cast):
    session, token = sign_in("crew"), api(cast.crew)
    idle = sign_in("crew")
    browser(cast.admin).post(f"/accounts/{cast.crew.pk}/block/")
    assert (session.get("/board/").status_code, token.get("/api/v1/board/").status_code) == (302, 401)
    assert where(sign_in("crew").page) == "/sign-in/"
    browser(cast.admin).post(f"/accounts/{cast.crew.pk}/unblock/", {"password": PASSWORD})
    assert (idle.get("/board/").status_code, where(sign_in("crew").page)) == (302, "/destination/")


def test_a_reset_ends_everything_and_lifts_a_lock(cast):
    session, token = sign_in("crew"), api(cast.crew)
    for _ in range(5):
        sign_in("crew", "wrong")
    password = browser(cast.admin).post(f"/accounts/{cast.crew.pk}/reset/", {"password": PASSWORD}).context["secret"]
    assert (session.get("/board/").status_code, token.get("/api/v1/board/").status_code) == (302, 401)
    assert where(sign_in("crew", password).page) == "/me/password/"


def test_moving_an_account_ends_its_sign_ins(cast):
    session = sign_in("nurse")
    api(cast.admin).patch(f"/api/v1/accounts/{cast.nurse.pk}/", {"organization": cast.heart.pk})
    assert session.get("/board/").status_code == 302
    assert Entry.objects.last().changes() == [("organization", "Mercy Hospital", "Bakersfield Heart Hospital")]


def test_an_administrator_cannot_shut_themselves_out(cast):
    own = f"/api/v1/accounts/{cast.admin.pk}/"
    assert api(cast.admin).post(f"{own}block/").status_code == 409
    assert api(cast.admin).patch(own, {"role": "on_call"}).status_code == 409


def test_a_token_works_until_revoked_and_no_secret_is_stored(cast):
    made = api(cast.admin).post("/api/v1/tokens/", {"name": "CAD"}, headers={"Idempotency-Key": "t"}).json()
    password = new_account(cast).json()["password"]
    stored = serializers.serialize(
        "json", [row for model in (Token, User, Entry, Receipt) for row in model.objects.all()]
    )
    assert made["token"] not in stored
    assert password not in stored
    assert new_account(cast).json()["password"] is None
    program = APIClient(HTTP_AUTHORIZATION=f"Bearer {made['token']}")
    assert program.get("/api/v1/me/").json()["username"] == "admin"
    browser(cast.admin).post(f"/tokens/{made['id']}/revoke/")
    assert program.get("/api/v1/me/").status_code == 401


def test_a_wall_display_stays_signed_in_and_a_person_does_not(cast, later):
    wall, nurse = sign_in("wall"), sign_in("nurse")
    later(13 * 60)
    assert nurse.get("/board/").status_code == 200
    later(13 * 60)
    assert nurse.get("/board/", headers={"X-Background": "1"}).status_code == 200
    later(2 * 60)
    assert nurse.get("/board/").status_code == 302
    later(300 * 24 * 60)
    assert wall.get("/board/").status_code == 200


def open_stream(client):
    return client.get("/api/v1/stream/?screen", **{"asgi.scope": {}})


def test_a_screen_left_untouched_lasts_a_twelve_hour_shift_and_its_handover_but_not_the_next(cast, later):
    nurse = sign_in("nurse")
    later(9)  # a use this soon after the last does not renew the sign-in: the worst case
    nurse.get("/hospitals/mercy/")
    for _ in range(13):
        later(60)
        assert nurse.get("/hospitals/mercy/", headers={"X-Background": "1"}).status_code == 200
        assert open_stream(nurse).status_code == 200
    assert nurse.cookies["sessionid"]["max-age"] == 14 * 60 * 60
    later(60)
    assert open_stream(nurse).status_code == 401


def test_acknowledging_an_alarm_counts_as_use(cast, later):
    crew = sign_in("crew")
    later(13 * 60)
    page = send(to=[cast.crew], kind="status", text="For the crew")
    assert crew.post(f"/api/v1/pages/{page.pk}/acknowledge/").status_code < 300
    later(13 * 60)
    assert open_stream(crew).status_code == 200


def test_a_wall_display_that_is_never_reloaded_is_renewed_whenever_its_stream_reconnects(cast, later):
    wall = sign_in("wall")
    for _ in range(3):
        later(399 * 24 * 60)
        reply = open_stream(wall)
        assert (reply.status_code, reply.cookies["sessionid"]["max-age"]) == (200, 400 * 24 * 60 * 60)
    later(401 * 24 * 60)
    assert open_stream(wall).status_code == 401


def test_a_script_whose_sign_in_has_ended_gets_a_plain_refusal(cast):
    answer = Client(enforce_csrf_checks=True).post("/hospitals/mercy/", census(), headers={"X-Fetch": "1"})
    assert answer.status_code == 401


def test_a_sign_in_alone_cannot_post_to_the_api(cast):
    client = Client(enforce_csrf_checks=True)
    client.cookies = browser(cast.nurse).cookies
    assert client.post("/api/v1/hospitals/mercy/census/", census(), "application/json").status_code == 403
