"""Whether a page would get to someone who is not looking at the portal."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from datetime import timedelta
from enum import StrEnum
from itertools import chain
from typing import TypeVar

from django.db.models import Q
from django.utils import timezone

from notifications import mail
from notifications.addressing import Recipient
from notifications.models import Address, Preference, Trouble

Team = TypeVar("Team", bound=Hashable)

# A gateway's passing trouble counts once it has lasted this long.
PATIENCE = timedelta(seconds=90)


class Cause(StrEnum):
    """Each follows a subject, as in "Its crew has gone off duty". The nearest to being reached comes first."""

    OFF_DUTY = "has gone off duty"
    FAILING = "is not getting the pages that are sent"
    STOPPED = "has texted STOP"
    BAD_NUMBER = "has a number that cannot be dialled"
    NO_ADDRESS = "has no pager, phone or e-mail set up"
    NOBODY = "has no account"


_NEAREST_FIRST = list(Cause)


class Troubles:
    """The addresses and gateways that are failing, read once."""

    def __init__(self) -> None:
        lasting = Trouble.objects.filter(Q(passing=False) | Q(since__lt=timezone.now() - PATIENCE))
        found = list(lasting.values_list("lane", "address", "passing"))
        self._addresses = {(lane, address) for lane, address, _ in found}
        # One full mailbox does not mean that the mail server is down.
        self._lanes = {
            lane for lane, count in Counter(lane for lane, _, passing in found if passing).items() if count > 1
        }

    def at(self, lane: str, address: str) -> Cause | None:
        return Cause.FAILING if lane in self._lanes or (lane, address) in self._addresses else None

    def of(self, address: Address) -> Cause | None:
        if address.fault:
            return Cause.BAD_NUMBER
        return Cause.STOPPED if address.stopped_at else self.at(address.lane, address.shown)


class Ways:
    """How these people are paged, or everyone if none are named. It is read once, for any number of questions."""

    def __init__(self, people: Collection[Recipient] | None = None) -> None:
        theirs = Q(user__isnull=False) if people is None else Q(user__in=[each.pk for each in people])
        wishes = Preference.objects.filter(theirs).values_list("user", "on_duty", "email")
        self._off_duty = {pk for pk, on_duty, _ in wishes if not on_duty}
        self._no_email = {pk for pk, _, email in wishes if email == Preference.Email.NEVER}
        self._troubles, self._by_email = Troubles(), mail.is_on()
        self._addresses: dict[int | None, list[Cause | None]] = defaultdict(list)
        for address in Address.objects.in_use().filter(theirs):
            self._addresses[address.user_id].append(self._troubles.of(address))

    def causes(self, people: Iterable[Recipient], *, insist: bool = False) -> dict[int, Cause]:
        """Those whom a page would not reach, each with the cause. `insist` is for pages that go to the off duty too."""
        found = {}
        for person in people:
            mine = self._addresses[person.pk]
            if person.email and self._by_email and person.pk not in self._no_email:
                mine = [*mine, self._troubles.at("email", person.email)]
            if None not in mine:
                found[person.pk] = _nearest(mine, otherwise=Cause.NO_ADDRESS)
            elif person.pk in self._off_duty and not insist:
                found[person.pk] = Cause.OFF_DUTY
        return found

    def team_causes(self, teams: Mapping[Team, Collection[Recipient]], *, insist: bool = False) -> dict[Team, Cause]:
        """The teams of which a page would reach nobody."""
        missed = self.causes(chain(*teams.values()), insist=insist)
        return {
            key: _nearest([missed[person.pk] for person in team], otherwise=Cause.NOBODY)
            for key, team in teams.items()
            if all(person.pk in missed for person in team)
        }


def causes(people: Collection[Recipient], *, insist: bool = False) -> dict[int, Cause]:
    return Ways(people).causes(people, insist=insist)


def team_causes(teams: Mapping[Team, Collection[Recipient]], *, insist: bool = False) -> dict[Team, Cause]:
    return Ways([*chain(*teams.values())]).team_causes(teams, insist=insist)


def _nearest(found: Collection[Cause | None], *, otherwise: Cause) -> Cause:
    return min(filter(None, found), key=_NEAREST_FIRST.index, default=otherwise)
