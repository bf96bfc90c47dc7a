import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from time import monotonic

import requests
from anyascii import anyascii

TIMEOUT_SECONDS = 10
LONGEST_REPLY, SLOWEST_REPLY_SECONDS = 64_000, 60

_TIME = re.compile(r" \[\d\d:\d\d\]$")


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

    @property
    def pager_text(self) -> str:
        """One line of printable ASCII within the limit. What is cut comes off the end, but never the time."""
        text = " ".join(re.sub(r"[^ -~]", " ", anyascii(self.text)).split())
        if len(text) <= self.limit:
            return text
        time = match[0] if (match := _TIME.search(text)) else ""
        return f"{text[: self.limit - len(time) - 2].rstrip()}..{time}"


# Gives the gateway's answer, or raises one of the two failures. None of the three may hold a secret.
Channel = Callable[[Envelope], str]


class PassingFailure(Exception):
    """Worth trying again. That takes in a refused login: the page should still go once the setting is mended."""


class PermanentFailure(Exception):
    """Trying again would get the same answer."""


class AddressGone(PermanentFailure):
    """The address has been given up in the ordinary way, and should be forgotten."""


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


def post(url: str, body: bytes, headers: Mapping[str, str]) -> tuple[int, bytes]:
    """The status and body of a success."""
    try:
        with (
            Session() as session,
            session.post(url, body, headers=headers, timeout=TIMEOUT_SECONDS, stream=True) as reply,
        ):
            if not 200 <= reply.status_code < 300:
                raise http_failure(reply.status_code)
            return reply.status_code, b"".join(within_limits(reply.iter_content(100)))
    except requests.RequestException as error:
        # Its own text would give the URL.
        raise PassingFailure(f"No answer: {type(error).__name__}") from None
