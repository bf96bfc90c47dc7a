from collections import defaultdict
from collections.abc import Iterator, Set
from typing import Any

from django.dispatch import receiver

from edstatus.accounts.roles import FIELD
from edstatus.live.bus import announce
from edstatus.live.listeners import SCREENS, role_screens, user_screens
from edstatus.live.sources import Channel, Items, source
from notifications.models import Message, Page
from notifications.signals import inboxes_changed


@receiver(inboxes_changed)
def reload_inboxes(user_ids: list[int], audience: str = "", **kwargs: Any) -> None:
    announce("inbox", *map(user_screens, user_ids), *map(role_screens, FIELD if audience else ()))


@source
def alarms(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    if SCREENS not in audiences:
        return
    pages = list(Page.objects.sounding().order_by("-message_id").values_list("user_id", "message_id"))
    messages = Message.objects.filter(pk__in={message for _, message in pages}).values("id", "kind", "text", "link")
    by_id = {message["id"]: message for message in messages}
    sounding: defaultdict[str, dict[object, object]] = defaultdict(dict)
    for user_id, message_id in pages:
        sounding[user_screens(user_id)][message_id] = by_id[message_id]
    for audience in audiences:
        if audience.startswith("user:"):
            yield Channel(audience, "alarms", "alarms"), sounding[audience]
