"""Phone numbers, as people type and paste them. Each fault is a ValueError that says what to type."""

import re
import unicodedata
from contextlib import suppress

import phonenumbers
from phonenumbers import NumberParseException, PhoneNumberFormat, ValidationResult

DEFAULT_REGION = "US"

# Carriers' own e-mail-to-text services. They are being shut down, and drop mail without a word.
CARRIER_DOMAINS = frozenset(
    {
        *("txt.att.net", "mms.att.net", "sms.cricketwireless.net", "mms.cricketwireless.net", "sms.firstnet-mail.com"),
        *("vtext.com", "vzwpix.com", "mypixmessages.com"),
        *("tmomail.net", "messaging.sprintpcs.com", "pm.sprint.com", "mymetropcs.com"),
        *("sms.myboostmobile.com", "myboostmobile.com", "email.uscc.net", "mms.uscc.net", "msg.fi.google.com"),
    }
)


def region_of(local_number: str) -> str:
    """The country of a number that is written with its country code. Without one it is the United States."""
    with suppress(NumberParseException):
        return phonenumbers.region_code_for_number(phonenumbers.parse(local_number)) or DEFAULT_REGION
    return DEFAULT_REGION


def bare(text: str) -> str:
    """Without brackets, dots, or any of the spaces, hyphens and direction marks that come with a paste."""
    spacing = ("Zs", "Pd", "Cf")
    plain = unicodedata.normalize("NFKC", text.strip())
    return "".join(
        each for each in plain if each not in "().\N{MINUS SIGN}" and unicodedata.category(each) not in spacing
    )


def phone(text: str, region: str = DEFAULT_REGION) -> str:
    """In the form that gateways take, E.164: +16615550100."""
    digits = bare(text).removeprefix("tel:")
    if re.fullmatch(r"\+?[0-9]+,?(x|ext|#)[0-9]+", digits, re.IGNORECASE):
        raise ValueError("A text cannot go to an extension. Enter a number that rings the phone itself.")
    if not re.fullmatch(r"\+?[0-9]{3,17}", digits):
        raise ValueError("Enter the number, in digits.")
    with suppress(NumberParseException):
        number = phonenumbers.parse(digits, region)
        if phonenumbers.is_valid_number(number):
            return phonenumbers.format_number(number, PhoneNumberFormat.E164)
        if phonenumbers.is_possible_number_with_reason(number) == ValidationResult.IS_POSSIBLE_LOCAL_ONLY:
            raise ValueError("Enter the area code too.")
    raise ValueError("No phone has this number. Check its digits, and begin one in another country with +.")


def fault_in_dialling(text: str) -> str:
    """For a number that people dial. One too short for a public number is a short code or an extension, and passes."""
    try:
        if len(bare(text)) >= 7:
            phone(text)
    except ValueError as error:
        return str(error)
    return ""


def stored_phone(digits: str, region: str) -> str:
    """As `phone`, for a number that was handed to a gateway as it stood: a long one may lack only its +."""
    try:
        return phone(digits, region)
    except ValueError:
        if len(bare(digits)) <= 10 or digits.startswith("+"):
            raise
        return phone(f"+{digits}", region)


def shown(value: str, region: str = DEFAULT_REGION) -> str:
    """(661) 555-0100 at home, and with its country code abroad. What is no phone number is left as it is."""
    if not re.fullmatch(r"\+[0-9]{8,15}", value):
        return value
    with suppress(NumberParseException):
        number = phonenumbers.parse(value)
        at_home = number.country_code == phonenumbers.country_code_for_region(region)
        return phonenumbers.format_number(
            number, PhoneNumberFormat.NATIONAL if at_home else PhoneNumberFormat.INTERNATIONAL
        )
    return value


def is_carrier_mail(email: str) -> bool:
    return email.rpartition("@")[2].lower() in CARRIER_DOMAINS
