import re
from importlib import import_module

import pytest
from django.apps import apps

from destinations.demo.carrier.network import GATEWAY_URL, SID, TOKEN
from notifications import numbers
from notifications.models import Address, Gateway
from tests.support import paging
from tests.support.cast import PASSWORD, api, browser, pages, report
from tests.support.twilio import SETTINGS


@pytest.mark.parametrize(
    "typed",
    [
        "(661) 555-0100",
        "1.661.555.0100",
        "+1\xa0661\u2011555\u20110100",
        "\u202a661\u2013555\u202f0100\u202c",
        "tel:6615550100",
    ],
)
def test_a_number_is_read_however_it_is_written(typed):
    assert numbers.phone(typed) == "+16615550100"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [("555-0100", "area code"), ("661-555-0100 x12", "extension"), ("661555010", "No phone"), ("call me", "digits")],
)
def test_a_number_that_no_text_can_reach_is_refused_with_the_cause(cast, phones, typed, cause):
    answer = api(cast.crew).post("/api/v1/addresses/", {"gateway": phones.gateway, "value": typed})
    assert cause in answer.json()["value"][0]


def test_the_countys_own_number_gives_its_region():
    assert [numbers.region_of(each) for each in ("661-555-0100", "+44 20 7946 0000")] == ["US", "GB"]
    assert numbers.phone("020 7946 0001", "GB") == "+442079460001"


def test_stored_numbers_are_migrated_or_flagged(cast, phones):
    def stored(url, value, user=None):
        gateway = Gateway.objects.create(name="Old", channel="apprise", url=url, listed=bool(user))
        return Address.objects.create(
            user=user, name="Old", channel="apprise", gateway=gateway, value=value, topics=["status"]
        )

    old = [
        stored(GATEWAY_URL, "6615550101", cast.crew),
        stored(GATEWAY_URL, "5550102", cast.supervisor),
        stored(GATEWAY_URL.replace("{", "1661{"), "5550103", cast.dispatcher),
        stored(GATEWAY_URL.replace("{address}", "6615550104"), ""),
        stored(GATEWAY_URL, "442079460001", cast.nurse),
        stored("tgram://123456789:abcdefg_hijklmnop/{address}", "6615550105", cast.other_nurse),
    ]
    import_module("edstatus.paging.migrations.0001_full_numbers").forwards(apps, None)
    assert list(Address.objects.order_by("pk").values_list("channel", "value", "fault")) == [
        ("twilio", "+16615550101", ""),
        ("twilio", "5550102", "Enter the area code too."),
        ("twilio", "+16615550103", ""),
        ("twilio", "+16615550104", ""),
        ("twilio", "+442079460001", ""),
        ("apprise", "6615550105", ""),
    ]
    Address.objects.filter(pk__in=[each.pk for each in old[-2:]]).update(active=False)
    report(cast.nurse, cast.mercy)
    phones.run()
    assert sorted(sent["To"] for _, sent in phones.requests) == ["+16615550101", "+16615550103", "+16615550104"]
    assert "Cannot be dialled" in browser(cast.supervisor).get("/me/paging/").text


def test_an_administrator_enters_tests_and_removes_anyones_number(cast, phones):
    page, number = f"/reach/{cast.crew.pk}/", {"gateway": phones.gateway, "value": "661 555 0101"}
    assert browser(cast.on_call).post(page, number).status_code == 403
    assert api(cast.nurse).post("/api/v1/addresses/", number | {"user": "crew"}).status_code == 403
    assert api(cast.nurse).get("/api/v1/addresses/?user=crew").status_code == 403
    admin = browser(cast.admin)
    assert "Not proved" in admin.post(page, number, follow=True).text
    admin.post(f"{page}test/")
    phones.run()
    phones.text("+16615550101", phones.code("+16615550101"))
    assert "Proved" in admin.get(page).text
    admin.post(f"/addresses/{Address.objects.get().pk}/remove/")
    assert [each[:-8] for each in pages(cast.crew, "paging")] == [
        "Admin has set your pages to go to (661) 555-0101.",
        "Admin has stopped your pages going to (661) 555-0101.",
    ]


def test_a_one_way_pager_is_proved_by_typing_the_code_that_only_it_was_sent(cast, mail_server):
    with paging.Gateway() as carrier:
        fields = {"name": "Pagers", "host": "127.0.0.1", "port": carrier.server_address[1], "limit": 80}
        browser(cast.admin).post("/gateways/new/?kind=snpp", fields | {"password": PASSWORD})
        crew = browser(cast.crew)
        crew.post("/addresses/new/", {"gateway": Gateway.objects.get().pk, "value": "555\u20110101"})
        crew.post("/me/paging/test/")
        paging.drain()
    (code,), prove = (
        re.findall(r"Code (\d{4})", carrier.texts("5550101")[0]),
        f"/addresses/{Address.objects.get().pk}/prove/",
    )
    assert code not in str(pages(cast.crew)) + mail_server.received[0].get_content()
    assert "No test page" in crew.post(prove, {"code": "0000"}).text
    assert "Proved" in crew.post(prove, {"code": code}, follow=True).text


def test_a_gateway_is_set_up_and_changed_by_its_fields_and_no_secret_comes_back(cast):
    admin, fields = browser(cast.admin), SETTINGS | {"name": "Texts", "limit": 300, "password": PASSWORD}
    refused = admin.post("/gateways/new/?kind=twilio", fields | {"sender": "555-0199"})
    assert ("area code" in refused.text, SID in refused.text, TOKEN in refused.text) == (True, True, False)
    admin.post("/gateways/new/?kind=twilio", fields)
    change = f"/gateways/{Gateway.objects.get().pk}/url/"
    assert (SID in admin.get(change).text, TOKEN in admin.get(change).text) == (True, False)
    admin.post(change, {"login": SID, "secret": "", "sender": "(661) 555-0198", "password": PASSWORD})
    assert Gateway.objects.get().url == GATEWAY_URL.replace("0199", "0198")


def test_a_kept_secret_is_not_sent_to_another_host(cast):
    fields = {"address": "https://wctp.example.org/wctp", "login": "ems", "secret": "p@ss/word"}
    pk = api(cast.admin).post("/api/v1/gateways/", {"name": "Pagers", "kind": "wctp", "settings": fields}).json()["id"]
    assert Gateway.objects.get().url == "wctp://ems:p%40ss%2Fword@wctp.example.org/wctp"
    moved = {"kind": "wctp", "settings": {"address": "https://other.example.org/wctp", "login": "ems"}}
    assert list(api(cast.admin).post(f"/api/v1/gateways/{pk}/url/", moved).json()) == ["secret"]


def test_a_group_pager_is_set_up_by_its_kind(cast, phones):
    kinds = {
        "number": {"gateway": phones.gateway, "value": "661-555-0120"},
        "email": {"address": "fleet@example.org"},
        "webhook": {"address": "https://cad.example.org/hook", "secret": "a-long-shared-secret"},
    }
    for kind, fields in kinds.items():
        browser(cast.admin).post(f"/pagers/new/?kind={kind}", {"name": "Fleet", "topics": "status", **fields})
    assert list(Address.objects.order_by("pk").values_list("value", "gateway__url")) == [
        ("+16615550120", GATEWAY_URL),
        ("fleet@example.org", None),
        ("", "https://:a-long-shared-secret@cad.example.org/hook"),
    ]
