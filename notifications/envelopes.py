"""What a channel is handed for one attempt."""

from django.conf import settings

from notifications.channels import twilio
from notifications.channels.base import Envelope
from notifications.models import Delivery, Message
from notifications.sealing import unseal

# An invitation is no use cut short, and a phone joins a long text's parts.
LONGEST_DIRECT = 1000


def for_attempt(delivery: Delivery) -> Envelope:
    message, target, gateway = delivery.message, delivery.target, delivery.way_out
    direct = message.kind == Message.DIRECT
    linked = not direct and (settings.PUBLIC_URL or delivery.channel == "push")
    two_way = gateway is not None and gateway.channel == "twilio" and twilio.calls_back(gateway.url)
    return Envelope(
        id=delivery.reference,
        kind=message.kind,
        text=settings.PAGE_PREFIX + message.text,
        link=settings.PUBLIC_URL + message.link if linked else "",
        urgent=message.urgent,
        created_at=message.created_at,
        address=target.value if target else delivery.address,
        limit=160 if gateway is None else LONGEST_DIRECT if direct else gateway.limit,
        url=gateway.url if gateway else "",
        keys=target.keys if target else {},
        ending=unseal(delivery.secret) or _how_to_answer(delivery, two_way=two_way),
        callback=f"{settings.CALLBACK_URL}/twilio/{delivery.reference}/{delivery.attempts}/" if two_way else "",
    )


def _how_to_answer(delivery: Delivery, *, two_way: bool) -> str:
    if not (delivery.user_id and delivery.way_out):
        return ""
    if delivery.message.kind == Message.TEST:
        return f"Reply {delivery.code} to prove this number." if two_way else f"Code {delivery.code}."
    return f"Reply {delivery.code} to acknowledge." if two_way and delivery.message.wants_answer else ""
