"""One file for each way of reaching a person."""

from notifications.channels import email
from notifications.channels.base import Channel

CHANNELS: dict[str, Channel] = {"email": email.send}
