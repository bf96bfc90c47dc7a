"""Where a page would reach nobody: the roster, each ED, and whatever a higher app adds."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from typing import TypeVar
from urllib.parse import urlencode

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import Duty, Organization, User
from edstatus.accounts.roles import EMS, PEOPLE, Role
from edstatus.accounts.selectors import duties, on_call_staff, with_role
from edstatus.county.selectors import current_county
from edstatus.hospitals.selectors import hospitals
from edstatus.paging import selectors
from notifications import numbers
from notifications.addressing import Person
from notifications.channels import twilio
from notifications.models import Address
from notifications.reach import Cause, Ways

LOOK_AHEAD = timedelta(days=7)


@dataclass(frozen=True)
class Gap:
    kind: str
    key: str
    text: str
    link: str
    # A call for help made now would reach nobody.
    pressing: bool = False


Finder = Callable[[Ways], Iterable[Gap]]
AnyFinder = TypeVar("AnyFinder", bound=Finder)
_finders: list[Finder] = []


def finds_gaps(finder: AnyFinder) -> AnyFinder:
    _finders.append(finder)
    return finder


def gaps(ways: Ways | None = None) -> list[Gap]:
    """The gravest first."""
    ways = ways or Ways()
    return [gap for find in _finders for gap in find(ways)]


@finds_gaps
def on_call_gaps(ways: Ways | None = None) -> Iterator[Gap]:
    staff = list(on_call_staff())
    if cause := (ways or Ways(staff)).team_causes({"now": staff}, insist=True).get("now"):
        if len(staff) == 1:
            text, link = f"{staff[0]} is on call and cannot be paged: this account {cause}.", page_of(staff[0].pk)
        else:
            text, link = "Nobody is on call, and no member of EMS staff can be paged.", reverse("reach") + "#people"
        yield Gap("on_call", "on-call", text, link, pressing=True)


@finds_gaps
def shift_gaps(ways: Ways) -> Iterator[Gap]:
    """Once for each person, at the first shift that needs them."""
    now, needed = timezone.now(), dict[User, str]()
    for duty in _coming_duties():
        starts = duty.starts_at.astimezone(current_county().time_zone)
        when = "now" if duty.starts_at <= now else f"from {starts:%a %H:%M}"
        needed.setdefault(duty.officer, "" if duty.starts_at <= now else f"is on call {when}")
        if duty.backup and duty.backup.is_active and duty.backup.role in EMS:
            needed.setdefault(duty.backup, f"is the backup {when}")
    missed = ways.causes(needed, insist=True)
    for person, part in needed.items():
        if part and person.pk in missed:
            text = f"{person} {part} and cannot be paged: this account {missed[person.pk]}."
            yield Gap("shift", f"shift:{person.pk}", text, page_of(person.pk))
        elif not person.has_joined:  # a page may reach them, and they can do nothing about it
            text = f"{person} is on the roster, and has never signed in."
            yield Gap("shift", f"shift:{person.pk}", text, page_of(person.pk))


@finds_gaps
def ed_gaps(ways: Ways) -> Iterator[Gap]:
    staff = defaultdict(list)
    for pk, email, employer in with_role({Role.ED_STAFF}).values_list("pk", "email", "organization"):
        staff[employer].append(Person(pk, email))
    for hospital, cause in ways.team_causes({each: staff[each.pk] for each in hospitals()}).items():
        why = "it has no ED staff account" if cause == Cause.NOBODY else f"its ED staff {cause}"
        yield Gap("ed", f"hospital:{hospital.pk}", f"{hospital.name} cannot be paged: {why}.", people_of(hospital))


def doubts() -> list[str]:
    """Ways of paging that may work, but that nobody should yet rely on."""
    rostered = {person for duty in _coming_duties() for person in (duty.officer, duty.backup) if person}
    proved = set(
        Address.objects.usable().filter(user__in=rostered).exclude(proved_at=None).values_list("user", flat=True)
    )
    found = sorted(
        f"{each} is on the roster, and has no number proved by a test page."
        for each in rostered
        if each.pk not in proved
    )
    mailboxes = [
        *with_role(PEOPLE).values_list("name", "email"),
        *selectors.group_pagers().values_list("name", "value"),
    ]
    found += [
        f"{name} is paged at {email}. {selectors.CARRIER_MAIL}"
        for name, email in mailboxes
        if numbers.is_carrier_mail(email)
    ]
    for pager in selectors.group_pagers().exclude(fault="", stopped_at=None):
        found.append(f"The group pager {pager} gets no pages. {pager.fault or 'It has texted STOP.'}")
    for gateway in selectors.gateways().filter(channel="twilio"):
        if not twilio.calls_back(gateway.url):
            why = "it uses an API key" if settings.CALLBACK_URL else "EDSTATUS_URL is not set"
            found.append(f"{gateway} can send no receipts or replies, since {why}.")
        elif not gateway.heard_at:
            found.append(f"No reply has yet come in through {gateway}. Answer a test page to check that one can.")
    return found


def people_of(organization: Organization) -> str:
    return f"{reverse('reach')}?{urlencode({'q': organization.name})}#people"


def _coming_duties() -> list[Duty]:
    return list(duties().filter(starts_at__lt=timezone.now() + LOOK_AHEAD))


@lru_cache(maxsize=4096)
def page_of(person_id: int) -> str:
    """On-call staff's queue may need hundreds of these each time that it is drawn."""
    return reverse("person-paging", args=[person_id])
