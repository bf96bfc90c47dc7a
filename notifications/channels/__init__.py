"""One file for each way of reaching a person. Each has `send`, as `base.Channel` describes."""

from importlib import import_module

from notifications.channels.base import Channel


def channel(name: str) -> Channel:
    """Imported when first used: Apprise and Web Push are large, and many counties use neither."""
    found: Channel = import_module(f"{__name__}.{name}").send
    return found
