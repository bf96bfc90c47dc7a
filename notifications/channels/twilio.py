"""Texts through Twilio. Given the portal's public address, it sends back receipts and replies."""

import hmac
import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from urllib.parse import quote, urlsplit

from django.conf import settings

from notifications.channels.accounts import Account, digits, to_each
from notifications.channels.base import Envelope, OptedOut, PassingFailure, PermanentFailure, http_failure, post_form

OPTED_OUT = "21610"
# Faults of the county's account or its own number. The page should still go once they are mended.
OUR_OWN = {"20404", "21210", "21212", "21213", "21603", "21606", "21611", "21659", "21660"}
# Twilio's own words may quote the account, so these stand in for them.
MEANINGS = {
    "20003": "the account SID or auth token is refused, or the account is out of credit",
    "20404": "there is no such account",
    "20429": "too many requests",
    "21211": "no phone has this number",
    "21215": "the account may not call this country",
    "21408": "the account may not text this country",
    "21606": "the county's number cannot send texts from this account",
    "21608": "a trial account can text only verified numbers",
    OPTED_OUT: "this phone has texted STOP",
    "21614": "this is not a mobile number",
    "30003": "the phone is off or out of signal",
    "30004": "the phone blocks these texts",
    "30005": "the carrier does not know this number",
    "30006": "this is a landline",
    "30007": "the carrier filtered it as spam",
    "30032": "the county's toll-free number is not verified",
    "30034": "the county's number is not registered for A2P 10DLC",
}
# Left to itself Twilio would queue a text for ten hours, by when a page misleads.
KEEP_SECONDS = 3600


def send(envelope: Envelope) -> str:
    account = Account.of(envelope.url)
    if account.options.get("method", "").lower().startswith("c"):
        from notifications.channels import voice

        return voice.send(envelope)
    numbers = account.numbers(envelope.address)
    receipt = {"StatusCallback": f"{envelope.callback}receipt/"} if envelope.callback and len(numbers) == 1 else {}

    def text(number: str) -> str:
        by = "whatsapp:" if any(each.lower().startswith("w") for each in (account.sender, number)) else ""
        ends = {"From": by + sender(account), "To": f"{by}+{digits(number)}"}
        return create(
            account, "Messages", ends | {"Body": envelope.pager_text, "ValidityPeriod": str(KEEP_SECONDS)} | receipt
        )

    return to_each(numbers, text)


def sender(account: Account) -> str:
    """A short code has no +."""
    number = digits(account.sender)
    return number if len(number) <= 6 else f"+{number}"


def create(account: Account, resource: str, fields: Mapping[str, str]) -> str:
    url = f"{settings.TWILIO_API_URL}/2010-04-01/Accounts/{quote(account.login, safe='')}/{resource}.json"
    status, answer = post_form(url, fields, (account.options.get("apikey") or account.login, account.secret))
    if 200 <= status < 300:
        if not re.fullmatch("[A-Z]{2}[0-9a-fA-F]{32}", sid := str(answer.get("sid"))):
            raise PassingFailure("The reply is not Twilio's")
        return f"Twilio accepted it as {sid}"
    code = digits(str(answer.get("code")))
    if not code:
        raise http_failure(status)
    passing = code in OUR_OWN or isinstance(http_failure(status), PassingFailure)
    raise (OptedOut if code == OPTED_OUT else PassingFailure if passing else PermanentFailure)(explained(code))


def explained(code: str) -> str:
    return f"Twilio error {code}: {MEANINGS[code]}" if code in MEANINGS else f"Twilio error {code}"


def calls_back(url: str) -> bool:
    """Twilio signs with the account's auth token, which a gateway that uses an API key does not hold."""
    return bool(settings.CALLBACK_URL) and "apikey" not in Account.of(url).options


def signature(token: str, url: str, fields: Iterable[tuple[str, str]]) -> str:
    signed = url + "".join(name + value for name, value in sorted(set(fields)))
    return b64encode(hmac.digest(token.encode(), signed.encode(), "sha1")).decode()


def is_signed(token: str, url: str, fields: Iterable[tuple[str, str]], given: str) -> bool:
    """Twilio signs the address sometimes with its port and sometimes without."""
    parts, fields = urlsplit(url), list(fields)
    host = re.sub(r":[0-9]+$", "", parts.netloc)
    port = parts.port or (443 if parts.scheme == "https" else 80)
    spellings = (parts._replace(netloc=each).geturl() for each in (host, f"{host}:{port}"))
    return bool(token) and any(
        hmac.compare_digest(signature(token, each, fields).encode(), given.encode()) for each in spellings
    )
