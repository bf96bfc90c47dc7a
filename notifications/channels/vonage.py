"""Texts through Vonage, which answers HTTP 200 whether or not it takes one."""

from django.conf import settings

from notifications.channels.accounts import Account, digits, to_each
from notifications.channels.base import Envelope, PassingFailure, PermanentFailure, http_failure, post_form

# Faults of the number or the text. Any other is the account's or Vonage's own, and may be mended.
REFUSALS = {
    "3": "a value is not valid",
    "6": "it cannot be routed",
    "7": "the number is barred",
    "12": "too long",
    "33": "the number is out of use",
}
TROUBLES = {
    "1": "too many requests",
    "4": "the key or secret is refused",
    "8": "the account is suspended",
    "9": "the account is out of credit",
    "15": "the sender is not allowed",
}


def send(envelope: Envelope) -> str:
    account = Account.of(envelope.url)
    milliseconds = digits(account.options.get("ttl", ""))
    fields = {"api_key": account.login, "api_secret": account.secret, "text": envelope.pager_text}
    fields |= {"from": digits(account.sender), "ttl": milliseconds or "900000"}
    return to_each(account.numbers(envelope.address), lambda number: _text(fields | {"to": digits(number)}))


def _text(fields: dict[str, str]) -> str:
    status, answer = post_form(f"{settings.VONAGE_API_URL}/sms/json", fields)
    if status != 200:
        raise http_failure(status)
    try:
        # A long text is sent in parts, each with a status of its own.
        code = max(int(part["status"]) for part in answer["messages"])
    except (KeyError, TypeError, ValueError):
        raise PassingFailure("The reply is not Vonage's") from None
    if code == 0:
        return "Vonage accepted it"
    meaning = (REFUSALS | TROUBLES).get(str(code), "not sent")
    raise (PermanentFailure if str(code) in REFUSALS else PassingFailure)(f"Vonage status {code}: {meaning}")
