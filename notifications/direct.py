"""A text or an e-mail straight to one address, which need not be anybody's yet: an invitation, for example."""

from uuid import uuid4

from django.db import transaction

from notifications import mail, services, validation
from notifications.models import Delivery, Gateway, Message
from notifications.sealing import seal


def can_email() -> bool:
    return mail.is_on()


def can_text() -> bool:
    return text_gateway() is not None


def text_gateway() -> Gateway | None:
    """The first gateway that texts phones, preferring Twilio for its receipts."""
    gateways = sorted(
        Gateway.objects.filter(active=True, listed=True), key=lambda each: (each.channel != "twilio", each.pk)
    )
    return next((each for each in gateways if validation.takes_phones(each.url)), None)


@transaction.atomic(savepoint=False)
def _queue(delivery: Delivery, text: str) -> Delivery:
    delivery.message = Message.objects.create(key=uuid4().hex, kind=Message.DIRECT, text=text)
    services.post(delivery.message, [delivery])
    return delivery


def send(*, to: str, text: str, secret: str = "") -> Delivery:
    """`to` is an e-mail address, or a number from `numbers.phone`. A ValueError says why nothing can go there.

    `secret` goes on the end. It is never cut or shown in the delivery log, and is erased once it has gone.
    """
    secret = seal(secret)
    if "@" in to:
        if not can_email():
            raise ValueError(mail.NOT_SET_UP)
        return _queue(
            Delivery(channel="email", lane="email", address=validation.address("email", to), secret=secret), text
        )
    if (gateway := text_gateway()) is None:
        raise ValueError("No gateway sends texts. An administrator can add one under Manage.")
    return _queue(
        Delivery(channel=gateway.channel, lane=gateway.lane, gateway=gateway, address=to, secret=secret), text
    )
