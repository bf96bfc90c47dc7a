"""The Simple Network Paging Protocol, RFC 1861: level 1, with level 2's LOGIn."""

import re
import socket
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from urllib.parse import unquote, urlsplit

from notifications.channels import base
from notifications.channels.base import Envelope, PassingFailure, PermanentFailure

PORT = 444
# 550 is an administrative refusal, such as an unknown pager. 554 and 421 are the gateway's own troubles.
REFUSED = "550"


def send(envelope: Envelope) -> str:
    url = urlsplit(envelope.url)
    try:
        with socket.create_connection((url.hostname, url.port or PORT), base.TIMEOUT_SECONDS) as connection:
            replies = _replies(connection)
            _expect(replies, "220")
            if url.username:
                _say(connection, f"LOGI {unquote(url.username)} {unquote(url.password or '')}".strip())
                _expect(replies, "250", during="Login")
            for command in (f"PAGE {envelope.address}", f"MESS {envelope.pager_text}", "SEND"):
                if command == "SEND":
                    connection.settimeout(base.ANSWER_SECONDS)
                _say(connection, command)
                answer = _expect(replies, "250", refusal=PermanentFailure)
            with suppress(OSError):  # it is sent, whatever happens now
                _say(connection, "QUIT")
            return answer
    except OSError as error:
        raise PassingFailure(f"No answer: {error.strerror or type(error).__name__}") from None


def _say(connection: socket.socket, command: str) -> None:
    connection.sendall(f"{command}\r\n".encode("ascii"))


def _lines(connection: socket.socket) -> Iterator[bytes]:
    rest = b""
    for piece in base.within_limits(iter(partial(connection.recv, 4096), b"")):
        *lines, rest = (rest + piece).split(b"\n")
        yield from lines
    yield rest


def _replies(connection: socket.socket) -> Iterator[str]:
    """The last line of each, which alone says how the command went."""
    lines = (each.decode("ascii", "replace").strip() for each in _lines(connection))
    return (each for each in lines if each[3:4] != "-" and not each.startswith("214"))


def _expect(replies: Iterator[str], code: str, *, during: str = "", refusal: type[Exception] = PassingFailure) -> str:
    reply = next(replies, "")
    given = re.split(r"\D", reply, maxsplit=1)[0]
    if given == code:
        return reply
    if not reply:
        raise PassingFailure("The gateway hung up")
    # A gateway may echo what it was told, so only the code of a login's reply is kept.
    raise (refusal if given == REFUSED else PassingFailure)(f"{during} refused: {reply[:3]}" if during else reply)
