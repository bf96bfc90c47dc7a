"""Nobody loses a way of being paged without being told."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS
from edstatus.accounts.selectors import with_role
from edstatus.audit.services import record
from edstatus.inbox.services import page
from edstatus.live.cues import touch
from edstatus.paging import selectors
from edstatus.paging.signals import reach_narrowed
from notifications.models import Address

# Names the address at which this browser gets notifications.
DEVICE_COOKIE = "notified"


def whose(address: Address) -> str:
    return address.user.username if address.user else address.name


def tell_owner(address: Address, text: str) -> None:
    """By whatever ways are left. A group pager's owners are the administrators."""
    if address.user is None:
        page(with_role(ADMINS), "paging", f"Group pager {address}: {text}", link=reverse("gateways"))
    elif address.user.is_active:
        page([address.user], "paging", text, link=reverse("my-paging"), insist=address.user.is_ems)
        reach_narrowed.send(User, user=address.user)


def address_lost(address: Address, **kwargs: Any) -> None:
    touch(address)
    if address.active:
        record(None, "pager.stopped", whose(address), before={"at": address.shown})
        phone = selectors.number(address.value) or "It"
        text = f"{phone} has texted STOP, and gets no pages. Text START from it to get them again."
    else:
        record(None, "pager.dropped", whose(address), before={"at": address.shown})
        text = "One of your devices has stopped taking notifications. Turn them on again there, under How I am paged."
    tell_owner(address, text)


def signed_out(request: HttpRequest, user: User | None, **kwargs: Any) -> None:
    """Signing out clears the browser's storage, and a browser then drops its subscription without a word."""
    pk = request.COOKIES.get(DEVICE_COOKIE, "")
    if user is None or not (pk.isdecimal() and len(pk) < 18):
        return
    with transaction.atomic():
        mine = Address.objects.filter(pk=int(pk), user=user, channel="push")
        if mine.filter(active=True).update(active=False):
            text = (
                "Signing out turned off that device's notifications. To be paged there, sign in and turn them on again."
            )
            record(user, "pager.dropped", user.username, before={"at": mine.get().shown})
            tell_owner(mine.get(), text)
            messages.warning(request, text.replace("that device", "this device"), fail_silently=True)
