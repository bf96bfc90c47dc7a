from typing import Any

from django.dispatch import receiver

from edstatus.accounts.signals import access_changed
from edstatus.live.bus import ACCESS, announce


@receiver(access_changed)
def check_open_streams(**kwargs: Any) -> None:
    announce(ACCESS)
