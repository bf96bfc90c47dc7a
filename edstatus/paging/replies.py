"""What a text or a key press from a phone does. It can acknowledge a page, and never decides anything."""

import re
from collections.abc import Sequence
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from edstatus.audit.services import record
from edstatus.inbox.services import acknowledge
from edstatus.paging import notices
from notifications import answers
from notifications.models import Address, Delivery, Gateway, Message, Page, Reply

# The words that Twilio itself acts on. It answers them too, so the portal does not.
STOP = {"stop", "stopall", "unsubscribe", "cancel", "end", "quit", "revoke", "optout"}
START = {"start", "unstop", "yes"}
HELP = {"help", "info"}
# The whole text must be the code. A phone that quotes the page in an automatic answer has acknowledged nothing.
CODE = re.compile(
    r"\W*(?:(?:ack|acknowledged?|ok|okay|yes|reply)\W*)?([0-9]{4})\W*(?:(?:ack|ok|okay)\W*)?", re.IGNORECASE
)
# Two machines must not answer each other all night.
MOST_ADVICE, ADVICE_WITHIN = 3, timedelta(hours=1)

NOT_UNDERSTOOD = "Nobody reads replies, and none approves anything. To acknowledge a page, send its 4-digit code alone."
NO_SUCH_CODE = "No page to this phone in the last day has that code. Nothing was acknowledged."


@transaction.atomic
def texted(gateways: Sequence[Gateway], *, sid: str, number: str, body: str, keyword: str = "") -> str:
    """What to text back, if anything. `keyword` is Twilio's own reading of a STOP, START or HELP."""
    # Locked, so that one phone's texts are taken in turn.
    mine = Address.objects.filter(gateway__in=gateways, value=number, active=True).order_by("pk")
    known = list(mine.select_for_update(no_key=True))
    reply, fresh = Reply.objects.get_or_create(id=sid, defaults={"number": number})
    Gateway.objects.filter(pk__in=[each.pk for each in gateways]).update(heard_at=timezone.now())
    word = (keyword or body).strip().lower()
    if not (known and fresh) or word in HELP:
        return ""
    if word in STOP or (word in START and any(each.stopped_at for each in known)):
        _set_stopped(known, stopped=word in STOP)
        return ""
    if word in START - {"yes"}:
        return ""
    code = CODE.fullmatch(body)
    delivery = answers.by_code(mine, code[1]) if code else None
    if delivery is None:
        return _advise(reply, NO_SUCH_CODE if code else NOT_UNDERSTOOD)
    did, said = answer(delivery, "Answered by text")
    return said if did else _advise(reply, said)


@transaction.atomic
def answer(delivery: Delivery, receipt: str, number: int | None = None) -> tuple[bool, str]:
    """Its reader has answered it. Whether that was the first time, and what to tell them."""
    message, reader = answers.answered(delivery, receipt, number), delivery.user
    if reader is None:
        return False, "Nothing was acknowledged."
    first = Page.objects.filter(user=reader, message=message, acknowledged_at=None).exists()
    try:
        acknowledge(actor=reader, message_id=message.pk)
    except (PermissionDenied, Page.DoesNotExist):
        return False, "This account can no longer acknowledge pages."
    if message.kind == Message.TEST:
        return first, "Thank you. This number is proved."
    if message.settled_at and first:
        return True, "That page has already been taken up, or replaced by a newer one. Check the portal."
    return first, "Acknowledged. This approves nothing: open the portal to act on it."


def _set_stopped(addresses: Sequence[Address], *, stopped: bool) -> None:
    for address in addresses:
        if bool(address.stopped_at) == stopped:
            continue
        address.stopped_at = timezone.now() if stopped else None
        address.save(update_fields=["stopped_at"])
        if stopped:
            notices.address_lost(address)
        else:
            record(None, "pager.started", notices.whose(address), after={"at": address.shown})


def _advise(reply: Reply, advice: str) -> str:
    lately = Reply.objects.filter(number=reply.number, at__gt=timezone.now() - ADVICE_WITHIN)
    if lately.filter(advised=True).count() >= MOST_ADVICE:
        return ""
    reply.advised = True
    reply.save()
    return advice
