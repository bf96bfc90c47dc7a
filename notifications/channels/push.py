"""Web Push, to the portal's service worker in a person's browser."""

import json
from base64 import urlsafe_b64encode
from email.utils import parseaddr

import requests
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.conf import settings
from py_vapid import Vapid
from pywebpush import WebPushException, webpush

from notifications.channels.base import TIMEOUT_SECONDS, AddressGone, Envelope, PassingFailure, Session, http_failure
from notifications.models import PushKey

# How long the push service holds a page for a phone that is out of signal.
KEEP_SECONDS = 3600
# How Microsoft's service says "too many requests".
THROTTLED = 406


def _vapid() -> Vapid:
    if (stored := PushKey.objects.first()) is None:
        fresh = Vapid()
        fresh.generate_keys()
        stored, _ = PushKey.objects.get_or_create(pk=1, defaults={"pem": fresh.private_pem().decode()})
    return Vapid.from_pem(stored.pem.encode())


def public_key() -> str:
    """What a browser subscribes with."""
    point = _vapid().public_key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return urlsafe_b64encode(point).decode().rstrip("=")


def _contact() -> str:
    """Apple refuses anything but a bare address."""
    return f"mailto:{parseaddr(settings.DEFAULT_FROM_EMAIL)[1]}"


def send(envelope: Envelope) -> str:
    page = {"id": envelope.id, "text": envelope.text[:800], "urgent": envelope.urgent, "link": envelope.link}
    try:
        with Session() as session:
            # The status says it all. A body that failed half way would leave its connection open.
            session.hooks["response"].append(lambda reply, **options: reply.close())
            reply = webpush(
                {"endpoint": envelope.address, "keys": envelope.keys},
                json.dumps(page, ensure_ascii=False),
                vapid_private_key=_vapid(),
                vapid_claims={"sub": _contact()},
                ttl=KEEP_SECONDS,
                headers={"Urgency": "high" if envelope.urgent else "normal"},
                timeout=TIMEOUT_SECONDS,
                requests_session=session,
            )
    except WebPushException as error:
        status = getattr(error.response, "status_code", 400)
        if status == THROTTLED:
            raise PassingFailure(f"HTTP {status}") from None
        raise AddressGone("The browser has unsubscribed") if status in (404, 410) else http_failure(status) from None
    except requests.RequestException as error:
        raise PassingFailure(f"No answer: {type(error).__name__}") from None
    if reply.status_code < 200:  # the library takes these for success
        raise PassingFailure(f"HTTP {reply.status_code}")
    return f"HTTP {reply.status_code}"
