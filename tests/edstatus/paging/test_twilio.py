import json
from itertools import permutations

import jsonschema_rs
import pytest
from django.db import transaction

from destinations.demo.carrier.network import GATEWAY_URL, NUMBER, SID, TOKEN
from edstatus.hospitals.models import Closure, Hospital
from notifications import outbox
from notifications.models import Address, Delivery
from tests.support.cast import alarms, api, browser, close, pages
from tests.support.paging import drain
from tests.support.programs import public_files
from tests.support.twilio import PORTAL, call_back

OFFICER, SPARE = "+16615550101", "+16615550102"


@pytest.fixture
def officer(cast, phones):
    phones.give(cast.on_call, "(661) 555-0101")
    api(cast.on_call).patch("/api/v1/me/paging/", {"email": "never"})
    return phones


def ask(cast, hospital="mercy"):
    nurse = cast.nurse if hospital == "mercy" else cast.other_nurse
    api(nurse).post(f"/api/v1/hospitals/{hospital}/closures/", {"reason": "Fire <b> & smoke"})


def waits(cast):
    return alarms(cast.on_call, "CLOSURE REQUEST")


def text_to(number):
    return Delivery.objects.filter(address=number, channel="twilio").latest("pk")


def test_a_reply_with_the_code_acknowledges_and_approves_nothing(later, cast, officer):
    ask(cast)
    officer.run()
    assert text_to(OFFICER).delivered_at
    officer.text(OFFICER, f" Ok {officer.code(OFFICER)}.")
    assert (waits(cast), Closure.objects.get().state) == ([], "requested")
    assert "This approves nothing" in officer.texts(OFFICER)[-1]
    later(2)
    officer.run()
    assert (officer.rung(), Address.objects.get().proved_at is not None) == ([], True)


@pytest.mark.parametrize(
    "body", ["approve", "yes", "approve {}", "no {}", 'Liked "Reply {} to acknowledge."', "0000", "\0"]
)
def test_no_other_reply_does_anything(cast, officer, body):
    ask(cast)
    officer.run()
    officer.text(OFFICER, body.format(officer.code(OFFICER)))
    assert (waits(cast), Closure.objects.get().state) == (["closure_request"], "requested")
    assert len(officer.texts(OFFICER)) == 2


def test_a_code_counts_only_from_the_phone_that_it_went_to(cast, officer):
    officer.give(cast.crew, SPARE)
    ask(cast)
    officer.run()
    for number in (SPARE, "+16615550177"):
        officer.text(number, officer.code(OFFICER))
    assert (waits(cast), officer.texts("+16615550177")) == (["closure_request"], [])


def test_an_earlier_code_answers_a_repeat_of_its_page_but_not_other_news(later, cast, officer):
    ask(cast)
    officer.run()
    first = officer.code(OFFICER)
    later(6)
    officer.run()
    assert officer.code(OFFICER) != first
    officer.text(OFFICER, first)
    assert waits(cast) == []
    api(cast.nurse).post(f"/api/v1/closures/{Closure.objects.get().pk}/withdraw/")
    officer.text(OFFICER, first)
    assert alarms(cast.on_call, "withdrawn") == ["closure"]


def test_automatic_replies_are_capped_but_a_code_still_works(cast, officer):
    ask(cast)
    officer.run()
    code = officer.code(OFFICER)
    for _ in range(10):
        officer.text(OFFICER, "I'm driving with Focus on")
    assert len(officer.texts(OFFICER)) == 1 + 3
    for _ in range(5):
        officer.text(OFFICER, code)
    assert (waits(cast), len(officer.texts(OFFICER))) == ([], 1 + 3 + 1)


def test_an_undelivered_text_moves_on_and_is_rung_at_once(later, cast, officer):
    officer.give(cast.on_call, SPARE, backup=True)
    officer.phones[OFFICER].on = False
    ask(cast)
    officer.run()
    assert (text_to(OFFICER).state, "CLOSURE REQUEST" in officer.texts(SPARE)[0]) == ("failed", True)
    assert "the phone is off" in browser(cast.on_call).get("/deliveries/").text
    later(0.1)
    officer.run()
    assert officer.rung() == [OFFICER]


