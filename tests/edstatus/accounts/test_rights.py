"""Account managers, on-call staff who reset accounts, and the review of unused accounts."""

import pytest
from rest_framework.test import APIClient

from edstatus.accounts import services
from edstatus.accounts.models import User
from tests.support.cast import PASSWORD, api, browser, census, make_user

ACCOUNTS = "/api/v1/accounts/"


def program(user):
    return APIClient(HTTP_AUTHORIZATION=f"Bearer {services.create_token(actor=user, name='Staff system')[1]}")


def listed(client, **query):
    return {each["username"] for each in client.get(ACCOUNTS, query).json()["results"]}


@pytest.fixture
def manager(cast):
    return make_user("manager", "ed_staff", cast.mercy, manages_accounts=True)


def test_on_call_staff_reset_ed_staff_and_crews_and_do_nothing_else(cast):
    officer, screen = api(cast.on_call), browser(cast.on_call)
    others = User.objects.exclude(pk=cast.on_call.pk)
    reset = {each.username for each in others if officer.post(f"{ACCOUNTS}{each.pk}/reset/").status_code == 200}
    assert reset == listed(officer) == {"nurse", "other-nurse", "crew"}
    assert screen.post(f"/accounts/{cast.crew.pk}/reset/", {"password": PASSWORD}).context["secret"]
    assert screen.post(f"/accounts/{cast.admin.pk}/reset-link/", {"password": PASSWORD}).status_code == 404
    change = {"name": "Crew", "role": "crew", "organization": cast.admin.organization_id, "password": PASSWORD}
    assert screen.post(f"/accounts/{cast.crew.pk}/", change).status_code == 403
    assert officer.post(f"{ACCOUNTS}{cast.crew.pk}/block/").status_code == 403


def test_a_manager_looks_after_their_own_people_alone(cast, manager):
    make_user("second-manager", "ed_staff", cast.mercy, manages_accounts=True)
    client, screen = program(manager), browser(manager)
    assert listed(client) == {"nurse", "wall"}
    for each in User.objects.all():
        statuses = {client.post(f"{ACCOUNTS}{each.pk}/{step}/").status_code for step in ("block", "unblock", "reset")}
        statuses.add(screen.get(f"/accounts/{each.pk}/").status_code)
        assert statuses == ({200} if each.username in ("nurse", "wall") else {404}), each
    person = {"username": "night", "name": "Night", "role": "ed_staff", "organization": cast.mercy.pk}
    assert screen.post("/accounts/new/", person | {"password": PASSWORD}).context["secret"]
    assert "Heart Hospital" not in screen.get("/accounts/new/").text


def test_a_manager_grants_nothing_beyond_their_own_hospital(cast, manager):
    client = program(manager)
    person = {"username": "night", "name": "Night", "role": "ed_staff", "organization": cast.mercy.pk}
    agency = {"role": "admin", "organization": cast.admin.organization_id}
    for more in (agency, {"organization": cast.heart.pk}, {"manages_accounts": True}):
        for invite in (True, False):
            assert client.post(ACCOUNTS, person | more | {"invite": invite}).status_code == 403
        assert client.patch(f"{ACCOUNTS}{cast.nurse.pk}/", more).status_code == 403
    assert client.post(ACCOUNTS, person | {"role": "admin"}).status_code == 400


def test_a_token_made_before_its_owner_became_a_manager_manages_nobody(cast):
    old = program(cast.nurse)
    nurse = services.update_account(actor=cast.admin, user=cast.nurse, manages_accounts=True)
    child = APIClient(HTTP_AUTHORIZATION=f"Bearer {old.post('/api/v1/tokens/', {'name': 'More'}).json()['token']}")
    new = program(nurse)
    assert [each.get(ACCOUNTS).status_code for each in (old, child, new)] == [403, 403, 200]
    assert old.get("/api/v1/board/").status_code == 200
    services.update_account(actor=cast.admin, user=nurse, manages_accounts=False)
    assert new.get(ACCOUNTS).status_code == 403


def test_a_manager_who_moves_does_not_manage_the_new_employer(cast, manager):
    assert not services.update_account(actor=cast.admin, user=manager, organization=cast.heart).manages_accounts


def test_an_account_is_listed_for_review_when_nothing_has_used_it_for_the_countys_time(cast, later):
    colleague = make_user("colleague", "ed_staff", cast.mercy)
    later(60 * 24 * 60)
    assert listed(api(cast.admin), show="unused") == set()
    api(cast.crew).get("/api/v1/board/")
    browser(cast.wall).get("/board/", headers={"X-Background": "1"})
    browser(cast.nurse).post("/hospitals/mercy/", census() | {"username": colleague.username, "password": PASSWORD})
    later(31 * 24 * 60)
    assert listed(api(cast.admin), show="unused") == {"other-nurse", "supervisor", "dispatcher", "on-call"}
    screen = browser(cast.admin)
    screen.post(f"/accounts/{cast.supervisor.pk}/keep/")
    screen.post(f"/accounts/{cast.dispatcher.pk}/block/")
    rows = screen.get("/accounts/", {"show": "unused"}).context["rows"]
    assert {each.username for each in rows} == {"other-nurse", "on-call"}
