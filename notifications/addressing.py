"""Which addresses a message goes to, and which is tried next when one fails."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple, Protocol

from django.db.models import QuerySet

from notifications import mail
from notifications.models import Address, Delivery, Message, Preference

Email = Preference.Email


class Recipient(Protocol):
    @property
    def pk(self) -> int: ...
    @property
    def email(self) -> str: ...


class Person(NamedTuple):
    """The least that will do as a `Recipient`."""

    pk: int
    email: str


def deliveries_for(message: Message, people: Collection[Recipient], *, insist: bool) -> list[Delivery]:
    """Unsaved. `insist` reaches those who are off duty."""
    ids = [each.pk for each in people]
    preferences, owned = Preference.objects.in_bulk(ids), defaultdict(list)
    for address in _usable().filter(user__in=ids) if ids else ():
        owned[address.user_id].append(address)
    found = []
    for person in people:
        wishes = preferences.get(person.pk) or Preference()
        if insist or (wishes.on_duty and message.topic not in wishes.muted and _concerns(message, wishes.about)):
            ways = list(_ways(message, person, owned[person.pk], wishes))
            # Someone who has only backups is still paged.
            found += [way for way, backup in ways if not backup] or [way for way, _ in ways[:1]]
    groups = _usable().filter(user=None) if message.topic else ()
    found += [
        to_address(message, each) for each in groups if message.topic in each.topics and _concerns(message, each.about)
    ]
    return list({(each.lane, each.address): each for each in found}.values())


def every_way(message: Message, person: Recipient) -> list[Delivery]:
    """Unsaved, in the order that they would be tried."""
    wishes = Preference.objects.filter(pk=person.pk).first() or Preference()
    ways = _ways(message, person, list(_usable().filter(user=person.pk)), wishes)
    return list({(way.lane, way.address): way for way, _ in ways}.values())


def reachable(people: Collection[Recipient]) -> set[int]:
    """Those who have any way to be paged, on duty or not."""
    ids = [each.pk for each in people]
    no_email = set(Preference.objects.filter(user__in=ids, email=Email.NEVER).values_list("user", flat=True))
    by_email = {each.pk for each in people if each.email} - no_email if mail.is_on() else set()
    return by_email | set(_usable().filter(user__in=ids).values_list("user", flat=True))


def to_address(message: Message, address: Address) -> Delivery:
    where = {"channel": address.channel, "lane": address.lane, "address": address.shown}
    return Delivery(message=message, user_id=address.user_id, target=address, **where)


def _usable() -> QuerySet[Address]:
    return Address.objects.usable()


def _ways(
    message: Message, person: Recipient, addresses: list[Address], wishes: Preference
) -> Iterator[tuple[Delivery, bool]]:
    for address in addresses:
        yield to_address(message, address), address.backup
    if person.email and mail.is_on() and wishes.email != Email.NEVER:
        by_email = Delivery(message=message, user_id=person.pk, channel="email", lane="email", address=person.email)
        yield by_email, wishes.email == Email.BACKUP


def _concerns(message: Message, about: list[str]) -> bool:
    return not (message.about and about) or message.about in about
