"""Sending a message is only writing rows, so it commits or fails with the change that it reports."""

from collections.abc import Iterable
from typing import Protocol
from uuid import uuid4

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from notifications import outbox, tasks
from notifications.models import Delivery, Message, Page
from notifications.signals import inboxes_changed


class Recipient(Protocol):
    @property
    def pk(self) -> int: ...
    @property
    def email(self) -> str: ...


@transaction.atomic(savepoint=False)
def send(
    *,
    to: Iterable[Recipient],
    kind: str,
    text: str,
    key: str = "",
    link: str = "",
    urgent: bool = False,
    series: str = "",
    alarm: str = "",
    shared: bool = False,
    inbox_only: bool = False,
) -> Message:
    """Page people. `Message` explains the options. A new alarm replaces any of the same name."""
    if key and (earlier := Message.objects.filter(key=key).first()):
        return earlier
    if alarm:
        settle(alarm)
    message = Message.objects.create(
        key=key or uuid4().hex,
        kind=kind,
        text=text,
        link=link,
        urgent=urgent,
        series=series,
        alarm=alarm,
        shared=shared,
    )
    people = {person.pk: person for person in to}
    Page.objects.bulk_create(Page(message=message, user_id=pk) for pk in people)
    addresses = {person.email for person in people.values() if person.email and settings.PAGE_BY_EMAIL}
    if addresses and not inbox_only:
        Delivery.objects.bulk_create(Delivery(message=message, channel="email", address=each) for each in addresses)
        outbox.supersede(series)
        tasks.wake(urgent=urgent, waiting=len(addresses))
    inboxes_changed.send(Message, user_ids=list(people))
    return message


def settle(*alarms: str) -> None:
    """The matter is dealt with: stop its alarm on every screen."""
    messages = list(Message.objects.filter(alarm__in=alarms, settled_at=None).values_list("pk", flat=True))
    if messages:
        Message.objects.filter(pk__in=messages).update(settled_at=timezone.now())
        told = Page.objects.filter(message__in=messages).values_list("user_id", flat=True)
        inboxes_changed.send(Message, user_ids=list(told))


@transaction.atomic(savepoint=False)
def acknowledge(page: Page) -> bool:
    """Whether this was the first acknowledgement of the page."""
    now, message = timezone.now(), page.message
    if not Page.objects.filter(pk=page.pk, acknowledged_at=None).update(acknowledged_at=now):
        return False
    page.acknowledged_at = now
    told = [page.user_id]
    if message.shared and Message.objects.filter(pk=message.pk, settled_at=None).update(settled_at=now):
        told = list(message.pages.values_list("user_id", flat=True))
    inboxes_changed.send(Message, user_ids=told)
    return True
