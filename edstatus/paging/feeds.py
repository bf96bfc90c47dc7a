"""The cues that paging gives. Most attempts are far too many to redraw a screen for: these are the ones watched."""

from typing import Any

from django.dispatch import receiver

from edstatus.live.bus import announce
from edstatus.live.listeners import EMS_SCREENS, user_screens
from notifications.models import Delivery, Message
from notifications.signals import delivery_attempted, delivery_reported, message_changed

DELIVERIES, PROGRESS = "deliveries", "paging-progress"
CALLS_FOR_HELP = {"closure_request", "contact", "routing_request", "med_alert"}


@receiver([delivery_attempted, delivery_reported])
def show_a_tests_result(delivery: Delivery, **kwargs: Any) -> None:
    if delivery.message.kind == Message.TEST or delivery.resent_after:
        announce(DELIVERIES, EMS_SCREENS, user_screens(delivery.user_id or 0))
    show_progress(delivery.message)


@receiver(message_changed)
def show_progress(message: Message, **kwargs: Any) -> None:
    if message.kind in CALLS_FOR_HELP:
        announce(PROGRESS)