def test_receipts_may_come_twice_in_any_order_and_before_twilios_own_answer(cast, officer):
    officer.give(cast.on_call, SPARE, backup=True)
    ask(cast)
    attempt = outbox.Line(text_to(OFFICER).lane, urgent=True).claim()
    answer, url = outbox.send(attempt), officer.owed[0][0]
    for last, expected in (("delivered", ("sent", True, 0)), ("undelivered", ("failed", False, 1))):
        for order in permutations(["answer", "sent", last, last]):
            with transaction.atomic():
                for step in order:
                    outbox.mark(attempt, answer) if step == "answer" else call_back(url, {"MessageStatus": step})
                text, moved_on = text_to(OFFICER), Delivery.objects.filter(address=SPARE).count()
                assert (text.state, bool(text.delivered_at), moved_on) == expected, order
                transaction.set_rollback(True)


def test_a_late_receipt_for_an_earlier_try_does_not_fail_a_resend(cast, officer):
    ask(cast)
    drain()
    late = officer.owed[0][0]
    api(cast.on_call).post(f"/api/v1/deliveries/{text_to(OFFICER).pk}/resend/")
    drain()
    call_back(late, {"MessageStatus": "undelivered"})
    assert text_to(OFFICER).state == "sent"


def test_only_twilios_signature_is_believed(cast, officer):
    ask(cast)
    drain()
    receipt, replies = officer.owed[0][0], officer.replies_to
    reply = {"MessageSid": "SM1", "From": OFFICER, "To": NUMBER, "Body": officer.code(OFFICER)}
    for url, fields in [
        (receipt, {"MessageStatus": "delivered"}),
        (receipt.replace("receipt", "key"), {"Digits": "1"}),
        (replies, reply),
    ]:
        assert call_back(url, fields, token="another").status_code == 403
        assert call_back(url, fields, signed_url=f"{PORTAL}/twilio/").status_code == 403
    assert (waits(cast), text_to(OFFICER).delivered_at) == (["closure_request"], None)
    assert call_back(replies, reply, signed_url=replies.replace(".org", ".org:443")).status_code == 200
    assert waits(cast) == []


def test_an_unacknowledged_page_is_read_out_and_only_the_key_acknowledges(later, cast, officer):
    ask(cast)
    officer.run()
    later(0.9)
    officer.run()
    assert officer.rung() == []
    later(0.2)
    officer.run()
    assert "Mercy Hospital" in officer.phones[OFFICER].call.words
    officer.voicemail(OFFICER)
    officer.run()
    assert waits(cast) == ["closure_request"]
    later(0.6)
    officer.run()
    officer.pick_up(OFFICER)
    officer.press(OFFICER, "9")
    assert waits(cast) == ["closure_request"]
    officer.press(OFFICER, "1")
    officer.run()
    for url, fields in reversed(list(officer.made)):
        call_back(url, fields)
    later(3)
    officer.run()
    assert (waits(cast), officer.rung(), Closure.objects.get().state) == ([], [OFFICER] * 2, "requested")


def test_a_phone_is_rung_for_one_page_at_a_time_and_never_for_news_or_against_its_wish(later, cast, officer):
    officer.give(cast.on_call, SPARE, calls=False)
    officer.give(cast.crew, "661 555 0103")
    close(cast, Hospital.objects.get(slug="memorial"))
    ask(cast)
    ask(cast, "heart")
    for _ in range(3):
        officer.run()
        later(0.55)
    officer.run()
    assert officer.rung() == [OFFICER]


def test_a_call_that_waited_is_dropped_once_the_page_is_acknowledged(later, cast, officer):
    ask(cast)
    officer.run()
    later(1.1)
    officer.text(OFFICER, officer.code(OFFICER))
    officer.run()
    assert (officer.rung(), Delivery.objects.get(channel="voice").state) == ([], "superseded")


