from typing import Any

from django.dispatch import receiver

from edstatus.accounts.roles import FIELD
from edstatus.live.bus import announce
from edstatus.live.listeners import role_screens, user_screens
from notifications.signals import inboxes_changed


@receiver(inboxes_changed)
def reload_inboxes(user_ids: list[int], audience: str = "", **kwargs: Any) -> None:
    announce("inbox", *map(user_screens, user_ids), *map(role_screens, FIELD if audience else ()))
