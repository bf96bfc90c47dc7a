from notifications.models.addresses import Address, Gateway, Preference, PushKey
from notifications.models.deliveries import Attempt, Delivery
from notifications.models.messages import Message, Page

__all__ = ["Address", "Attempt", "Delivery", "Gateway", "Message", "Page", "Preference", "PushKey"]