def test_stop_and_start_are_honoured_and_shown(later, cast, officer):
    officer.text(OFFICER, "Stop")
    stop = officer.made[-1]
    ask(cast)
    later(2)
    officer.run()
    assert list(officer.requests) == []
    assert "Texted STOP" in browser(cast.on_call).get("/me/paging/").text
    assert "has texted STOP" in pages(cast.on_call, "paging")[0]
    assert "is on call and cannot be paged: this account has texted STOP" in browser(cast.admin).get("/status/").text
    officer.text(OFFICER, "START")
    call_back(*stop)
    ask(cast, "heart")
    officer.run()
    assert "CLOSURE REQUEST" in officer.texts(OFFICER)[-1]


def test_a_stop_and_a_start_that_never_reached_the_portal_are_learned_by_sending(cast, officer):
    officer.phones[OFFICER].stopped = True
    ask(cast)
    officer.run()
    assert Address.objects.get().stopped_at
    officer.phones[OFFICER].stopped = False
    api(cast.on_call).post("/api/v1/me/paging/test/")
    officer.run()
    officer.text(OFFICER, officer.code(OFFICER))
    (shown,) = api(cast.on_call).get("/api/v1/addresses/").json()["results"]
    assert (shown["stopped_at"], bool(shown["proved_at"])) == (None, True)


@pytest.mark.parametrize(
    ("status", "code", "state"),
    [
        (429, 20429, "sent"),
        (500, 20500, "sent"),
        (503, 20503, "sent"),
        (401, 20003, "sent"),
        (400, 21606, "sent"),
        (400, 21211, "failed"),
    ],
)
def test_twilios_refusal_is_retried_unless_the_number_is_at_fault(later, cast, officer, status, code, state):
    officer.refusals.append((status, code))
    ask(cast)
    officer.run()
    later(0.1)
    officer.run()
    text = Delivery.objects.filter(address=OFFICER).earliest("pk")  # one that fails is escalated, in another
    answer = text.log.first().answer
    assert (text.state, str(code) in answer, SID in answer) == (state, True, False)


def test_with_no_public_address_a_text_asks_for_no_reply(cast, officer, settings):
    settings.CALLBACK_URL = ""
    ask(cast)
    officer.run()
    ((_, sent),) = officer.requests
    assert ("StatusCallback" in sent, "Reply" in sent["Body"]) == (False, False)
    assert "EDSTATUS_URL is not set" in browser(cast.admin).get("/reach/").text


@pytest.mark.parametrize(
    ("url", "numbers"),
    [
        (GATEWAY_URL.replace("{address}", "6615550103/%2B16615550104"), ["+16615550103", "+16615550104"]),
        (f"twilio://{SID}:{TOKEN}@16615550199?to=661-555-0103", ["+16615550103"]),
    ],
)
def test_a_group_pagers_url_goes_by_this_channel_to_whole_numbers(cast, officer, url, numbers):
    api(cast.admin).post("/api/v1/pagers/", {"name": "Fleet", "url": url, "topics": ["status"]})
    close(cast, cast.mercy)
    officer.run()
    assert [officer.texts(each)[0][:6] for each in numbers] == ["CLOSED"] * len(numbers)


def test_each_request_fits_twilios_own_description(later, cast, officer):

    described = json.loads((public_files("twilio") / "messages-calls.openapi.json").read_text())
    ask(cast)
    officer.run()
    later(1.1)
    officer.run()
    assert [resource for resource, _ in officer.requests] == ["Messages", "Calls"]
    for resource, fields in officer.requests:
        body = described["paths"][f"/2010-04-01/Accounts/{{AccountSid}}/{resource}.json"]["post"]["requestBody"]
        schema = body["content"]["application/x-www-form-urlencoded"]["schema"]
        typed = {
            name: int(value) if schema["properties"][name]["type"] == "integer" else value
            for name, value in fields.items()
        }
        jsonschema_rs.validate(schema | {"components": described["components"]}, typed)
