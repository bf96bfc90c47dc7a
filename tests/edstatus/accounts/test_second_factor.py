import html
import re
from types import SimpleNamespace
from typing import get_args
from urllib.parse import parse_qs, urlsplit

import pytest
import segno
from django.apps import apps
from django.contrib.sessions.models import Session
from django.core import serializers
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.test import Client
from django_otp.plugins.otp_totp.models import TOTPDevice

from destinations.demo import cast as demo_cast
from destinations.demo import urls as demo_urls
from edstatus import urls
from edstatus.accounts import second_factor, services
from edstatus.accounts.models import RecoveryCode, User
from edstatus.accounts.roles import PEOPLE
from edstatus.audit.models import Entry
from edstatus.core.errors import Conflict
from edstatus.core.models import Installation, Receipt
from edstatus.county import loader
from edstatus.county import services as county
from edstatus.county.schema import PersonRole
from edstatus.county.selectors import current_version
from edstatus.running import installation
from tests.support.authenticator import App, recovery_codes
from tests.support.cast import PASSWORD, api, at_once, browser, census, make_user

SET_UP, CODE = "/me/second-factor/", "/sign-in/code/"
NEW_PASSWORD = {"new_password": "quiet roads tonight", "repeat": "quiet roads tonight"}
FETCH = {"X-Fetch": "1"}


@pytest.fixture
def wait(time_machine):
    """Stops the clock, and moves it on by so many seconds."""
    time_machine.move_to(1_790_000_010, tick=False)
    return time_machine.shift


def where(page):
    return page.request["PATH_INFO"]


def give_password(username, password=PASSWORD, next="", client=None):
    client = client or Client()
    client.page = client.post(f"/sign-in/?next={next}", {"username": username, "password": password}, follow=True)
    return client


def answer(client, **fields):
    """Send the form on the page that the client is at."""
    address = f"{where(client.page)}?{client.page.request['QUERY_STRING']}"
    client.page = client.post(address, fields, follow=True)
    return client.page


def enrol(user, client=None):
    client = client or browser(user)
    app = App(client.get(SET_UP).text)
    codes = recovery_codes(client.post(SET_UP, {"password": PASSWORD, "code": app.code()}).text)
    user.refresh_from_db()
    return SimpleNamespace(app=app, codes=codes, client=client)


def signs_in(username, code):
    return where(answer(give_password(username), code=code)) != CODE


def requiring(*roles):
    return loader.KERN.read_text().replace("second_factor_roles = []", f"second_factor_roles = {list(roles)}")


def require(cast, *roles):
    county.load_version(actor=cast.admin, text=requiring(*roles), replaces=current_version().number)


def history():
    entries = Entry.objects.filter(action__startswith="second_factor.").order_by("pk")
    return [each.action.removeprefix("second_factor.") for each in entries]


@pytest.fixture
def phone(wait, cast):
    """The crew's, set up a minute ago."""
    phone = enrol(cast.crew)
    wait(60)
    return phone


# Setting up


def test_a_new_administrator_meets_the_terms_then_a_password_then_the_second_factor(wait, cast):
    _, password = services.create_first_administrator(username="chief")
    client = give_password("chief", password, next="/accounts/")
    assert where(client.page) == "/terms/"
    assert where(client.get(SET_UP, follow=True)) == "/terms/"
    assert where(answer(client, accept="on")) == "/me/password/"
    assert where(answer(client, **NEW_PASSWORD)) == SET_UP
    assert "661-555-0100" in client.page.text
    assert 'name="portal"' not in client.page.text  # no banners, links or stream
    done = answer(client, code=App(client.page.text).code())
    assert len(set(recovery_codes(done.text))) == 10
    assert 'href="/accounts/">I have kept them' in done.text
    assert client.get("/accounts/").status_code == 200


def test_the_picture_the_link_and_the_typed_key_agree(wait, cast):
    page = browser(cast.crew).get(SET_UP).text
    address = html.unescape(re.search(r'href="(otpauth:[^"]+)"', page)[1])
    assert urlsplit(address)[:3] == ("otpauth", "totp", "/Kern%20County%20ED%20status:crew")
    details = {"secret": [App(page).key.replace(" ", "")], "issuer": ["Kern County ED status"]}
    assert parse_qs(urlsplit(address).query) == details
    assert segno.make(address, error="m").svg_inline(scale=4, dark="#000", light="#fff") in page
    assert not re.search(r"style=|<style|data:", page)


