"""Invitations and forgotten passwords, by real mail and text to servers on loopback."""

import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from edstatus.accounts import invitations
from edstatus.accounts.models import Link, User
from edstatus.accounts.services import set_blocked, update_account
from edstatus.core.errors import Conflict
from edstatus.running import backups
from tests.support.cast import PASSWORD, api, at_once, browser
from tests.support.paging import drain
from tests.support.twilio import phones  # noqa: F401

NEW = {"new_password": "quiet roads tonight", "repeat": "quiet roads tonight"}
LINK = re.compile(r"http://testserver(/link/\?key=\w+)")


@pytest.fixture
def mailed(cast, mail_server):
    """The links that have reached an address, oldest first."""

    def read(address):
        drain()
        return LINK.findall("".join(each.get_content() for each in mail_server.received if each["To"] == address))

    return read


def invite(cast, **changes):
    person = {"username": "night", "name": "Night nurse", "role": "ed_staff", "organization": cast.mercy.pk}
    return api(cast.admin).post("/api/v1/accounts/", person | {"email": "night@example.org", "invite": True} | changes)


def forget(name):
    return Client().post("/sign-in/forgotten/", {"username": name}, follow=True)


def waiting(cast):
    return browser(cast.admin).get("/accounts/", {"show": "waiting"}).text


def signs_in(username, password):
    return Client().post("/sign-in/", {"username": username, "password": password}).status_code == 302


def test_an_invited_nurse_joins_with_a_link_that_works_once(cast, mailed):
    assert invite(cast).json()["password"] is None
    assert "Waiting to be sent to night@example.org" in waiting(cast)
    (link,), phone = mailed("night@example.org"), Client()
    assert "Sent to night@example.org" in waiting(cast)
    assert [Client().get(link).status_code for _ in range(2)] == [200, 200]
    assert "too short" in phone.post(link, {"new_password": "short", "repeat": "short"}).text
    assert phone.post(link, NEW, follow=True).request["PATH_INFO"] == "/terms/"
    assert phone.post("/terms/", {"accept": "on"}, follow=True).request["PATH_INFO"] == "/hospitals/mercy/"
    assert Client().post(link, NEW).status_code == 410
    assert "Night nurse" not in waiting(cast)


def test_an_invitation_goes_by_text_and_its_link_is_in_no_log(cast, phones):  # noqa: F811
    invite(cast, email="", mobile="(661) 555-0142")
    phones.run()
    link = LINK.search(phones.texts("+16615550142")[0])[1]
    logs = ("/deliveries/", "/api/v1/deliveries/", "/audit/", "/pages/", "/api/v1/invitations/")
    assert [each for each in logs if link.split("=")[1] in browser(cast.admin).get(each).text] == []
    assert Client().post(link, NEW).status_code == 302


def test_an_invitation_that_is_refused_is_listed_as_failed(cast, mailed, mail_server):
    mail_server.refusal = "550 No such mailbox"
    invite(cast)
    drain()
    assert "It could not be sent to night@example.org" in waiting(cast)


def test_an_invitation_expires_and_sending_another_ends_the_last(cast, mailed, later):
    again = f"/accounts/{invite(cast).json()['id']}/invite/"
    mailed("night@example.org")
    later(7 * 24 * 60)
    assert "Expired." in waiting(cast)
    for address in ("/invitations/", "/invitations/", again):
        browser(cast.admin).post(address, {"password": PASSWORD})
        links = mailed("night@example.org")
    assert [Client().get(each).status_code for each in links] == [410, 410, 200]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"email": ""}, "needs an e-mail address or a mobile number"),
        ({"email": "", "mobile": "661-555-0100"}, "not set up to send texts"),
        ({"mobile": "555-0100"}, "area code"),
    ],
)
def test_an_invitation_that_cannot_be_sent_makes_no_account(cast, mailed, changes, cause):
    assert cause in invite(cast, **changes).text
    assert not User.objects.filter(username="night").exists()


