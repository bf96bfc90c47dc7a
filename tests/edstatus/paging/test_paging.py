import re
import threading

import pytest
from django.core import serializers

from edstatus.audit.models import Entry
from edstatus.core.models import Receipt
from notifications import senders
from notifications.models import Address, Attempt, Delivery
from tests.support.cast import api, browser, close, pages, report
from tests.support.paging import Gateway, drain, phone
from tests.support.waiting import eventually

CHOICES = "/api/v1/me/paging/"


@pytest.fixture
def carrier(cast, mail_server):
    with Gateway() as gateway:
        gateway.pk = (
            api(cast.admin).post("/api/v1/gateways/", {"name": "Carrier", "url": gateway.url, "limit": 80}).json()["id"]
        )
        yield gateway


def add_pager(cast, url, topics=("status",), **more):
    return api(cast.admin).post(
        "/api/v1/pagers/",
        {"name": "Fleet", "url": url, "topics": topics, **more},
        headers={"Idempotency-Key": str(hash(url))},
    )


def give_number(user, carrier, value="555-0101", **more):
    return api(user).post("/api/v1/addresses/", {"gateway": carrier.pk, "value": value, **more})


def refuse(carrier, pager, reply):
    carrier.on_send = lambda to, text: reply if to == pager else carrier.accept(to, text)


def test_a_group_pager_gets_its_topics_and_hospitals_and_nothing_meant_for_one_person(cast, carrier):
    assert add_pager(cast, f"{carrier.url}/5550100", hospitals=["mercy"]).status_code == 201
    add_pager(cast, f"{carrier.url}/5550102", topics=["routing", "med_alert"])
    report(cast.nurse, cast.mercy, 7, staffed_beds=10)
    report(cast.other_nurse, cast.heart)
    api(cast.nurse).post("/api/v1/hospitals/mercy/closures/", {"reason": "Fire"})
    api(cast.crew).post("/api/v1/med-alerts/", {"title": "Crash", "patients": {"minor": 6}})
    drain()
    assert [text[:29] for text in carrier.texts("5550100")] == ["Mercy Hospital OPEN, score 7."]
    assert [text[:16] for text in carrier.texts("5550102")] == ["MED-ALERT, Crash"]


def test_a_persons_pager_gets_text_cut_to_the_gateways_limit_with_the_news_and_the_time(cast, carrier):
    give_number(cast.crew, carrier)
    close(cast, cast.mercy, "Smoke on every floor " * 8)
    drain()
    (text,) = carrier.texts("5550101")
    assert (len(text) <= 80, text[:46], text[-1]) == (True, "CLOSED: Mercy Hospital. Do not transport here.", "]")


@pytest.mark.parametrize(
    "url",
    [
        "snpp://127.0.0.1",
        "snpp://127.0.0.1:99999/1234",
        "snpp://a:b%0D%0ASEND@127.0.0.1/1234",
        "snpp://127.0.0.1/12%0A34",
        "http://127.0.0.1/hook",
        "nonsense://secret",
    ],
)
def test_a_bad_url_is_refused_without_being_repeated(cast, url):
    answer = add_pager(cast, url)
    assert (answer.status_code, list(answer.json()), "secret" in answer.text and "nonsense" in url) == (
        400,
        ["url"],
        False,
    )


def test_a_secret_is_never_shown_again_or_put_on_record(cast, carrier, caplog):
    url = carrier.url.replace("://", "://ems:hunter2@") + "/5550100"
    pk = add_pager(cast, url).json()["id"]
    refuse(carrier, "5550100", "550 No such pager")
    report(cast.nurse, cast.mercy)
    drain()
    refused_form = browser(cast.admin).post("/pagers/new/", {"name": "", "url": url, "limit": 160})
    stored = serializers.serialize(
        "json", [row for model in (Entry, Receipt, Delivery, Attempt) for row in model.objects.all()]
    )
    assert "hunter2" not in stored + refused_form.text + str(pages(cast.admin)) + caplog.text
    api(cast.admin).post(f"/api/v1/pagers/{pk}/remove/")
    assert "hunter2" not in Address.objects.get().gateway.url


@pytest.mark.parametrize("value", ["", "snpp://127.0.0.1/1", "555\r\nSEND", "../../admin"])
def test_a_user_gives_a_number_and_nothing_else(cast, carrier, value):
    assert list(give_number(cast.crew, carrier, value).json()) == ["value"]


@pytest.mark.parametrize(
    ("endpoint", "status"),
    [
        ("https://fcm.googleapis.com/fcm/send/abc", 201),
        ("https://web.push.apple.com/abc", 201),
        ("http://fcm.googleapis.com/abc", 400),
        ("https://fcm.googleapis.com.example.org/abc", 400),
        ("https://fcm.googleapis.com@127.0.0.1/abc", 400),
        ("https://127.0.0.1/abc", 400),
    ],
)
def test_a_push_endpoint_must_belong_to_a_known_service(cast, endpoint, status):
    """It is only stored: nothing is sent."""
    assert api(cast.crew).post("/api/v1/me/push/", {"endpoint": endpoint, "keys": phone()[2]}).status_code == status


