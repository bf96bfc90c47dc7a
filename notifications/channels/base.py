import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice

import requests
from anyascii import anyascii

TIMEOUT_SECONDS = 10
LONGEST_REPLY = 64_000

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


def post(url: str, body: bytes, headers: Mapping[str, str]) -> tuple[int, bytes]:
    """The status and body of a success. A redirect is a failure: the URL is the administrator's to name."""
    try:
        with requests.post(
            url, body, headers=headers, timeout=TIMEOUT_SECONDS, allow_redirects=False, stream=True
        ) as reply:
            if not 200 <= reply.status_code < 300:
                raise http_failure(reply.status_code)
            return reply.status_code, b"".join(islice(reply.iter_content(1000), LONGEST_REPLY // 1000))
    except requests.RequestException as error:
        # Its own text would give the URL.
        raise PassingFailure(f"No answer: {type(error).__name__}") from None
