"""A double click, or a retry after a lost reply, acts once."""

import json
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils.crypto import salted_hmac

from edstatus.core.errors import Conflict
from edstatus.core.models import Receipt

Result = dict[str, Any]


def fingerprint(*parts: object) -> str:
    return salted_hmac("once", json.dumps(parts, sort_keys=True, default=str), algorithm="sha256").hexdigest()


@transaction.atomic
def once(*, user_id: int, key: str, request: str, action: Callable[[], Result]) -> Result:
    """Run `action`, or return what it gave before. A refusal leaves no receipt, so the key can be tried again."""
    # A concurrent repeat waits here on the unique key until the first has committed.
    receipt, first = Receipt.objects.get_or_create(user_id=user_id, key=key, defaults={"fingerprint": request})
    if first:
        receipt.result = action()
        receipt.save(update_fields=["result"])
    elif receipt.fingerprint != request:
        raise Conflict("This Idempotency-Key was used for a different request. Nothing was changed.")
    return dict(receipt.result)
