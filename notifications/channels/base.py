from collections.abc import Callable

from notifications.models import Message

# Sends a message to an address, or raises one of the two failures.
Channel = Callable[[str, Message], None]


class PassingFailure(Exception):
    """Worth trying again."""


class PermanentFailure(Exception):
    """Trying again would get the same answer."""
