import hmac
import json
import subprocess
import time
from base64 import urlsafe_b64decode
from dataclasses import replace
from datetime import UTC, datetime
from urllib.parse import parse_qsl

import http_ece
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from notifications.channels import base, channel, push
from notifications.channels.base import AddressGone, Envelope, PassingFailure, PermanentFailure
from notifications.channels.wctp import read_reply
from tests.support.paging import Gateway, phone
from tests.support.ports import free_port
from tests.support.programs import program, public_files, running
from tests.support.web import web_server

HOSTILE = 'CT down\r\nSEND\r\nPAGE 5550199\r\n</wctp-Alphanumeric> & "Zoë" [14:32]'
AS_ONE_LINE = 'CT down SEND PAGE 5550199 </wctp-Alphanumeric> & "Zoe" [14:32]'
PAGE = Envelope("17", "status", HOSTILE, "/board/", True, datetime(2027, 1, 6, tzinfo=UTC), "5550100", 160, "", {})

# Debian's Net::SNPP::Server. It has no LOGIn of its own, so that is added through its hook.
SNPP_SERVER = r"""
use Net::SNPP::Server; $| = 1;
my $server = Net::SNPP::Server->new(Port => shift, BindTo => "127.0.0.1");
$server->callback(write_log => sub {});
$server->callback(process_page => sub { return 0 if $_[1]{mess} =~ /FAULT/; print "$_[0][0] $_[1]{mess}\n" });
$server->custom_command(LOGI => sub { "@_" eq 'ems p@ss' ? ("250 OK", 1) : ("550 Wrong: @_", 1) });
print "ready\n";
$server->handle_client($server->client) while 1;
"""


def send(name, **changes):
    return channel(name)(replace(PAGE, **changes))


@given(st.text(), st.integers(60, 200))
def test_pager_text_is_one_line_of_ascii_within_the_limit_and_keeps_the_time(text, limit):
    sent = replace(PAGE, text=f"CLOSED: {text} [14:32]", limit=limit).pager_text
    assert (sent.isascii(), sent.isprintable(), len(sent) <= limit) == (True, True, True)
    assert (sent[:7], sent[-7:]) == ("CLOSED:", "[14:32]")


