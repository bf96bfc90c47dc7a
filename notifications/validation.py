"""Checks what administrators and users type. Each fault is a ValueError whose text repeats no secret."""

import re
from base64 import urlsafe_b64decode
from collections.abc import Mapping
from urllib.parse import SplitResult, unquote, urlsplit

from cryptography.hazmat.primitives.asymmetric import ec
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

SCHEMES = {
    "snpp": "snpp",
    "wctp": "wctp",
    "wctp+http": "wctp",
    "http": "webhook",
    "https": "webhook",
    "mailto": "email",
}
# The portal posts to whatever a browser names, so it may name only these.
PUSH_SERVICES = ("fcm.googleapis.com", "push.services.mozilla.com", "push.apple.com", "notify.windows.com")


def gateway_url(url: str) -> str:
    """The channel of a gateway that people give their own numbers for."""
    channel, parts = _split(url)
    if channel in ("webhook", "email"):
        raise ValueError("A gateway is an snpp://, wctp:// or Apprise URL. Add a webhook or mailbox as a group pager.")
    if channel == "snpp" and parts.path.strip("/"):
        raise ValueError("Leave the pager number out of a gateway's URL.")
    if channel == "apprise":
        if "{address}" not in url:
            raise ValueError("Put {address} where each person's number goes.")
        _check_apprise(url, "+16615550100")
    return channel


def pager_url(url: str) -> tuple[str, str, str]:
    """A group pager's channel, gateway URL and address."""
    channel, parts = _split(url)
    if channel == "email":
        return channel, "", address(channel, unquote(parts.path))
    if channel == "webhook" and len(parts.password or "") < 16:
        raise ValueError("A webhook needs a signing secret of 16 or more characters, as in https://:SECRET@host/path.")
    if channel == "apprise":
        _check_apprise(url, "")
    if channel in ("webhook", "apprise"):
        return channel, url, ""
    path, _, pager = parts.path.rpartition("/")
    if not pager:
        raise ValueError("End the URL with the pager number, as in snpp://host:444/5550100.")
    return channel, parts._replace(path=path).geturl(), address(channel, unquote(pager))


def address(channel: str, text: str) -> str:
    """As a person types it, made fit for the gateway."""
    text = text.strip()
    if channel == "email":
        try:
            validate_email(text)
        except ValidationError:
            raise ValueError("Enter an e-mail address.") from None
        if len(text) > 254:
            raise ValueError(f"Use at most 254 characters. This has {len(text)}.")
        return text
    number = re.sub(r"[ ().-]", "", text)
    if re.fullmatch(r"\+?[0-9]{3,15}", number):
        return number
    if channel != "apprise" and re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9@._-]{0,63}", text):
        return text
    raise ValueError("Enter the number, in digits.")


def subscription(endpoint: str, keys: Mapping[str, str]) -> None:
    host = re.fullmatch(r"https://([a-z0-9.-]+)/[!-~]{1,2000}", endpoint)
    if not (host and any(f".{host[1]}".endswith(f".{known}") for known in PUSH_SERVICES)):
        raise ValueError("This browser's push service is not one that the portal knows.")
    try:
        point, secret = (urlsafe_b64decode(keys[name] + "==") for name in ("p256dh", "auth"))
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
    except (KeyError, ValueError):
        secret = b""
    if len(secret) != 16:
        raise ValueError("The subscription's keys cannot be used.")


def _split(url: str) -> tuple[str, SplitResult]:
    if not re.fullmatch(r"[!-~]{1,2000}", url):
        raise ValueError("Enter a URL, with no spaces.")
    try:
        parts = urlsplit(url)
        channel = SCHEMES.get(parts.scheme, "apprise")
        usable = channel in ("apprise", "email") or (parts.hostname and parts.port != 0)
    except ValueError:
        usable = False
    if not usable:
        raise ValueError("The URL's host or port cannot be read.")
    if not parts.scheme:
        raise ValueError("Begin the URL with its kind, such as snpp:// or wctp://.")
    if channel in ("snpp", "wctp") and not re.fullmatch(
        r"[!-~]*", unquote(f"{parts.username or ''}{parts.password or ''}")
    ):
        raise ValueError("The login may hold only printable ASCII, with no spaces.")
    return channel, parts


def _check_apprise(url: str, number: str) -> None:
    from notifications.channels.apprise import notifier

    if notifier(url, number) is None:
        raise ValueError("This is not an snpp://, wctp://, https:// or mailto: URL, and Apprise cannot use it either.")
