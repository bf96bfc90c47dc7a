"""Somebody who finds a screen signed in, and does not know the password, can keep nothing of it."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from edstatus.accounts.services import reset_account, set_blocked
from edstatus.audit.models import Entry
from edstatus.county import loader
from edstatus.county.selectors import current_county
from edstatus.paging.services import add_gateway
from tests.support.cast import PASSWORD, api, browser, census, make_user

STAFF = b"username,name,role,organization\nrelief,Relief,crew,valley\n"


def grants(cast):
    set_blocked(actor=cast.admin, user=cast.supervisor, blocked=True)
    newcomer = make_user("newcomer", "crew", cast.provider, terms_version=0)
    gateway = add_gateway(actor=cast.admin, name="Carrier", url="snpp://127.0.0.1:9")
    person = {"username": "relief", "name": "Relief", "role": "admin", "organization": cast.admin.organization_id}
    return {
        "/me/": {"email": "elsewhere@example.org"},
        "/me/tokens/new/": {"name": "Mine"},
        "/feed/": {"name": "Mine"},
        "/accounts/new/": person,
        "/accounts/import/": {"file": SimpleUploadedFile("staff.csv", STAFF)},
        f"/accounts/{cast.on_call.pk}/": person,
        f"/accounts/{cast.crew.pk}/reset/": {},
        f"/accounts/{cast.supervisor.pk}/unblock/": {},
        f"/accounts/{cast.other_nurse.pk}/reset-link/": {},
        f"/accounts/{newcomer.pk}/invite/": {},
        "/roster/subscribe/": {},
        "/gateways/new/?kind=url": {"name": "Mine", "url": gateway.url, "limit": 160},
        f"/gateways/{gateway.pk}/url/": {"url": "snpp://127.0.0.1:10"},
        "/api/v1/gateways/": {"name": "Mine too", "url": gateway.url},
        f"/api/v1/gateways/{gateway.pk}/url/": {"url": "snpp://127.0.0.1:11"},
        f"/api/v1/accounts/{newcomer.pk}/invite/": {},
        "/api/v1/tokens/": {"name": "Mine"},
        "/api/v1/accounts/": person | {"username": "second"},
        f"/api/v1/accounts/{cast.dispatcher.pk}/": {"email": "elsewhere@example.org"},
        f"/api/v1/accounts/{cast.nurse.pk}/reset/": {},
        f"/api/v1/accounts/{cast.wall.pk}/unblock/": {},
    }


def send(client, address, body):
    if not address.startswith("/api/"):
        if "file" in body:
            body["file"].seek(0)
        return client.post(address, body)
    method = client.patch if address.rstrip("/")[-1].isdigit() else client.post
    return method(address, body, "application/json")


def test_whatever_grants_access_takes_the_password(cast):
    set_blocked(actor=cast.admin, user=cast.wall, blocked=True)
    screen = browser(cast.admin)
    for address, body in grants(cast).items():
        entries = Entry.objects.count()
        for guess in ({}, {"password": "a wrong guess"}):
            assert send(screen, address, body | guess).status_code in (400, 403), address
        assert Entry.objects.count() == entries, address
        assert send(screen, address, body | {"password": PASSWORD}).status_code < 400, address
        assert Entry.objects.count() > entries, address


def test_guesses_through_the_api_count_towards_the_lock(cast):
    screen = browser(cast.nurse)
    for guess in ["wrong"] * 5 + [PASSWORD]:
        body = {"name": "Mine", "password": guess}
        answer = screen.post("/api/v1/tokens/", body, "application/json", headers={"Idempotency-Key": "k"})
    assert "Too many wrong passwords" in answer.json()["detail"]


def test_a_census_by_sign_in_is_signed_as_it_is_on_the_page(cast):
    address = "/api/v1/hospitals/mercy/census/"
    assert send(browser(cast.nurse), address, census()).status_code == 403
    assert send(browser(cast.nurse), address, census(password=PASSWORD)).status_code == 201
    assert send(browser(cast.on_call), address, census()).status_code == 201
    assert api(cast.nurse).post(address, census()).status_code == 201


def test_nobody_resets_their_own_account(cast):
    own = f"/accounts/{cast.admin.pk}/reset/"
    assert browser(cast.admin).post(own, {"password": PASSWORD}).status_code == 409
    assert api(cast.admin).post(f"/api/v1{own}").status_code == 409


@pytest.mark.parametrize(("minutes", "status"), [(5, 302), (31, 400)])
def test_a_first_sign_in_that_was_left_open_asks_for_the_one_time_password_again(cast, later, minutes, status):
    screen = Client()
    screen.post("/sign-in/", {"username": "crew", "password": reset_account(actor=cast.admin, user=cast.crew)})
    later(minutes)
    assert screen.post("/me/password/", {"new_password": PASSWORD, "repeat": PASSWORD}).status_code == status


@pytest.mark.parametrize("address", ["/county/load/", "/api/v1/county/versions/"])
def test_a_county_file_that_drops_the_signing_of_updates_takes_the_password(cast, address):
    text = loader.KERN.read_text().replace("sign_updates = true", "sign_updates = false")
    screen, body = browser(cast.admin), {"text": text, "replaces": 1}
    assert send(screen, address, body).status_code in (400, 403)
    send(screen, address, body | {"password": PASSWORD})
    assert not current_county().sign_updates
