from datetime import timedelta

import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from edstatus.accounts.services import set_blocked, update_account
from edstatus.live.listeners import Listener, expelled
from tests.support.cast import PASSWORD, api, browser, census


def made_by(client, **options):
    made = client.post("/api/v1/tokens/", {"name": "Bed system", **options}).json()
    program = APIClient(HTTP_AUTHORIZATION=f"Bearer {made['token']}")
    program.made = made
    return program


def works(program):
    return program.get("/api/v1/board/").status_code == 200


def test_unblocking_revives_no_token(cast):
    program = api(cast.crew)
    for blocked in (True, False):
        set_blocked(actor=cast.admin, user=cast.crew, blocked=blocked)
    assert not works(program)


def test_a_change_of_rights_ends_tokens_and_a_change_of_name_does_not(cast):
    officer, nurse = api(cast.on_call), api(cast.nurse)
    update_account(actor=cast.admin, user=cast.nurse, name="Charge nurse")
    assert works(nurse)
    update_account(actor=cast.admin, user=cast.on_call, role="admin")
    update_account(actor=cast.admin, user=cast.nurse, organization=cast.heart)
    assert (works(officer), works(nurse)) == (False, False)


@pytest.mark.parametrize("keep", [{}, {"keep_tokens": "on"}])
def test_a_new_password_ends_tokens_unless_they_are_vouched_for(cast, keep):
    program, screen = made_by(api(cast.nurse)), browser(cast.nurse)
    assert "Bed system" in screen.get("/me/password/").text
    new = {"new_password": "quiet roads tonight", "repeat": "quiet roads tonight"}
    screen.post("/me/password/", {"password": PASSWORD} | new | keep)
    assert works(program) == bool(keep)


def test_a_token_ends_with_the_token_that_made_it(cast):
    first = api(cast.nurse)
    second = made_by(first)
    third = made_by(made_by(second))
    first.post(f"/api/v1/tokens/{second.made['id']}/revoke/")
    assert [works(each) for each in (first, second, third)] == [True, False, False]


def test_a_token_expires_with_its_stream_and_none_that_it_made_outlives_it(cast, later):
    short = made_by(api(cast.nurse), expires_at=timezone.now() + timedelta(hours=1))
    programs = [short, made_by(short), made_by(short, expires_at=timezone.now() + timedelta(days=9))]
    stream = Listener.of(cast.nurse, token_id=short.made["id"], session_key=None, screen=False)
    later(59)
    assert ([works(each) for each in programs], expelled([stream])) == ([True] * 3, set())
    later(1)
    assert ([works(each) for each in programs], expelled([stream])) == ([False] * 3, {stream})
    assert short.get("/api/v1/me/").json() == {"detail": "This token has expired."}


def test_an_expiry_in_the_past_is_refused(cast):
    answer = api(cast.nurse).post("/api/v1/tokens/", {"name": "Late", "expires_at": timezone.now()})
    assert list(answer.json()) == ["expires_at"]


def test_a_read_only_token_changes_nothing_and_makes_no_other(cast):
    form = {"name": "Dashboard", "read_only": "on", "expires_at": "30", "password": PASSWORD}
    secret = browser(cast.nurse).post("/me/tokens/new/", form).context["secret"]
    reader = APIClient(HTTP_AUTHORIZATION=f"Bearer {secret}")
    assert works(reader)
    assert reader.post("/api/v1/hospitals/mercy/census/", census()).status_code == 403
    assert reader.post("/api/v1/tokens/", {"name": "More"}).status_code == 403
    assert "Expires Feb 5, 2027" in browser(cast.nurse).get("/me/").text


def test_a_token_says_when_it_was_last_used(cast, later):
    program = made_by(api(cast.nurse))
    assert program.made["last_used_at"] is None
    later(90)
    works(program)
    assert "Last used Jan 6, 2027, 13:30" in browser(cast.admin).get(f"/accounts/{cast.nurse.pk}/").text
