from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from edstatus.accounts.signals import access_changed
from edstatus.county.models import CountyVersion
from edstatus.live.bus import ACCESS, EVERYTHING, announce


@receiver(access_changed)
def check_open_streams(**kwargs: Any) -> None:
    announce(ACCESS)


@receiver(post_save, sender=CountyVersion)
def redraw_for_the_county(**kwargs: Any) -> None:
    announce(EVERYTHING)
