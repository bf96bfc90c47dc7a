"""Checks what administrators and users type. Each fault is a ValueError whose text repeats no secret."""

import re
from base64 import urlsafe_b64decode
from collections.abc import Mapping
from urllib.parse import SplitResult, unquote, urlsplit

from cryptography.hazmat.primitives.asymmetric import ec
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from notifications import numbers
from notifications.channels.accounts import PLACEHOLDER, Account, digits
from notifications.models.addresses import BY_ACCOUNT

SCHEMES = {
    "snpp": "snpp",
    "wctp": "wctp",
    "wctp+http": "wctp",
    "http": "webhook",
    "https": "webhook",
    "mailto": "email",
    "twilio": "twilio",
    "vonage": "vonage",
    "nexmo": "vonage",
}
# The portal posts to whatever a browser names, so it may name only these.
PUSH_SERVICES = ("fcm.googleapis.com", "push.services.mozilla.com", "push.apple.com", "notify.windows.com")
# Chrome gives these out too.
NUMBERED_GOOGLE = re.compile(r"jmt[0-9]+\.google\.com")


def gateway_url(url: str) -> str:
    """The channel of a gateway that people give their own numbers for."""
    channel, parts = _split(url)
    if channel in ("webhook", "email"):
        raise ValueError("A gateway is an snpp://, wctp:// or Apprise URL. Add a webhook or mailbox as a group pager.")
    if channel == "snpp" and parts.path.strip("/"):
        raise ValueError("Leave the pager number out of a gateway's URL.")
    if channel in BY_ACCOUNT:
        if PLACEHOLDER not in url:
            raise ValueError("Put {address} where each person's number goes.")
        _check_account(channel, url, "+16615550100")
    return channel


def pager_url(url: str, region: str = numbers.DEFAULT_REGION) -> tuple[str, str, str]:
    """A group pager's channel, gateway URL and address."""
    channel, parts = _split(url)
    if channel == "email":
        return channel, "", address(channel, unquote(parts.path))
    if channel == "webhook" and len(parts.password or "") < 16:
        raise ValueError("A webhook needs a signing secret of 16 or more characters, as in https://:SECRET@host/path.")
    if channel == "webhook":
        return channel, url, ""
    if channel in BY_ACCOUNT:
        _check_account(channel, url, "")
        return channel, *with_full_numbers(url, region)
    path, _, pager = parts.path.rpartition("/")
    if not pager:
        raise ValueError("End the URL with the pager number, as in snpp://host:444/5550100.")
    return channel, parts._replace(path=path).geturl(), address(channel, unquote(pager))


def takes_phones(url: str) -> bool:
    """Whether a gateway's addresses are phone numbers, and not pagers' or a chat service's."""
    channel = SCHEMES.get(urlsplit(url).scheme, "apprise")
    if channel != "apprise":
        return channel in BY_ACCOUNT
    from notifications.channels import apprise

    return apprise.takes_phones(url)


def with_full_numbers(url: str, region: str) -> tuple[str, str]:
    """A group pager's URL with a country code on each phone number in it, and the number if there is just one."""
    if not takes_phones(url):
        return url, ""
    ours, targets = urlsplit(url).scheme in SCHEMES, Account.of(url).targets
    if ours and not targets:
        raise ValueError("End the URL with the number to text.")
    # Earlier in another service's path may come an account's number, or the sender's.
    typed = [each.rpartition(":")[2] for each in (targets if ours else targets[-1:])]
    full = {each: numbers.stored_phone(each, region) for each in typed if ours or re.fullmatch(r"[+0-9().-]{7,}", each)}
    start, at, rest = url.partition("://")
    host, mark, tail = re.split("([/?]|$)", rest, maxsplit=1)
    tail = re.sub("[^/,;=&?:]+", lambda piece: full.get(unquote(piece[0]), piece[0]), tail)
    return start + at + host + mark + tail, full[typed[0]] if ours and len(typed) == 1 else ""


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
    number = numbers.bare(text)
    if re.fullmatch(r"\+?[0-9]{3,15}", number):
        return number
    if channel not in BY_ACCOUNT and re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9@._-]{0,63}", text):
        return text
    raise ValueError("Enter the number, in digits.")


def subscription(endpoint: str, keys: Mapping[str, str]) -> None:
    host = re.fullmatch(r"https://([a-z0-9.-]+)/[!-~]{1,2000}", endpoint)
    name = host[1] if host else ""
    if not (NUMBERED_GOOGLE.fullmatch(name) or any(f".{name}".endswith(f".{known}") for known in PUSH_SERVICES)):
        raise ValueError("This browser's push service is not one that the portal knows.")
    try:
        point, secret = (urlsafe_b64decode(keys[key] + "==") for key in ("p256dh", "auth"))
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
        usable = channel in (*BY_ACCOUNT, "email") or (parts.hostname and parts.port != 0)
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


def _check_account(channel: str, url: str, number: str) -> None:
    if channel == "apprise":
        _check_apprise(url, number)
        return
    account = Account.of(url)
    if channel == "twilio" and not re.fullmatch("AC[0-9a-f]+", account.login, re.IGNORECASE):
        raise ValueError("A Twilio account SID is AC and then letters and digits.")
    if not all(re.fullmatch("[!-~]+", each) for each in (account.login, account.secret)):
        raise ValueError("Give the account's login and its secret.")
    if not 5 <= len(digits(account.sender)) <= 15:
        raise ValueError("Give the number that texts come from.")
    if number and not any(PLACEHOLDER in each for each in account.targets):
        raise ValueError("Put {address} where each person's number goes.")


def _check_apprise(url: str, number: str) -> None:
    from notifications.channels.apprise import notifier

    if notifier(url, number) is None:
        raise ValueError("This is not an snpp://, wctp://, https:// or mailto: URL, and Apprise cannot use it either.")
