from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import FIELD, PEOPLE, require
from edstatus.accounts.selectors import with_role
from edstatus.audit.services import record
from edstatus.core.prepared import Prepared
from edstatus.county.selectors import current_county
from edstatus.inbox.selectors import FIELD_AUDIENCE, inbox
from edstatus.inbox.signals import acknowledging
from notifications import mail
from notifications import services as notifications
from notifications.addressing import Person
from notifications.models import Message, Page


def page(to: Iterable[User], kind: str, text: str, **options: Any) -> Message:
    people = list(to)
    # Whoever is on call is on duty, whatever they last said.
    options.setdefault("insist", bool(people) and options.get("shared", False) and all(each.is_ems for each in people))
    return notifications.send(to=people, kind=kind, text=_stamped(text), **options)


@Prepared
def _field_with_addresses() -> QuerySet[User, tuple[int, str]]:
    return with_role(FIELD).filter(addresses__active=True).values_list("pk", "email")


@Prepared
def _field_with_email() -> QuerySet[User, tuple[int, str]]:
    return with_role(FIELD).exclude(email="").values_list("pk", "email")


def tell_the_field(kind: str, text: str, **options: Any) -> Message:
    """Routine news for every crew, supervisor and dispatcher. It can sound no alarm."""
    people = map(Person._make, _field_with_addresses() + (_field_with_email() if mail.is_on() else []))
    return notifications.send(to=people, kind=kind, text=_stamped(text), audience=FIELD_AUDIENCE, **options)


def _stamped(text: str) -> str:
    """With the county's time on the end: a page may be read long after it was sent."""
    return f"{text} [{current_county().clock(timezone.now())}]"


def raise_alarm(to: Iterable[User], kind: str, text: str, *, alarm: str, link: str, **options: Any) -> Message:
    """An urgent page that sounds on a team's screens until one of them acknowledges it, or it is settled."""
    return page(to, kind, text, alarm=alarm, series=alarm, link=link, urgent=True, shared=True, **options)


def sentence(text: str) -> str:
    """Users' text, ready for more to follow it."""
    return text if text.endswith((".", "!", "?")) else f"{text}."


@transaction.atomic
def acknowledge(*, actor: User, message_id: int) -> Page:
    require(actor, PEOPLE)
    if (message := inbox(actor).filter(pk=message_id).first()) is None:
        raise Page.DoesNotExist
    acknowledging.send(Page, actor=actor, message=message)
    mine, _ = actor.pages.get_or_create(message=message)
    if notifications.acknowledge(mine):
        record(actor, "page.acknowledged", mine.message.kind, after={"page": mine.message.text})
    return mine


def take_as_heard(people: QuerySet[User], alarm: str) -> None:
    """They have done what the alarm asked, so it need not be acknowledged as well."""
    for each in Page.objects.sounding().filter(user__in=people, message__alarm=alarm).select_related("message"):
        notifications.acknowledge(each)
