"""JSON to a dispatch system, signed so that it can tell that the portal sent it, and when."""

import hmac
import json
import time
from urllib.parse import unquote, urlsplit

from notifications.channels.base import Envelope, post


def send(envelope: Envelope) -> str:
    url = urlsplit(envelope.url)
    fields = {name: getattr(envelope, name) for name in ("id", "kind", "text", "urgent", "link")}
    body, now = json.dumps(fields | {"created_at": envelope.created_at.isoformat()}).encode(), str(int(time.time()))
    signature = hmac.new(unquote(url.password or "").encode(), f"{now}.".encode() + body, "sha256").hexdigest()
    headers = {
        "Content-Type": "application/json",
        "X-Edstatus-Timestamp": now,
        "X-Edstatus-Signature": f"sha256={signature}",
    }
    status, _ = post(url._replace(netloc=url.netloc.rpartition("@")[2]).geturl(), body, headers)
    return f"HTTP {status}"
