"""The stand-in's state: each phone's texts and calls, and the callbacks that Twilio would owe the portal."""

import re
import secrets
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import requests
from lxml import etree

from notifications.channels.twilio import signature

SID, TOKEN, NUMBER = "AC" + "0" * 32, "the-stand-ins-token", "+16615550199"
GATEWAY_URL = f"twilio://{SID}:{TOKEN}@{NUMBER}/{{address}}"

Fields = Mapping[str, str]
Answer = tuple[int, dict[str, object]]

STOP, START = {"stop", "stopall", "unsubscribe", "cancel", "end", "quit"}, {"start", "unstop", "yes"}


@dataclass
class Line:
    """One thing on a phone's screen. Its `kind` is "in", "out" or "call"."""

    kind: str
    text: str
    at: float = field(default_factory=time.time)


@dataclass
class Call:
    sid: str
    script: str
    report_to: str
    # When it stops ringing, or the voice stops waiting for a key.
    until: float
    picked_up: bool = False

    @property
    def words(self) -> str:
        return etree.fromstring(self.script.encode()).findtext(".//Say") or ""


@dataclass
class Phone:
    lines: list[Line] = field(default_factory=list)
    call: Call | None = None
    on: bool = True
    stopped: bool = False


def post_signed(url: str, fields: Fields) -> str:
    if urlsplit(url).hostname not in ("127.0.0.1", "localhost", "::1"):
        raise requests.ConnectionError("The stand-in calls back only on loopback")
    headers = {"X-Twilio-Signature": signature(TOKEN, url, fields.items())}
    with requests.post(url, dict(fields), headers=headers, timeout=15, allow_redirects=False) as reply:
        reply.raise_for_status()
        return reply.text


class Network:
    """`post` makes one callback and gives its answer. Receipts wait in `owed` until `settle` is called."""

    def __init__(self, replies_to: str = "", post: Callable[[str, Fields], str] = post_signed) -> None:
        self.replies_to, self.post = replies_to, post
        self.phones: dict[str, Phone] = defaultdict(Phone)
        self.owed: deque[tuple[str, Fields]] = deque()
        self.requests: deque[tuple[str, Fields]] = deque(maxlen=1000)
        # Each is an HTTP status and Twilio's code, and refuses one request.
        self.refusals: deque[tuple[int, int]] = deque()
        self._guard = threading.RLock()

    # What the portal asks of Twilio

    def create(self, resource: str, fields: Fields) -> Answer:
        with self._guard:
            self.requests.append((resource, fields))
            to = fields.get("To", "")
            if self.refusals:
                return refusal(*self.refusals.popleft())
            if fields.get("From") != NUMBER:
                return refusal(400, 21606)
            if not re.fullmatch(r"\+1[2-9][0-9]{9}", to):
                return refusal(400, 21211)
            return self._text(to, fields) if resource == "Messages" else self._ring(to, fields)

    def _text(self, to: str, fields: Fields) -> Answer:
        phone, sid = self.phones[to], _sid("SM")
        if phone.stopped:
            return refusal(400, 21610)
        if phone.on:
            phone.lines.append(Line("in", fields.get("Body", "")))
        ending = {"MessageStatus": "delivered"} if phone.on else {"MessageStatus": "undelivered", "ErrorCode": "30003"}
        for step in ({"MessageStatus": "sent"}, ending):
            self._owe(fields.get("StatusCallback", ""), {"MessageSid": sid, "From": NUMBER, "To": to, **step})
        return 201, {"sid": sid, "status": "queued"}

    def _ring(self, to: str, fields: Fields) -> Answer:
        phone, seconds = self.phones[to], int(fields.get("Timeout", 60))
        call = Call(_sid("CA"), fields.get("Twiml", ""), fields.get("StatusCallback", ""), time.time() + seconds)
        if phone.call or not phone.on:
            self._report(to, call, "busy" if phone.call else "no-answer")
        else:
            phone.call = call
        return 201, {"sid": call.sid, "status": "queued"}

    # What a person does with a phone

    def text(self, number: str, body: str) -> None:
        phone, word = self.phones[number], body.strip().lower()
        phone.lines.append(Line("out", body))
        if word in STOP or (word in START and phone.stopped):
            phone.stopped = word in STOP
            phone.lines.append(
                Line(
                    "in",
                    "You are unsubscribed. Reply START to resubscribe."
                    if phone.stopped
                    else "You are subscribed again.",
                )
            )
        sent = {"AccountSid": SID, "MessageSid": _sid("SM"), "From": number, "To": NUMBER, "Body": body}
        if self.replies_to and (said := _read(self.post(self.replies_to, sent), "Message")) and not phone.stopped:
            phone.lines.append(Line("in", said))

    def pick_up(self, number: str) -> None:
        if call := self.phones[number].call:
            call.picked_up, call.until = True, time.time() + 60

    def press(self, number: str, key: str) -> None:
        call = self.phones[number].call
        gather = etree.fromstring(call.script.encode()).find("Gather") if call and call.picked_up else None
        if call and gather is not None:
            pressed = {"AccountSid": SID, "CallSid": call.sid, "CallStatus": "in-progress", "Digits": key}
            call.script = self.post(gather.get("action", ""), pressed)
            if "<Gather" not in call.script:
                self._end(number, "completed", f"You pressed {key}. {call.words}")

    def voicemail(self, number: str) -> None:
        """To Twilio, a call that voicemail takes has been answered."""
        if call := self.phones[number].call:
            self._end(number, "completed", f"Voicemail: {call.words}")

    def hang_up(self, number: str) -> None:
        if call := self.phones[number].call:
            self._end(number, *(("completed", "Call ended") if call.picked_up else ("no-answer", "Missed call")))

    # Time passing

    def settle(self) -> None:
        """End calls that have rung out, and make each callback that is owed. Like Twilio, it tries each only once."""
        for number, phone in list(self.phones.items()):
            if phone.call and phone.call.until < time.time():
                self.hang_up(number)
        while self.owed:
            try:
                self.post(*self.owed.popleft())
            except requests.RequestException:
                continue

    def _end(self, number: str, status: str, shown: str) -> None:
        with self._guard:
            phone = self.phones[number]
            if call := phone.call:
                phone.call = None
                phone.lines.append(Line("call", shown))
                self._report(number, call, status)

    def _report(self, number: str, call: Call, status: str) -> None:
        self._owe(call.report_to, {"CallSid": call.sid, "From": NUMBER, "To": number, "CallStatus": status})

    def _owe(self, url: str, fields: Fields) -> None:
        if url:
            self.owed.append((url, {"AccountSid": SID, **fields}))


def refusal(status: int, code: int) -> Answer:
    return status, {"code": code, "message": f"Refused for account {SID}", "status": status}


def _sid(prefix: str) -> str:
    return prefix + secrets.token_hex(16)


def _read(twiml: str, verb: str) -> str:
    return etree.fromstring(twiml.encode()).findtext(verb) or ""
