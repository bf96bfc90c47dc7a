"""The Simple Network Paging Protocol, RFC 1861: level 1, with level 2's LOGIn."""

import socket
from contextlib import suppress
from io import BufferedRWPair
from urllib.parse import unquote, urlsplit

from notifications.channels import base
from notifications.channels.base import Envelope, PassingFailure, PermanentFailure

PORT = 444
# 550 is an administrative refusal, such as an unknown pager. 554 and 421 are the gateway's own troubles.
REFUSED = "550"


def send(envelope: Envelope) -> str:
    url = urlsplit(envelope.url)
    try:
        with (
            socket.create_connection((url.hostname, url.port or PORT), base.TIMEOUT_SECONDS) as connection,
            connection.makefile("rwb") as line,
        ):
            _expect(line, "220")
            if url.username:
                _say(line, f"LOGI {unquote(url.username)} {unquote(url.password or '')}".strip())
                _expect(line, "250", during="Login")
            for command in (f"PAGE {envelope.address}", f"MESS {envelope.pager_text}", "SEND"):
                _say(line, command)
                answer = _expect(line, "250", refusal=PermanentFailure)
            with suppress(OSError):  # it is sent, whatever happens now
                _say(line, "QUIT")
            return answer
    except OSError as error:
        raise PassingFailure(f"No answer: {error.strerror or type(error).__name__}") from None


def _say(line: BufferedRWPair, command: str) -> None:
    line.write(f"{command}\r\n".encode("ascii"))
    line.flush()


def _expect(line: BufferedRWPair, code: str, *, during: str = "", refusal: type[Exception] = PassingFailure) -> str:
    for _ in range(50):
        reply = line.readline(1000).decode("ascii", "replace").strip()
        if reply[3:4] != "-" and not reply.startswith("214"):  # not a line with more to follow
            break
    if reply.startswith(code):
        return reply
    # A gateway may echo what it was told, so only the code of a login's reply is kept.
    said = f"{during} refused: {reply[:3]}" if during else reply or "The gateway hung up"
    raise (refusal if reply.startswith(REFUSED) else PassingFailure)(said)
