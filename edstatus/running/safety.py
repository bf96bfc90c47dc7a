"""Settings that must not reach real use."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from django.conf import settings

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def faults(host: str, *, web_only: bool) -> Iterator[str]:
    if len(settings.SECRET_KEY) < 50 or len(set(settings.SECRET_KEY)) < 10:
        yield "SECRET_KEY is too easy to guess: use 50 or more random characters."
    public = urlsplit(settings.PUBLIC_URL)
    beyond_this_machine = host not in LOOPBACK or (public.hostname and public.hostname not in LOOPBACK)
    if beyond_this_machine and public.scheme != "https":
        yield "Passwords would cross the network in the clear: set EDSTATUS_URL to the https:// address of a TLS proxy."
    if web_only and not settings.REDIS_URL:
        yield "--web-only needs REDIS_URL, or no worker could be reached."
