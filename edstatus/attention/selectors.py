import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, Role
from edstatus.attention import folding
from edstatus.attention.items import Action, Item
from edstatus.attention.sources import ALARMS, SOURCES, UNRANKED
from edstatus.core.prepared import Prepared
from edstatus.live.listeners import EMS_SCREENS, SCREENS, organization_screens, role_screens
from notifications.models import Message, Page

STAMP = re.compile(r" \[[^\[\]]*\]$")


class Team(NamedTuple):
    """People of one role in one organization. Their pages aside, the same things wait for all of them."""

    role: str
    organization_id: int

    @property
    def audiences(self) -> set[str]:
        own = {SCREENS, role_screens(self.role), organization_screens(self.organization_id)}
        return own | {EMS_SCREENS} if self.role in EMS else own


def items_for(teams: Collection[Team], *, queue: bool = False) -> dict[Team, list[Item]]:
    """Each source is read once, however many teams there are."""
    found: dict[Team, list[Item]] = {team: [] for team in teams}
    audiences = {team: team.audiences for team in teams}
    for read, roles, queue_only in SOURCES:
        told = [team for team in teams if team.role in roles]
        if told and (queue or not queue_only):
            addressed: defaultdict[str, list[Item]] = defaultdict(list)
            for item in read(set().union(*(audiences[team] for team in told))):
                addressed[item.to].append(item)
            for team in told:
                found[team] += [item for audience in audiences[team] for item in addressed.get(audience, ())]
    return {team: folding.ranked(items) for team, items in found.items()}


def waiting_for(user: User) -> list[Item]:
    team = Team(user.role, user.organization_id)
    return items_for([team])[team]


def on_call_queue() -> list[Item]:
    """All EMS staff share one."""
    team = Team(Role.ON_CALL, 0)
    return [each for each in items_for([team], queue=True)[team] if each.queued]


def alarms_for(user: User, items: Iterable[Item]) -> list[Item]:
    return folding.sounding(items, [_page(*row) for row in _sounding_for(user.pk)])


def sounding_pages() -> dict[int, tuple[Team, tuple[Item, ...]]]:
    """By user, in two queries. One message is one item, however many people were sent it."""
    if not (messages := {row[0]: _page(*row) for row in _unsettled()}):
        return {}
    pages: defaultdict[tuple[int, str, int], list[Item]] = defaultdict(list)
    for user_id, role, organization_id, message_id in _sounding():
        if message_id in messages:
            pages[user_id, role, organization_id].append(messages[message_id])
    return {pk: (Team(role, organization_id), tuple(mine)) for (pk, role, organization_id), mine in pages.items()}


def unstamped(text: str) -> str:
    """A pager needs the time on the end of a page's text. A screen says how long ago it was."""
    return STAMP.sub("", text)


_WORDS = ("pk", "alarm", "text", "link", "created_at")


@Prepared
def _unsettled() -> QuerySet[Message, Any]:
    return Message.objects.filter(settled_at=None).exclude(alarm="").values_list(*_WORDS)


@Prepared
def _sounding() -> QuerySet[Page, Any]:
    return (
        Page.objects.sounding().order_by("message").values_list("user", "user__role", "user__organization", "message")
    )


@Prepared
def _sounding_for(user_id: int) -> QuerySet[Page, Any]:
    mine = Page.objects.sounding().filter(user=user_id).order_by("message")
    return mine.values_list(*(f"message__{name}" for name in _WORDS))


def _page(pk: int, alarm: str, text: str, link: str, sent_at: datetime) -> Item:
    rank, action = ALARMS.get(alarm.partition(":")[0], UNRANKED)
    actions = (Action(action, link),) if action and link else ()
    title = unstamped(text)
    return Item(subject=alarm, to="", rank=rank, title=title, since=sent_at, link=link, actions=actions, pages=(pk,))