def test_a_staff_list_invites_whoever_has_an_address(cast, mailed):
    rows = b"username,name,role,employer,email,mobile\na,First,crew,valley,a@example.org,\nb,Second,crew,valley,,\n"
    rows += b"nurse,Nurse,ed_staff,mercy,,(661) 555-0100\n"
    form = {"file": SimpleUploadedFile("staff.csv", rows), "invite": "on", "password": PASSWORD}
    first, second, _ = browser(cast.admin).post("/accounts/import/", form).context["table"].rows
    assert (first[2], signs_in("b", second[2])) == ("Invited: a@example.org", True)
    assert (len(mailed("a@example.org")), mailed("nurse@example.org")) == (1, [])
    assert User.objects.get(username="nurse").mobile == "+16615550100"


def test_asking_for_a_link_says_the_same_of_every_name(cast, mailed):
    set_blocked(actor=cast.admin, user=cast.crew, blocked=True)
    names = ("Nurse", "nobody", "crew", "wall", "Supervisor@example.org")
    assert len({(each.status_code, each.text) for each in map(forget, names)}) == 1
    assert [len(mailed(f"{name}@example.org")) for name in ("nurse", "crew", "supervisor")] == [1, 0, 1]
    assert signs_in("nurse", PASSWORD)


def test_a_reset_by_link_ends_sign_ins_tokens_other_links_and_a_lock(cast, mailed):
    screen, program = browser(cast.nurse), api(cast.nurse)
    for _ in range(5):
        signs_in("nurse", "wrong")
        forget("nurse")
    first, *others = mailed("nurse@example.org")
    assert Client().post(first, NEW).status_code == 302
    assert [Client().get(each).status_code for each in others] == [410, 410]
    assert (screen.get("/board/").status_code, program.get("/api/v1/board/").status_code) == (302, 401)
    assert (signs_in("nurse", PASSWORD), signs_in("nurse", NEW["repeat"])) == (False, True)


@pytest.mark.parametrize("event", ["an hour", "a block", "a new address", "a promotion"])
def test_a_reset_link_is_ended_by(cast, mailed, later, event):
    forget("on-call")
    (link,), who = mailed("on-call@example.org"), {"actor": cast.admin, "user": cast.on_call}
    {
        "an hour": lambda: later(60),
        "a block": lambda: [set_blocked(**who, blocked=each) for each in (True, False)],
        "a new address": lambda: update_account(**who, email="right@example.org"),
        "a promotion": lambda: update_account(**who, role="admin"),
    }[event]()
    assert Client().post(link, NEW).status_code == 410


def test_a_link_does_not_skip_the_second_factor(cast, mailed, later):
    browser(cast.admin)
    forget("admin")
    (link,), phone, app = mailed("admin@example.org"), Client(), TOTPDevice.objects.get()
    for guess in ({}, {"code": "aaaa-bbbb-cccc"}):
        assert phone.post(link, NEW | guess).status_code == 400
    assert User.objects.get(username="admin").check_password(PASSWORD)
    later(1)
    phone.post(link, NEW | {"code": f"{totp(app.bin_key):06}"})
    assert phone.get("/accounts/").status_code == 200
    assert User.objects.get(username="admin").has_second_factor


def test_of_two_who_use_one_link_at_once_only_one_sets_the_password(real_commits, cast, mailed):
    forget("nurse")
    secret = mailed("nurse@example.org")[0].split("=")[1]
    results = at_once(*(lambda n=n: invitations.redeem(secret=secret, password=f"quiet roads {n}") for n in (1, 2)))
    assert {type(each) for each in results} == {User, Conflict}


def test_no_backup_holds_a_links_secret_whether_sent_or_waiting(real_commits, cast, mailed, tmp_path):
    invite(cast)
    backups.write(tmp_path / "waiting.zip")
    secret = mailed("night@example.org")[0].split("=")[1]
    backups.write(tmp_path / "sent.zip")
    for name in ("waiting.zip", "sent.zip"):
        with zipfile.ZipFile(tmp_path / name) as backup:
            stored = b"".join(map(backup.read, backup.namelist())).decode()
        assert (Link.objects.get().digest in stored, secret in stored) == (True, False), name
