from datetime import timedelta

import pytest
from django.utils import timezone

from edstatus.accounts.models import Duty, User
from edstatus.health import services
from edstatus.health.selectors import PARTS
from notifications import direct
from notifications.models import Address, Delivery
from tests.support.cast import api, browser, pages, report
from tests.support.paging import drain, phone
from tests.support.ports import free_port
from tests.support.web import web_server


def reach(cast):
    return api(cast.admin).get("/api/v1/reach/").json()


def gaps(cast, kind):
    return [each["text"] for each in reach(cast)["gaps"] if each["kind"] == kind]


def no_email(*users):
    User.objects.filter(pk__in=[each.pk for each in users]).update(email="")


def test_all_is_not_well_while_the_officer_cannot_be_paged(cast):
    for part in PARTS:
        services.beat(part)
    no_email(cast.on_call)
    status = browser(cast.admin).get("/status/").text
    assert ("All is well" in status, "On-call is on call and cannot be paged" in status) == (False, True)
    Duty.objects.all().delete()
    assert gaps(cast, "on_call") == []
    no_email(cast.admin)
    assert gaps(cast, "on_call") == ["Nobody is on call, and no member of EMS staff can be paged."]


def test_a_coming_shift_an_ed_and_a_unit_are_shown_before_they_matter(cast):
    tomorrow = timezone.now() + timedelta(days=1)
    Duty.objects.update(ends_at=tomorrow)
    Duty.objects.create(officer=cast.admin, starts_at=tomorrow, ends_at=tomorrow + timedelta(days=1))
    no_email(cast.admin, cast.nurse)
    for each in (cast.crew, cast.on_call):
        api(each).patch("/api/v1/me/paging/", {"on_duty": False})
    assert gaps(cast, "on_call") == []
    assert gaps(cast, "shift") == [
        "Admin is on call from Thu 12:00 and cannot be paged: this account has no pager, phone or e-mail set up."
    ]
    assert "Mercy Hospital cannot be paged: its ED staff has no pager, phone or e-mail set up." in gaps(cast, "ed")
    assert not any(cast.heart.name in each for each in gaps(cast, "ed"))
    assert gaps(cast, "unit") == ["Medic 1 cannot be paged: its crew has gone off duty."]


def test_an_address_that_refuses_pages_is_a_gap_until_one_gets_through(cast, mail_server):
    for mail_server.refusal, expected in (("550 No such user", 1), (None, 0)):
        api(cast.on_call).post("/api/v1/me/paging/test/")
        drain()
        assert len(gaps(cast, "on_call")) == expected


def test_a_gateway_that_stays_down_is_a_gap_for_everyone_on_it(later, cast, mail_server, settings):
    settings.EMAIL_PORT = free_port()
    report(cast.nurse, cast.mercy)
    drain()
    assert gaps(cast, "on_call") == []
    later(2)
    assert "is not getting the pages that are sent" in gaps(cast, "on_call")[0]
    settings.EMAIL_PORT = mail_server.port
    drain()
    assert gaps(cast, "on_call") == []


def test_a_carriers_email_to_text_address_is_warned_of(cast):
    User.objects.filter(pk=cast.crew.pk).update(email="6615550101@TXT.att.net")
    assert any("Crew is paged at 6615550101@TXT.att.net" in each for each in reach(cast)["doubts"])
    assert "shutting down" in browser(cast.crew).get("/me/paging/").text


def test_signing_out_of_a_device_says_that_its_notifications_have_ended(cast):
    device, other = browser(cast.crew), browser(cast.crew)
    subscription = {"endpoint": "https://jmt17.google.com/fcm/send/abc", "keys": phone()[2]}
    assert device.post("/api/v1/me/push/", subscription, content_type="application/json").status_code == 201
    other.post("/sign-out/")
    assert Address.objects.get().active
    assert "turned off this device" in device.post("/sign-out/", follow=True).text
    assert (Address.objects.get().active, len(pages(cast.crew, "paging"))) == (False, 1)


def test_whoever_loses_a_browsers_subscription_is_told_another_way(cast, mail_server):
    with web_server(lambda request: (410, "")) as url:
        Address.objects.create(user=cast.crew, name="Phone", channel="push", value=f"{url}/a", keys=phone()[2])
        report(cast.nurse, cast.mercy)
        drain()
    assert any("stopped taking notifications" in each for each in mail_server.subjects(cast.crew.email))


def test_a_secret_sent_straight_to_an_address_arrives_whole_and_is_not_kept(cast, phones, mail_server):
    link = f"https://edstatus.example.org/welcome/{'s3cret' * 30}/"
    for to in ("+16615550140", "new@example.org"):
        direct.send(to=to, text="You are invited.", secret=link)
    assert "s3cret" not in browser(cast.admin).get("/deliveries/").text + str(list(Delivery.objects.values()))
    phones.run()
    assert phones.texts("+16615550140") == [f"You are invited. {link}"]
    assert link in mail_server.received[0].get_content()
    assert set(Delivery.objects.values_list("state", "secret")) == {("sent", "")}


def test_nothing_is_sent_straight_where_there_is_no_way(cast):
    with pytest.raises(ValueError, match="No gateway sends texts"):
        direct.send(to="+16615550140", text="You are invited.")


def test_a_request_that_cannot_reach_the_officer_goes_at_once_to_those_whom_it_can(later, cast):
    no_email(cast.on_call)
    api(cast.nurse).post("/api/v1/hospitals/mercy/closures/", {"reason": "Fire"})
    for _ in range(3):
        later(0.1)
    assert len(pages(cast.admin, "closure_request")) == 1
