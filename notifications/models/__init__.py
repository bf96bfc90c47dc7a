from notifications.models.addresses import Address, Gateway, Preference, PushKey
from notifications.models.deliveries import Attempt, Delivery, Reply, Trouble
from notifications.models.mail import MailServer
from notifications.models.messages import Message, Page

__all__ = [
    "Address",
    "Attempt",
    "Delivery",
    "Gateway",
    "MailServer",
    "Message",
    "Page",
    "Preference",
    "PushKey",
    "Reply",
    "Trouble",
]
