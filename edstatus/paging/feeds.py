from typing import Any

from django.dispatch import receiver

from edstatus.live.bus import announce
from edstatus.live.listeners import EMS_SCREENS, user_screens
from notifications.models import Delivery
from notifications.signals import delivery_attempted, delivery_reported


@receiver([delivery_attempted, delivery_reported])
def show_a_tests_result(delivery: Delivery, **kwargs: Any) -> None:
    """Someone is watching for this one. Other attempts are far too many to redraw a screen for."""
    if delivery.message.kind == "test" or delivery.resent_after:
        announce("deliveries", EMS_SCREENS, user_screens(delivery.user_id or 0))