def test_a_key_survives_a_reload_but_is_never_shown_to_another_browser_or_next_shift(wait, cast):
    client = browser(cast.crew)
    key = App(client.get(SET_UP).text).key
    assert App(client.get(SET_UP).text).key == key
    assert App(browser(cast.crew).get(SET_UP).text).key != key
    wait(31 * 60)
    assert App(client.get(SET_UP).text).key != key


@pytest.mark.parametrize("slip", ["password", "code", "letters"])
def test_nothing_is_turned_on_without_the_password_and_a_right_code(wait, cast, slip):
    client = browser(cast.crew)
    app = App(client.get(SET_UP).text)
    right = {"password": PASSWORD, "code": app.code()}
    wrong = {"password": {"password": "wrong"}, "code": {"code": app.wrong_code()}, "letters": {"code": "abcdef"}}
    refusal = client.post(SET_UP, right | wrong[slip])
    assert (refusal.status_code, App(refusal.text).key) == (400, app.key)
    assert where(give_password("crew").page) == "/destination/"
    assert client.post(SET_UP, right).status_code == 200


def test_turning_it_on_ends_the_sign_ins_that_gave_no_code(wait, cast):
    elsewhere = give_password("crew")
    here = enrol(cast.crew).client
    assert (here.get("/board/").status_code, elsewhere.get("/board/").status_code) == (200, 302)


def test_sending_the_set_up_form_again_keeps_the_codes_and_never_shows_them(phone):
    again = phone.client.post(SET_UP, {"password": PASSWORD, "code": phone.app.code()}, follow=True)
    assert (where(again), "make new ones" in again.text, phone.codes[0] in again.text) == ("/me/", True, False)
    assert signs_in("crew", phone.codes[0])


def test_a_set_up_form_from_an_earlier_sign_in_asks_for_a_fresh_start(wait, cast):
    page = browser(cast.crew).post(SET_UP, {"password": PASSWORD, "code": "123456"}, follow=True)
    assert (where(page), "out of date" in page.text, history()) == (SET_UP, True, [])


def test_a_move_to_another_phone_retires_the_old_one_only_when_it_is_done(wait, cast, phone):
    phone.client.get(SET_UP)
    assert signs_in("crew", phone.app.code())
    new = enrol(cast.crew, phone.client)
    for code, works in [(phone.codes[0], False), (new.codes[0], True)]:
        wait(60)
        assert signs_in("crew", code) == works
    assert not signs_in("crew", phone.app.code())
    wait(60)
    assert signs_in("crew", new.app.code())
    assert TOTPDevice.objects.count() == 1


def test_it_is_turned_off_with_the_password(phone):
    assert phone.client.post(f"{SET_UP}off/", {"password": "wrong"}).status_code == 400
    assert where(give_password("crew").page) == CODE
    assert where(phone.client.post(f"{SET_UP}off/", {"password": PASSWORD}, follow=True)) == "/me/"
    assert where(give_password("crew").page) == "/destination/"
    assert (TOTPDevice.objects.count(), RecoveryCode.objects.count()) == (0, 0)
    for path in ("off/", "codes/"):
        assert phone.client.post(SET_UP + path, {"password": PASSWORD}).status_code == 409


# Signing in


def test_the_code_follows_the_password_and_leads_to_the_page_that_was_wanted(phone):
    client = give_password("crew", next="/pages/%3Fpage%3D2")
    assert (where(client.page), "661-555-0100" in client.page.text) == (CODE, True)
    assert answer(client, code=phone.app.code()).wsgi_request.get_full_path() == "/pages/?page=2"


def test_the_code_leads_only_to_the_portal(phone):
    page = give_password("crew").post(f"{CODE}?next=//example.org/", {"code": phone.app.code()})
    assert page["Location"] == "/"


def test_the_password_alone_gives_nothing(cast, phone):
    User.objects.filter(username="crew").update(terms_version=0)
    client, entries = give_password("crew"), Entry.objects.count()
    forms = {"accept": "on", "name": "Mine", "password": PASSWORD, **NEW_PASSWORD}
    for path in ("/", "/board/", "/terms/", "/me/password/", "/me/tokens/new/", SET_UP, f"{SET_UP}off/"):
        for page in (client.get(path, follow=True), client.post(path, forms, follow=True)):
            assert (where(page), "Mercy" in page.text) == (CODE, False)
        assert client.get(path, headers=FETCH).status_code == 401
    for path in ("board/", "stream/", "me/", "schema/"):
        assert client.get(f"/api/v1/{path}", **{"asgi.scope": {}}).status_code == 401
    assert client.post("/api/v1/tokens/", {"name": "Mine"}, "application/json").status_code == 401
    assert Entry.objects.count() == entries


