from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import PEOPLE, require
from edstatus.audit.services import record
from edstatus.county.selectors import current_county
from notifications import services as notifications
from notifications.models import Message, Page


def page(to: Iterable[User], kind: str, text: str, **options: Any) -> Message:
    """Page people, with the county's time on the end: a page may be read long after it was sent."""
    people = list(to)
    # Whoever is on call is on duty, whatever they last said.
    options.setdefault("insist", bool(people) and options.get("shared", False) and all(each.is_ems for each in people))
    stamped = f"{text} [{current_county().clock(timezone.now())}]"
    return notifications.send(to=people, kind=kind, text=stamped, **options)


def raise_alarm(to: Iterable[User], kind: str, text: str, *, alarm: str, link: str) -> Message:
    """An urgent page that sounds on a team's screens until one of them acknowledges it, or it is settled."""
    return page(to, kind, text, alarm=alarm, series=alarm, link=link, urgent=True, shared=True)


def sentence(text: str) -> str:
    """Users' text, ready for more to follow it."""
    return text if text.endswith((".", "!", "?")) else f"{text}."


@transaction.atomic
def acknowledge(*, actor: User, message_id: int) -> Page:
    require(actor, PEOPLE)
    mine = actor.pages.select_related("message").get(message_id=message_id)
    if notifications.acknowledge(mine):
        record(actor, "page.acknowledged", mine.message.kind, after={"page": mine.message.text})
    return mine
