import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from time import monotonic
from typing import Any

import requests
from anyascii import anyascii

TIMEOUT_SECONDS = 10
# Once a gateway has the page, giving up on its answer means sending the page twice. So it is given longer.
ANSWER_SECONDS = 30
LONGEST_REPLY, SLOWEST_REPLY_SECONDS = 64_000, 60

_TIME = re.compile(r" \[\d\d:\d\d\]$")
_CALL_BACK = re.compile(r"Call (?=.*\d)(?:(?!Call ).){1,40}\.$")
_PHONE = re.compile(r"(?<![\w-])(?:\+?1[ .-]?)?(?:\(?\d{3}\)?[ .-]?)?\d{3}[ .-]?\d{4}(?: ?(?:x|ext\.?) ?\d{1,5})?\b")


def in_ascii(text: str) -> str:
    """One printable line. A fraction or a power is kept apart from its number: 1½ is not 11/2, nor 10² 102."""
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+\N{FRACTION SLASH})", " ", text)
    text = re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁹⁻])", "^", text)
    return " ".join(re.sub(r"[^ -~]", " ", anyascii(text)).split())


@dataclass(frozen=True)
class Envelope:
    id: str  # the same on every attempt, so that a receiver can spot a repeat
    kind: str
    text: str
    link: str
    urgent: bool
    created_at: datetime
    address: str
    limit: int
    url: str = field(repr=False)
    keys: Mapping[str, str] = field(repr=False)
    # For this address alone, such as a code to reply with.
    ending: str = field(default="", repr=False)
    # Where the gateway reports on this attempt, if it can.
    callback: str = ""

    @property
    def pager_text(self) -> str:
        """One line of ASCII within the limit. It is cut from the end, but keeps its time and a number to call."""
        text, ending = in_ascii(self.text), f" {in_ascii(self.ending)}".rstrip()
        if len(text + ending) <= self.limit:
            return text + ending
        time = match[0] if (match := _TIME.search(text)) else ""
        text, room = text.removesuffix(time), max(0, self.limit - len(time + ending) - 2)
        number = _CALL_BACK.search(text) or next(reversed(list(_PHONE.finditer(text))), None)
        if number and number.end() > room > len(number[0]) + 1:
            return f"{text[: room - len(number[0]) - 1].rstrip()}.. {number[0]}{time}{ending}"
        return f"{text[:room].rstrip()}..{time}{ending}"


# Gives the gateway's answer, or raises one of the two failures. None of the three may hold a secret.
Channel = Callable[[Envelope], str]


class PassingFailure(Exception):
    """Worth trying again. That takes in a refused login: the page should still go once the setting is mended."""


class PermanentFailure(Exception):
    """Trying again would get the same answer."""


class AddressGone(PermanentFailure):
    """The address has been given up in the ordinary way, and should be forgotten."""


class OptedOut(PermanentFailure):
    """The phone has texted STOP."""


def http_failure(status: int) -> Exception:
    passing = status >= 500 or status in (401, 403, 407, 408, 425, 429)
    return (PassingFailure if passing else PermanentFailure)(f"HTTP {status}")


def within_limits(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """A reply, cut off at its longest. The time-out is for each piece alone, so a trickle would hold its sender."""
    deadline, size = monotonic() + SLOWEST_REPLY_SECONDS, 0
    for piece in pieces:
        yield piece
        if (size := size + len(piece)) >= LONGEST_REPLY:
            return
        if monotonic() > deadline:
            raise PassingFailure("The gateway did not finish its reply")


class Session(requests.Session):
    """A redirect is a failure like any other: the URL is the administrator's to name."""

    def get_redirect_target(self, resp: requests.Response) -> None:
        """Even when told not to follow one, the library would parse it, and raise ValueError on a malformed one."""


def post(url: str, body: bytes, headers: Mapping[str, str], *, wait: float | None = None) -> tuple[int, bytes]:
    """The status and body of a success."""
    with _posted(url, wait, data=body, headers=headers) as reply:
        if not 200 <= reply.status_code < 300:
            raise http_failure(reply.status_code)
        return reply.status_code, b"".join(within_limits(reply.iter_content(100)))


def post_form(url: str, fields: Mapping[str, str], login: tuple[str, str] | None = None) -> tuple[int, dict[str, Any]]:
    """The status, whatever it is, and the JSON object that came with it. That is empty if there was none."""
    with _posted(url, ANSWER_SECONDS, data=fields, auth=login) as reply:
        body = b"".join(within_limits(reply.iter_content(100)))
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    return reply.status_code, answer if isinstance(answer, dict) else {}


@contextmanager
def _posted(url: str, wait: float | None, **request: Any) -> Iterator[requests.Response]:
    timeout = (TIMEOUT_SECONDS, wait or TIMEOUT_SECONDS)
    try:
        with Session() as session, session.post(url, timeout=timeout, stream=True, **request) as reply:
            yield reply
    except requests.RequestException as error:
        # Its own text would give the URL.
        raise PassingFailure(f"No answer: {type(error).__name__}") from None