def test_whoever_was_signed_in_at_the_browser_is_not_while_a_code_is_awaited(cast, phone):
    client = give_password("crew", client=browser(cast.on_call))
    assert client.get("/api/v1/board/").status_code == 401


def test_a_colleague_who_signs_in_meanwhile_ends_the_wait_for_a_code(phone):
    client = give_password("nurse", client=give_password("crew"))
    assert where(client.post(CODE, {"code": phone.app.code()}, follow=True)) == "/hospitals/mercy/"


def test_the_code_alone_gives_nothing(phone):
    assert where(Client().post(CODE, {"code": phone.app.code()}, follow=True)) == "/sign-in/"


@pytest.mark.parametrize("event", ["ten minutes", "block", "reset", "new password"])
def test_a_password_that_awaits_its_code_lapses(wait, cast, phone, event):
    client = give_password("crew")
    {
        "ten minutes": lambda: wait(601),
        "block": lambda: services.set_blocked(actor=cast.admin, user=cast.crew, blocked=True),
        "reset": lambda: services.reset_account(actor=cast.admin, user=cast.crew),
        "new password": lambda: services.change_password(actor=cast.crew, password="quiet roads tonight"),
    }[event]()
    page = answer(client, code=phone.app.code())
    assert (where(page), "That sign-in has lapsed" in page.text) == ("/sign-in/", True)


def test_codes_are_read_as_people_type_and_paste_them(wait, phone):
    wide = {ord(digit): 0xFF10 + int(digit) for digit in "0123456789"}
    for spell in (
        lambda code: f" {code[:3]} {code[3:]}\n",
        lambda code: f"{code[:3]}-{code[3:]}",
        lambda code: f"\u200b{code[:3]}\u00a0{code[3:]}",
        lambda code: code.translate(wide),
    ):
        wait(30)
        assert signs_in("crew", spell(phone.app.code()))
    for code, dash in zip(phone.codes, ["", " ", "\u2013", "-"], strict=False):
        assert signs_in("crew", code.upper().replace("-", dash))


def test_what_cannot_be_a_code_is_explained_and_is_not_a_guess(phone):
    client = give_password("crew")
    for typed in ("", "12345", "1234567", "abcdef", "---", "12\x003456", "放射線" * 4, "1" * 5000, PASSWORD):
        assert answer(client, code=typed).status_code == 400
    assert "Enter the 6 digits" in client.page.text
    assert PASSWORD not in client.page.text
    assert where(answer(client, code=phone.app.code())) == "/destination/"


@pytest.mark.parametrize(("steps", "works"), [(-2, False), (-1, True), (1, True), (2, False)])
def test_a_phones_clock_may_be_half_a_minute_out(wait, phone, steps, works):
    wait(60)
    assert signs_in("crew", phone.app.code(steps)) == works


def test_slow_typing_never_moves_the_clock(wait, phone):
    for steps, works in [(-1, True), (-2, False), (1, True)]:
        wait(120)
        assert signs_in("crew", phone.app.code(steps)) == works


def test_no_code_works_twice(wait, cast):
    phone = enrol(cast.crew)
    assert not signs_in("crew", phone.app.code())  # it confirmed the set-up
    wait(30)
    for code in (phone.app.code(), phone.codes[0]):
        assert signs_in("crew", code)
        assert "used already" in answer(give_password("crew"), code=code).text
        wait(2)


def test_of_two_who_send_one_code_at_once_only_one_gets_in(real_commits, wait, cast, phone):
    for code in (phone.app.code(), phone.codes[0]):
        results = at_once(*[lambda code=code: second_factor.verify(user=cast.crew, code=code)] * 2)
        assert sorted(isinstance(each, Exception) for each in results) == [False, True]
        assert any(isinstance(each, ValidationError) for each in results)
        wait(2)


