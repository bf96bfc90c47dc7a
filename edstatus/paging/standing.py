"""How each of a person's addresses stands, in words for a page."""

from dataclasses import dataclass
from typing import Any

from edstatus.accounts.models import User
from edstatus.paging import selectors
from notifications import mail, numbers
from notifications.models import Address, Preference
from notifications.reach import Cause, Troubles, causes


@dataclass(frozen=True)
class Way:
    name: str
    at: str
    tag: str
    tone: str
    advice: str = ""
    address: Address | None = None

    @property
    def can_prove(self) -> bool:
        return self.tag == UNPROVED


UNPROVED = "Not proved"
FAILING = "The last page to it failed. A test page that gets through clears this."


def of(person: User) -> dict[str, Any]:
    troubles = Troubles()
    return {
        "person": person,
        "cause": causes([person], insist=True).get(person.pk),
        "ways": [*(way(each, troubles) for each in selectors.addresses_of(person)), _email(person, troubles)],
    }


def way(address: Address, troubles: Troubles) -> Way:
    is_push = address.channel == "push"
    notes = ["" if is_push else selectors.number(address.value)]
    notes += ["only if another way fails"] if address.backup else []
    notes += ["never rung"] if address.channel == "twilio" and not address.calls else []
    match troubles.of(address):
        case Cause.BAD_NUMBER:
            standing = "Cannot be dialled", "closed", f"Remove it and add it again. {address.fault}"
        case Cause.STOPPED:
            standing = "Texted STOP", "closed", "It gets no texts or calls until it texts START to the county's number."
        case Cause.FAILING:
            standing = "Failing", "closed", FAILING
        case _ if address.proved_at:
            standing = "Proved", "open", ""
        case _ if is_push or address.user_id is None:
            standing = "On", "open", selectors.CARRIER_MAIL if numbers.is_carrier_mail(address.value) else ""
        case _:
            standing = UNPROVED, "unknown", ""
    return Way(address.name, ", ".join(filter(None, notes)), *standing, address)


def _email(person: User, troubles: Troubles) -> Way:
    if not mail.is_on():
        return Way("E-mail", "Not set up on this portal.", "Off", "unknown")
    if not person.email:
        return Way("E-mail", "This account has no e-mail address.", "Off", "unknown")
    if selectors.preference_of(person).email == Preference.Email.NEVER:
        return Way("E-mail", person.email, "Off", "unknown")
    if troubles.at("email", person.email):
        return Way("E-mail", person.email, "Failing", "closed", FAILING)
    if numbers.is_carrier_mail(person.email):
        return Way("E-mail", person.email, "Unreliable", "overdue", selectors.CARRIER_MAIL)
    return Way("E-mail", person.email, "On", "open")
