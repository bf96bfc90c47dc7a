"""SMS providers and chat, through Apprise. In a gateway's URL, `{address}` stands for the person's number."""

import re
from urllib.parse import quote

import apprise

from notifications.channels.base import Envelope, PassingFailure, PermanentFailure, http_failure

PLACEHOLDER = "{address}"


def notifier(url: str, address: str) -> apprise.Apprise | None:
    """None if Apprise cannot use the URL."""
    made = apprise.Apprise()
    return made if made.add(url.replace(PLACEHOLDER, quote(address, safe=""))) else None


def send(envelope: Envelope) -> str:
    service = notifier(envelope.url, envelope.address)
    if service is None:
        raise PermanentFailure("Apprise cannot use this URL and address")
    said: list[str] = []
    text = apprise.NotifyFormat.TEXT
    if service.notify(envelope.pager_text, body_format=text, log_callback=lambda entry, _: said.append(entry.message)):
        return "The service accepted it"
    # Apprise gives the cause only in words, which may name a token. The status code alone is taken from them.
    if status := re.search(r"error=(\d{3})", " ".join(said)):
        raise http_failure(int(status[1]))
    raise PassingFailure("The service could not be reached")
