"""A call through Twilio that reads a page out. Only a key press acknowledges it, so voicemail cannot."""

import re

from lxml import etree
from lxml.builder import E

from notifications.channels import twilio
from notifications.channels.accounts import Account, digits, to_each
from notifications.channels.base import Envelope, in_ascii

KEY = "1"
RING_SECONDS = 30


def send(envelope: Envelope) -> str:
    account = Account.of(envelope.url)
    numbers = account.numbers(envelope.address)
    callback = envelope.callback if len(numbers) == 1 else ""
    fields = {"From": twilio.sender(account), "Twiml": script(envelope.text, callback), "Timeout": str(RING_SECONDS)}
    if callback:
        fields["StatusCallback"] = f"{callback}receipt/"
    return to_each(numbers, lambda number: twilio.create(account, "Calls", fields | {"To": f"+{digits(number)}"}))


def script(text: str, callback: str) -> str:
    """Read twice, for someone who has just woken. It stays within Twilio's 4,000 characters however it is escaped."""
    said = f"This is E D status with a page. {_spoken(text)[:700]}"
    if not callback:
        return twiml(E.Say(f"{said} Acknowledge it in the portal.", loop="2"))
    ask = E.Say(f"{said} Press {KEY} to acknowledge.", loop="2")
    gather = E.Gather(ask, action=f"{callback}key/", numDigits="1", timeout="10", finishOnKey="")
    return twiml(gather, E.Say("This page has not been acknowledged. Goodbye."))


def twiml(*verbs: etree._Element) -> str:
    return etree.tostring(E.Response(*verbs), encoding="unicode")


def _spoken(text: str) -> str:
    """A phone number is read digit by digit, and the time as a time."""
    text = re.sub(r" \[(\d\d:\d\d)\]$", r" Sent at \1.", in_ascii(text)).replace("&", " and ")
    return re.sub(r"\d{7,}", lambda number: " ".join(number[0]), re.sub("[<>]", " ", text))
