"""SMS providers and chat, through Apprise. In a gateway's URL, `{address}` stands for the person's number."""

import re
from urllib.parse import quote

import apprise

from notifications.channels import base
from notifications.channels.accounts import PLACEHOLDER
from notifications.channels.base import Envelope, PassingFailure, PermanentFailure, http_failure

__all__ = ["PLACEHOLDER", "notifier", "send", "takes_phones"]


def notifier(url: str, address: str) -> apprise.Apprise | None:
    """None if Apprise cannot use the URL."""
    if address.startswith("+"):  # it has its country code, which the URL may give too
        url = re.sub(r"(?<=[/=,])(?:\+|%2[Bb])?[0-9]{0,3}(?=\{address\})", "", url)
    made = apprise.Apprise()
    return made if made.add(url.replace(PLACEHOLDER, quote(address, safe=""))) else None


def takes_phones(url: str) -> bool:
    """False for a chat service, whose numbers name its own users."""
    service = notifier(url, "+16615550100")
    return service is not None and any("phone" in token for token in service[0].template_tokens)


def send(envelope: Envelope) -> str:
    service = notifier(envelope.url, envelope.address)
    if service is None:
        raise PermanentFailure("Apprise cannot use this URL and address")
    service[0].socket_read_timeout = max(service[0].socket_read_timeout, base.ANSWER_SECONDS)
    said: list[str] = []
    text = apprise.NotifyFormat.TEXT
    if service.notify(envelope.pager_text, body_format=text, log_callback=lambda entry, _: said.append(entry.message)):
        return "The service accepted it"
    # Apprise gives the cause only in words, which may name a token. The code alone is taken from them.
    if (code := re.search(r"error=(\d+)", " ".join(said))) is None:
        raise PassingFailure("The service could not be reached")
    if 300 <= int(code[1]) < 600:
        raise http_failure(int(code[1]))
    # It is the service's own code, and no HTTP status. Trying again loses nothing.
    raise PassingFailure(f"The service answered with its error {code[1][:12]}")