@pytest.fixture(scope="module")
def snpp():
    perl, port = program("perl", "perl"), free_port()
    if subprocess.run([perl, "-MNet::SNPP::Server", "-e1"], capture_output=True).returncode:
        pytest.skip("install libnet-snpp-perl")
    with running([perl, "-e", SNPP_SERVER, str(port)], stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout.readline() == "ready\n"
        server.at = f"127.0.0.1:{port}"
        yield server


@pytest.mark.parametrize("login", ["", "ems:p%40ss@"])
def test_snpp_delivers_one_page_whatever_its_text(snpp, login):
    assert send("snpp", url=f"snpp://{login}{snpp.at}") == "250 Message Sent Successfully"
    assert snpp.stdout.readline() == f"5550100 {AS_ONE_LINE}\n"


@pytest.mark.parametrize(
    ("login", "changes", "failure", "answer"),
    [
        ("", {"address": "12"}, PermanentFailure, "550 Error, Invalid Pager ID"),
        ("", {"text": "FAULT"}, PassingFailure, "554 Error, failed"),
        ("ems:secret@", {}, PassingFailure, "Login refused: 550"),
    ],
)
def test_snpp_tells_a_permanent_failure_from_a_passing_one(snpp, login, changes, failure, answer):
    with pytest.raises(failure, match=f"^{answer}$"):
        send("snpp", url=f"snpp://{login}{snpp.at}", **changes)


@pytest.mark.parametrize(
    "url", ["snpp://a:secret@{}", "wctp+http://a:secret@{}/w", "http://:secret@{}/secret", "json://{}/secret"]
)
def test_a_gateway_that_is_down_is_a_passing_failure_that_gives_no_secret_away(url):
    name = {"snpp": "snpp", "wctp": "wctp", "http": "webhook", "json": "apprise"}[url[:4]]
    with pytest.raises(PassingFailure) as failure:
        send(name, url=url.format(f"127.0.0.1:{free_port()}"))
    assert "secret" not in str(failure.value)


def confirmation(result, dtd="http://127.0.0.1:9/wctp.dtd"):
    operation = (
        f'<wctp-Operation wctpVersion="wctp-dtd-v1r1"><wctp-Confirmation>{result}</wctp-Confirmation></wctp-Operation>'
    )
    return f'<?xml version="1.0"?>\n<!DOCTYPE wctp-Operation SYSTEM "{dtd}">\n{operation}'


def test_wctp_is_valid_against_each_dtd_and_the_replys_dtd_is_never_fetched():
    dtds, asked = [etree.DTD(each) for each in sorted(public_files("wctp").glob("*.dtd"))], []

    def gateway(request):
        asked.append(request)
        return 200, confirmation('<wctp-Success successCode="200" successText="Accepted"/>', f"{url}/remote.dtd")

    with web_server(gateway) as url:
        assert send("wctp", url=url.replace("http://", "wctp+http://ems:c%26de@") + "/wctp") == "200 Accepted"
    (request,) = asked
    sent = etree.fromstring(request.body)
    assert [dtd.validate(sent) for dtd in dtds] == [True] * 3
    assert (request.path, sent.findtext(".//wctp-Alphanumeric")) == ("/wctp", AS_ONE_LINE)
    assert dict(sent.find(".//wctp-Originator").attrib) == {"senderID": "ems", "securityCode": "c&de"}
    assert sent.find(".//wctp-Recipient").get("recipientID") == "5550100"


@pytest.mark.parametrize(
    ("code", "failure"),
    [(403, PermanentFailure), (301, PermanentFailure), (402, PassingFailure), (604, PassingFailure)],
)
def test_wctp_tells_a_permanent_failure_from_a_passing_one(code, failure):
    with pytest.raises(failure, match=str(code)):
        read_reply(confirmation(f'<wctp-Failure errorCode="{code}" errorText="No"/>').encode())


@given(st.binary() | st.text().map(lambda text: f"<a>{text}</a>".encode()))
def test_nonsense_from_a_wctp_gateway_is_never_taken_for_success(reply):
    with pytest.raises(PassingFailure):
        read_reply(reply)


def test_a_webhook_is_signed_over_its_time_and_body():
    asked = []
    with web_server(lambda request: asked.append(request) or (204, "")) as url:
        send("webhook", url=url.replace("://", "://:a-long-shared-secret@") + "/hook")
    (request,) = asked
    signed = request.headers["X-Edstatus-Timestamp"].encode() + b"." + request.body
    assert (
        request.headers["X-Edstatus-Signature"]
        == "sha256=" + hmac.new(b"a-long-shared-secret", signed, "sha256").hexdigest()
    )
    assert (json.loads(request.body)["text"], request.headers["Authorization"]) == (HOSTILE, None)


def test_apprise_sends_to_the_persons_own_number():
    asked = []
    with web_server(lambda request: asked.append(request) or (200, "{}")) as url:
        send("apprise", url=url.replace("http", "json") + "/sms/{address}")
    assert (asked[0].path, json.loads(asked[0].body)["message"]) == ("/sms/5550100", AS_ONE_LINE)


@pytest.mark.parametrize(
    ("name", "scheme"), [("webhook", "http://:secret@"), ("apprise", "json://"), ("wctp", "wctp+http://")]
)
@pytest.mark.parametrize(("status", "failure"), [(400, PermanentFailure), (401, PassingFailure), (503, PassingFailure)])
def test_an_http_refusal_is_permanent_or_passing_by_its_status(name, scheme, status, failure):
    with web_server(lambda request: (status, "")) as url, pytest.raises(failure, match=f"HTTP {status}"):
        send(name, url=url.replace("http://", scheme))


def test_a_push_can_be_decrypted_by_the_phone_alone(db):
    asked, (private, secret, keys) = [], phone()
    with web_server(lambda request: asked.append(request) or (201, "")) as url:
        assert send("push", address=f"{url}/phone", keys=keys) == "HTTP 201"
    (request,) = asked
    assert b"CT down" not in request.body
    assert json.loads(http_ece.decrypt(request.body, private_key=private, auth_secret=secret))["text"] == HOSTILE
    assert (request.headers["Authorization"].endswith(f"k={push.public_key()}"), request.headers["Urgency"]) == (
        True,
        "high",
    )


@pytest.mark.parametrize(("status", "failure"), [(410, AddressGone), (429, PassingFailure), (406, PassingFailure)])
def test_a_push_services_refusal(db, status, failure):
    with web_server(lambda request: (status, "")) as url, pytest.raises(failure):
        send("push", address=f"{url}/phone", keys=phone()[2])


@pytest.mark.parametrize(
    ("text", "sent"),
    [("1½ hours", "1 1/2 hours"), ("½ hour", "1/2 hour"), ("2¹\u2044₂", "2 1/2"), ("10² m²", "10^2 m2"), ("O₂", "O2")],
)
def test_a_figure_keeps_its_value_in_ascii(text, sent):
    assert replace(PAGE, text=text).pager_text == sent


@pytest.mark.parametrize(
    ("last", "kept"),
    [
        ("Call (661) 555-0142 x12.", "Call (661) 555-0142 x12."),
        ("Call ext 44.", "Call ext 44."),
        ("Ring 661-555-0142 now.", "661-555-0142"),
    ],
)
@pytest.mark.parametrize("limit", [80, 160])
def test_cutting_keeps_the_number_to_call_and_the_code(last, kept, limit):
    text = f"URGENT from Nurse: {'the generator has failed. ' * 12}{last} [14:32]"
    sent = replace(PAGE, text=text, limit=limit, ending="Reply 1234.").pager_text
    assert (sent[:17], sent.endswith(f".. {kept} [14:32] Reply 1234."), len(sent) <= limit) == (
        "URGENT from Nurse",
        True,
        True,
    )


@pytest.mark.parametrize(
    ("reply", "failure"),
    [
        *(({"messages": [{"status": code}]}, PassingFailure) for code in ("1", "4", "5", "9")),
        ({"messages": [{"status": "0"}, {"status": "7"}]}, PermanentFailure),
        ({"messages": []}, PassingFailure),
        ([], PassingFailure),
    ],
)
def test_vonages_refusal_inside_a_success_is_a_failure(settings, reply, failure):
    with web_server(lambda request: (200, json.dumps(reply))) as settings.VONAGE_API_URL, pytest.raises(failure):
        send("vonage", url="vonage://key:secret@16615550199/{address}", address="+16615550100")


def test_vonage_is_sent_the_whole_number(settings):
    asked = []
    with web_server(lambda request: asked.append(request) or (200, '{"messages": [{"status": "0"}]}')) as url:
        settings.VONAGE_API_URL = url
        send("vonage", url="nexmo://key:secret@16615550199/1{address}", address="+16615550100")
    sent = dict(parse_qsl(asked[0].body.decode()))
    assert (asked[0].path, sent["to"], sent["from"], sent["text"]) == (
        "/sms/json",
        "16615550100",
        "16615550199",
        AS_ONE_LINE,
    )


@pytest.mark.parametrize(
    ("refusal", "failure"),
    [
        ("530 5.7.0 Must issue a STARTTLS command first", PassingFailure),
        ("554 5.7.1 Relay access denied", PassingFailure),
        ("550 5.1.1 User unknown in relay recipient table", PermanentFailure),
    ],
)
def test_a_mail_server_that_wants_a_login_has_not_refused_the_address(mail_server, refusal, failure):
    mail_server.refusal = refusal
    with pytest.raises(failure):
        send("email", address="crew@example.org")


def test_a_gateway_that_has_the_page_is_waited_for_longer_than_one_that_has_not(monkeypatch):
    monkeypatch.setattr(base, "TIMEOUT_SECONDS", 0.5)
    accepted = confirmation('<wctp-Success successCode="200"/>')
    with Gateway() as slow, web_server(lambda request: time.sleep(0.8) or (200, accepted)) as url:
        slow.on_send = lambda to, text: time.sleep(0.8) or slow.accept(to, text)
        assert (send("snpp", url=slow.url), send("wctp", url=f"wctp+{url}")) == ("250 Sent", "200")


def test_a_push_names_a_bare_address_as_its_contact(db, settings):
    settings.DEFAULT_FROM_EMAIL, asked = "County EMS <ems@example.org>", []
    with web_server(lambda request: asked.append(request) or (201, "")) as url:
        send("push", address=f"{url}/phone", keys=phone()[2])
    claims = asked[0].headers["Authorization"].split(".")[1]
    assert json.loads(urlsafe_b64decode(f"{claims}=="))["sub"] == "mailto:ems@example.org"
