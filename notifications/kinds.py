"""The kinds of gateway, what an administrator fills in for each, and the URL that is stored for it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from urllib.parse import quote, unquote, urlsplit

from notifications import numbers
from notifications.channels.accounts import PLACEHOLDER, Account

Values = Mapping[str, str]


class BadField(ValueError):
    def __init__(self, field: str, cause: str) -> None:
        super().__init__(cause)
        self.field = field


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    hint: str = ""
    secret: bool = False
    optional: bool = False
    # What it must look like, and what to say if it does not.
    shape: str = "[!-~]+"
    misshapen: str = "Use plain letters, digits and signs, with no spaces."


@dataclass(frozen=True)
class Kind:
    key: str
    label: str
    about: str
    fields: tuple[Field, ...]
    write: Callable[[Values], str]
    read: Callable[[str], Values] = lambda url: {}
    limit: int = 160

    def url(self, typed: Values, region: str, *, replacing: str = "") -> str:
        """A secret that is left blank is kept from the URL being replaced, unless it would go to another host."""
        old, values = self.read(replacing) if replacing else {}, {}
        same_place = all(typed.get(name, "").strip() == old[name] for name in ("host", "address") if name in old)
        for field in self.fields:
            value = typed.get(field.name, "").strip()
            if field.secret and not value and (value := old.get(field.name, "")) and not same_place:
                raise BadField(field.name, "Enter this again, since it will go to a different place.")
            values[field.name] = _checked(field, value, region)
        return self.write(values)


def _checked(field: Field, value: str, region: str) -> str:
    if not value:
        if field.optional:
            return ""
        raise BadField(field.name, "This is required.")
    if field.name == "sender":
        try:
            short_code = re.fullmatch("[0-9]{5,6}", value)
            return value if short_code else numbers.phone(value, region)
        except ValueError as error:
            raise BadField(field.name, str(error)) from None
    if not re.fullmatch(field.shape, value):
        raise BadField(field.name, field.misshapen)
    return value


def _login(values: Values) -> str:
    login, secret = (quote(values.get(name, ""), safe="") for name in ("login", "secret"))
    return f"{login}:{secret}@" if secret else f"{login}@" if login else ""


def _login_in(url: str) -> Values:
    parts = urlsplit(url)
    return {"login": unquote(parts.username or ""), "secret": unquote(parts.password or "")}


def _account_in(url: str) -> Values:
    account = Account.of(url)
    return {"login": account.login, "secret": account.secret, "sender": account.sender}


def _write_wctp(values: Values) -> str:
    scheme, _, rest = values["address"].partition("://")
    return f"{'wctp' if scheme == 'https' else 'wctp+http'}://{_login(values)}{rest}"


def _read_wctp(url: str) -> Values:
    parts = urlsplit(url)
    plain = parts._replace(scheme="https" if parts.scheme == "wctp" else "http", netloc=parts.netloc.rpartition("@")[2])
    return {**_login_in(url), "address": plain.geturl()}


def _web_address(hint: str) -> Field:
    misshapen = "Enter an address that begins with https://, with no login in it."
    return Field("address", "Web address", hint, shape="https?://[^/@ ]+(/[!-~]*)?", misshapen=misshapen)


_SENDER = Field("sender", "The county's number", "The number that you rent from the provider. Texts come from it.")

TWILIO = Kind(
    "twilio",
    "Twilio",
    "Texts with delivery receipts, replies that acknowledge, and a voice call when nobody does.",
    (
        Field(
            "login",
            "Account SID",
            "On the first page of Twilio's console.",
            shape="AC[0-9a-fA-F]{32}",
            misshapen="An account SID is AC and 32 more letters and digits.",
        ),
        Field("secret", "Auth token", secret=True),
        _SENDER,
    ),
    lambda values: f"twilio://{_login(values)}{values['sender']}/{PLACEHOLDER}",
    _account_in,
    limit=300,
)
VONAGE = Kind(
    "vonage",
    "Vonage",
    "Texts, one way.",
    (Field("login", "API key"), Field("secret", "API secret", secret=True), _SENDER),
    lambda values: f"vonage://{_login(values)}{values['sender']}/{PLACEHOLDER}",
    _account_in,
)
SNPP = Kind(
    "snpp",
    "Pagers, by SNPP",
    "A paging carrier that gives you a host name and a port.",
    (
        Field(
            "host",
            "Host",
            "Such as snpp.example.org.",
            shape=r"[A-Za-z0-9._-]+|\[[0-9a-fA-F:]+\]",
            misshapen="Enter the host's name alone.",
        ),
        Field(
            "port",
            "Port",
            "444 if left blank.",
            optional=True,
            shape="[1-9][0-9]{0,4}",
            misshapen="Enter a port, in digits.",
        ),
        Field("login", "Login", optional=True),
        Field("secret", "Password", secret=True, optional=True),
    ),
    lambda values: f"snpp://{_login(values)}{values['host']}:{values['port'] or 444}",
    lambda url: {**_login_in(url), "host": urlsplit(url).hostname or "", "port": str(urlsplit(url).port or "")},
)
WCTP = Kind(
    "wctp",
    "Pagers, by WCTP",
    "A paging carrier or hospital system that gives you a web address.",
    (
        _web_address("Such as https://wctp.example.org/wctp."),
        Field("login", "Sender ID", optional=True),
        Field("secret", "Security code", secret=True, optional=True),
    ),
    _write_wctp,
    _read_wctp,
)
WEBHOOK = Kind(
    "webhook",
    "A webhook",
    "Signed JSON, for a dispatch system.",
    (
        _web_address("Where each page is posted."),
        Field(
            "secret",
            "Signing secret",
            "The receiver checks each page with it.",
            secret=True,
            shape="[!-~]{16,}",
            misshapen="Use 16 or more characters, with no spaces.",
        ),
    ),
    lambda values: values["address"].replace("://", f"://{_login(values)}", 1),
)
MAILBOX = Kind(
    "email",
    "A mailbox",
    "E-mail to a shared address or a list.",
    (Field("address", "E-mail address"),),
    lambda values: f"mailto:{quote(values['address'], safe='@')}",
)

GATEWAYS = {each.key: each for each in (TWILIO, SNPP, WCTP, VONAGE)}
GROUP_PAGERS = {each.key: each for each in (MAILBOX, WEBHOOK)}


def kind_of(channel: str, url: str) -> Kind | None:
    """None if the URL says more than the fields can."""
    if channel in ("twilio", "vonage"):
        account = Account.of(url)
        if account.options or account.targets != (PLACEHOLDER,) or ":" in account.sender:
            return None
    return GATEWAYS.get(channel)