def test_each_wrong_code_doubles_the_wait_whatever_the_browser_or_the_kind_of_code(wait, phone):
    for guess in range(10):
        wait(2**guess // 2)
        page = answer(give_password("crew"), code=phone.app.wrong_code() if guess % 2 else "aaaa-bbbb-cccc")
    assert "Wait 9 minutes, or ask an EMS administrator" in page.text
    wait(500)
    for right in (phone.app.code(), phone.codes[0]):
        assert "Too many wrong codes. Wait 12 seconds" in answer(give_password("crew"), code=right).text
    wait(12)
    assert signs_in("crew", phone.codes[0])
    assert "Try the next one" in answer(give_password("crew"), code=phone.app.wrong_code()).text


@pytest.mark.parametrize("has_one", [True, False])
def test_a_token_and_a_signature_on_an_update_need_no_code(wait, cast, has_one):
    token, workstation = api(cast.nurse), enrol(make_user("clerk", "ed_staff", cast.mercy)).client
    if has_one:
        enrol(cast.nurse)
    require(cast, "ed_staff")
    assert token.post("/api/v1/hospitals/mercy/census/", census()).status_code == 201
    workstation.post("/hospitals/mercy/", census(6) | {"username": "nurse", "password": PASSWORD})
    assert list(cast.mercy.reports.order_by("pk").values_list("score", "signed_by")) == [
        (5, cast.nurse.pk),
        (6, cast.nurse.pk),
    ]


# Recovery codes


def test_the_number_of_recovery_codes_left_is_told(phone):
    assert "You have 10 recovery codes left" in phone.client.get("/me/").text
    for code, left in zip(phone.codes, [*range(9, 0, -1), "none"], strict=True):
        assert f"and have {left} left" in answer(give_password("crew"), code=code).text
    assert "You have no recovery codes left. Make new ones now." in phone.client.get("/me/").text


def test_new_recovery_codes_take_the_password_and_end_the_old_ones(wait, phone):
    assert phone.client.post(f"{SET_UP}codes/", {"password": "wrong"}).status_code == 400
    assert signs_in("crew", phone.codes[0])
    new = recovery_codes(phone.client.post(f"{SET_UP}codes/", {"password": PASSWORD}).text)
    assert signs_in("crew", new[0])
    assert not signs_in("crew", phone.codes[1])


def test_a_recovery_code_is_its_owners_alone(cast, phone):
    assert not signs_in("crew", enrol(cast.supervisor).codes[0])


def test_every_step_is_audited_and_no_secret_is_kept_beside_the_key(wait, cast, phone):
    key = cast.crew.authenticator.key
    signs_in("crew", phone.codes[0])
    signs_in("crew", phone.codes[0])
    renewed = recovery_codes(phone.client.post(f"{SET_UP}codes/", {"password": PASSWORD, "once": "1"}).text)
    moved = enrol(cast.crew, phone.client)
    rows = [row for model in (RecoveryCode, Entry, Receipt, User) for row in model.objects.all()]
    kept = serializers.serialize("json", rows) + str([each.get_decoded() for each in Session.objects.all()])
    for secret in (key, cast.crew.authenticator.key, *phone.codes, *renewed, *moved.codes):
        assert secret.replace("-", "") not in kept.replace("-", "")
    phone.client.post(f"{SET_UP}off/", {"password": PASSWORD})
    assert history() == ["turned_on", "recovery_code_used", "code_refused", "codes_renewed", "moved", "turned_off"]


# Who must


def test_the_county_file_can_name_every_role_but_the_wall_display():
    assert set(get_args(PersonRole)) == PEOPLE


def test_the_preview_says_who_will_be_signed_out(cast):
    (change,) = county.preview(actor=cast.admin, text=requiring("on_call"))[1]
    assert (change.what, change.after, "signed out at once" in change.note) == ("second_factor_roles", "on_call", True)


def test_requiring_it_ends_only_the_sign_ins_that_lack_it_and_spares_what_was_typed(cast, phone):
    nurse, others = give_password("nurse"), [phone.client, browser(cast.wall), browser(cast.on_call)]
    require(cast, "ed_staff", "crew")
    assert [each.get("/board/").status_code for each in others] == [200] * 3
    assert nurse.post("/hospitals/mercy/", census(), headers=FETCH).status_code == 401
    assert nurse.get("/api/v1/stream/", **{"asgi.scope": {}}).status_code == 401
    assert where(give_password("nurse", next="/hospitals/mercy/", client=nurse).page) == SET_UP
    require(cast, "ed_staff", "dispatcher")  # she is left to finish
    assert 'href="/hospitals/mercy/">I have kept' in answer(nurse, code=App(nurse.page.text).code()).text


def test_someone_who_must_have_one_gets_nothing_else_until_they_do(wait, cast):
    client = give_password("admin")
    for path in ("/", "/accounts/", "/me/", "/me/password/", "/me/tokens/new/", "/terms/"):
        assert where(client.get(path, follow=True)) == SET_UP
        assert client.post(path, headers=FETCH).status_code == 401
    for path in ("board/", "stream/", "accounts/"):
        assert client.get(f"/api/v1/{path}", **{"asgi.scope": {}}).status_code == 401
    assert client.post("/api/v1/tokens/", {"name": "Mine"}, "application/json").status_code == 401


def test_a_sign_in_left_open_cannot_set_one_up_without_the_password(wait, cast):
    client = give_password("admin")
    wait(31 * 60)
    code = App(client.page.text).code()
    assert "Enter the password" in answer(client, code=code).text
    assert recovery_codes(answer(client, code=code, password=PASSWORD).text)


def test_it_cannot_be_turned_off_while_it_is_required(cast, phone):
    require(cast, "crew")
    assert "Turn off" not in phone.client.get("/me/").text
    for client in (phone.client, browser(cast.admin)):
        assert client.post(f"{SET_UP}off/", {"password": PASSWORD}).status_code == 409
    require(cast)
    assert where(give_password("crew").page) == CODE
    assert phone.client.post(f"{SET_UP}off/", {"password": PASSWORD}).status_code == 302


def test_a_promotion_to_administrator_brings_the_requirement(cast):
    services.update_account(actor=cast.admin, user=cast.on_call, role="admin")
    assert where(give_password("on-call").page) == SET_UP


def test_the_demo_asks_no_administrator_and_its_buttons_ask_nobody(cast, phone, settings, monkeypatch):
    settings.DEMO = "still"
    settings.ROOT_URLCONF = (*urls.urlpatterns, *demo_urls.urlpatterns)
    Installation.objects.create(demo=True)
    monkeypatch.setattr(demo_cast, "written", lambda: {"admin": {}, "crew": {}, "nurse": {}})
    assert where(give_password("admin").page) == "/on-call/"
    require(cast, "admin", "crew", "ed_staff")
    assert [where(give_password(each).page) for each in ("admin", "crew", "nurse")] == [SET_UP, CODE, SET_UP]
    for username in ("admin", "crew", "nurse"):
        client = Client()
        client.post("/demo/sign-in/", {"username": username})
        assert client.get("/board/").status_code == 200


def test_there_is_no_django_admin_to_get_round_it(cast):
    assert not apps.is_installed("django.contrib.admin")
    assert browser(cast.admin).get("/admin/").status_code == 404


# A lost phone


def test_a_reset_clears_it_and_its_throttle_and_is_audited(cast, phone):
    signs_in("crew", phone.app.wrong_code())
    password = browser(cast.admin).post(f"/accounts/{cast.crew.pk}/reset/", {"password": PASSWORD}).context["secret"]
    assert phone.client.get("/board/").status_code == 302
    assert where(answer(give_password("crew", password), **NEW_PASSWORD)) == "/destination/"
    assert (TOTPDevice.objects.filter(user=cast.crew).count(), RecoveryCode.objects.count()) == (0, 0)
    assert Entry.objects.get(action="second_factor.cleared").actor == cast.admin


def test_the_servers_reset_says_when_a_new_password_will_not_be_enough(cast, phone, capsys, monkeypatch):
    Installation.objects.create(demo=False)
    services.set_blocked(actor=cast.admin, user=cast.crew, blocked=True)
    call_command("reset_password", "Crew")
    assert "is blocked" in capsys.readouterr().err
    assert Entry.objects.get(action="second_factor.cleared").actor is None
    monkeypatch.setattr(installation, "unapplied_migrations", lambda: True)
    with pytest.raises(CommandError, match="not up to date"):
        call_command("reset_password", "crew")


def test_a_request_that_began_before_a_reset_cannot_undo_it(cast, phone):
    services.reset_account(actor=cast.admin, user=cast.crew)
    with pytest.raises(Conflict):
        second_factor.verify(user=cast.crew, code=phone.app.code())
    with pytest.raises(Conflict):
        second_factor.renew_recovery_codes(actor=cast.crew)


def test_an_account_that_becomes_a_wall_display_needs_no_code(cast, phone):
    services.update_account(actor=cast.admin, user=cast.crew, role="wall")
    assert (where(give_password("crew").page), history()[-1]) == ("/board/", "cleared")


def test_an_administrator_sees_who_has_one_and_who_is_yet_to(cast, phone):
    require(cast, "dispatcher")
    admin = browser(cast.admin)
    for user, listed, told in [
        (cast.crew, "<td>On</td>", "on, with 10 recovery codes left"),
        (cast.dispatcher, "Yet to set up", "required, and to be set up"),
        (cast.supervisor, "<td>Off</td>", "off."),
    ]:
        assert listed in admin.get("/accounts/", {"search": user.username}).text
        assert told in admin.get(f"/accounts/{user.pk}/").text


def test_the_api_says_who_has_a_second_factor(cast):
    browser(cast.admin)
    accounts = api(cast.admin).get("/api/v1/accounts/").json()["results"]
    assert [each["username"] for each in accounts if each["has_second_factor"]] == ["admin"]