@pytest.mark.parametrize("choice", [{"on_duty": False}, {"topics": ["routing"]}, {"hospitals": ["heart"]}])
def test_a_choice_keeps_a_page_off_the_pager_and_in_the_inbox(cast, carrier, mail_server, choice):
    give_number(cast.crew, carrier)
    assert api(cast.crew).patch(CHOICES, choice).json().items() >= choice.items()
    report(cast.nurse, cast.mercy)
    drain()
    assert (carrier.received, mail_server.subjects(cast.crew.email), len(pages(cast.crew))) == ([], [], 1)


def test_the_officer_on_call_is_paged_even_if_marked_off_duty(cast, carrier):
    give_number(cast.on_call, carrier)
    api(cast.on_call).patch(CHOICES, {"on_duty": False})
    api(cast.nurse).post("/api/v1/hospitals/mercy/closures/", {"reason": "Fire"})
    drain()
    assert "CLOSURE REQUEST" in carrier.texts("5550101")[0]


def test_a_test_page_goes_every_way_and_its_result_is_shown(cast, carrier, mail_server):
    give_number(cast.crew, carrier, backup=True)
    browser(cast.crew).post("/me/paging/test/")
    drain()
    assert "TEST PAGE" in carrier.texts("5550101")[0]
    assert "TEST PAGE" in mail_server.subjects(cast.crew.email)[0]
    assert "250 Sent" in browser(cast.crew).get("/me/paging/").text


def test_a_page_that_fails_for_good_tries_the_next_channel_and_alerts_an_administrator(cast, carrier, mail_server):
    give_number(cast.crew, carrier)
    give_number(cast.crew, carrier, "5550102", backup=True)
    api(cast.crew).patch(CHOICES, {"email": "backup"})
    refuse(carrier, "5550101", "550 No such pager")
    for score in (1, 2):
        report(cast.nurse, cast.mercy, score)
        drain()
    assert (len(carrier.texts("5550102")), mail_server.subjects(cast.crew.email)) == (2, [])
    (alert,) = pages(cast.admin, "delivery_failure")
    assert ("to Crew, at 5550101" in alert, "550 No such pager" in alert) == (True, True)


def test_an_urgent_page_does_not_wait_out_every_retry_before_the_next_channel(later, cast, carrier, mail_server):
    give_number(cast.crew, carrier)
    api(cast.crew).patch(CHOICES, {"email": "backup"})
    refuse(carrier, "5550101", "554 Try later")
    close(cast, cast.mercy)
    mailed = []
    for _ in range(4):
        drain()
        mailed.append(len(mail_server.subjects(cast.crew.email)))
        later(1)
    assert mailed == [0, 0, 1, 1]


def test_the_log_has_each_attempt_and_resends_only_what_is_still_true(cast, carrier):
    add_pager(cast, f"{carrier.url}/5550100")
    refuse(carrier, "5550100", "550 Unpaid bill")
    report(cast.nurse, cast.mercy)
    drain()
    delivery, carrier.on_send = Delivery.objects.get(address="5550100"), carrier.accept
    resend = f"/api/v1/deliveries/{delivery.pk}/resend/"
    assert [api(cast.on_call).post(resend).status_code for _ in "12"] == [200, 409]
    drain()
    logged = next(
        each for each in api(cast.on_call).get("/api/v1/deliveries/").json()["results"] if each["id"] == delivery.pk
    )
    assert [(each["accepted"], each["answer"]) for each in logged["attempts"]] == [
        (False, "550 Unpaid bill"),
        (True, "250 Sent"),
    ]
    report(cast.nurse, cast.mercy, 6)
    assert api(cast.on_call).post(resend).status_code == 409


@pytest.mark.parametrize(("sought", "found"), [("flee", ["5550100"]), ("0101", ["5550101"]), ("nobody\0", [])])
def test_the_log_can_be_searched_by_name_or_number(cast, carrier, sought, found):
    add_pager(cast, f"{carrier.url}/5550100")
    give_number(cast.crew, carrier)
    report(cast.nurse, cast.mercy)
    rows = browser(cast.on_call).get("/deliveries/", {"q": sought}).text
    assert re.findall(r"\((\d+)\)</b>", rows) == found


def test_waiting_pages_go_by_a_gateways_new_url(cast, carrier):
    give_number(cast.crew, carrier)
    refuse(carrier, "5550101", "554 Down")
    report(cast.nurse, cast.mercy)
    drain()
    with Gateway() as moved:
        api(cast.admin).post(f"/api/v1/gateways/{carrier.pk}/url/", {"url": moved.url})
        drain()
        assert len(moved.received) == 1


def test_a_hung_gateway_delays_no_other_and_routine_pages_no_urgent_one(real_commits, cast, carrier):
    released = threading.Event()
    with Gateway() as other:
        carrier.on_send = lambda to, text: ("CLOSED" in text or released.wait(60)) and carrier.accept(to, text)
        for number in range(senders.MOST_AT_ONCE + 4):
            add_pager(cast, f"{carrier.url}/55501{number:02}")
        add_pager(cast, f"{other.url}/5550199")
        report(cast.nurse, cast.mercy)
        senders.dispatch()
        eventually(lambda: other.received)
        close(cast, cast.heart)
        senders.dispatch()
        eventually(lambda: len(carrier.received) == senders.MOST_AT_ONCE + 4)
        assert all("CLOSED" in text for _, text in carrier.received)
        released.set()
        eventually(lambda: not any(each.name == "sender" for each in threading.enumerate()))
    assert set(Delivery.objects.values_list("state", "attempts")) == {("sent", 1)}
