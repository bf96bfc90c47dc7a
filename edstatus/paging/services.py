"""Nothing here puts a gateway's URL in a result, an error or the audit record."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, EMS, PEOPLE, require
from edstatus.accounts.selectors import with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.hospitals.models import Hospital
from edstatus.inbox.services import page, sentence
from edstatus.paging import selectors
from edstatus.paging.selectors import TOPICS
from edstatus.paging.signals import reach_narrowed
from notifications import addressing, validation
from notifications import services as notifications
from notifications.models import Address, Delivery, Gateway, Message, Preference

MOST_ADDRESSES = 8


@transaction.atomic
def add_gateway(*, actor: User, name: str, url: str, limit: int = 160) -> Gateway:
    require(actor, ADMINS)
    name = one_line("name", name, limit=100, missing="Enter the name that users will choose it by.")
    with _blaming("url"):
        channel = validation.gateway_url(url)
    gateway = Gateway.objects.create(name=name, channel=channel, url=url, limit=_limit(limit))
    record(actor, "gateway.added", name, after={"at": gateway.where, "limit": limit})
    return gateway


@transaction.atomic
def replace_url(*, actor: User, gateway: Gateway, url: str) -> Gateway:
    """Pages that are waiting go by the new one."""
    require(actor, ADMINS)
    with _blaming("url"):
        if validation.gateway_url(url) != gateway.channel:
            raise ValueError("This is a different kind of gateway. Add it as a new one.")
    before, gateway.url = {"at": gateway.where}, url
    gateway.save()
    waiting = Delivery.objects.filter(target__gateway=gateway, state=Delivery.State.PENDING)
    waiting.update(lane=gateway.lane, due_at=timezone.now())
    record(actor, "gateway.changed", gateway.name, before=before, after={"at": gateway.where})
    return gateway


@transaction.atomic
def remove_gateway(*, actor: User, gateway: Gateway) -> Gateway:
    require(actor, ADMINS)
    owners = list(with_role(PEOPLE).filter(addresses__gateway=gateway, addresses__active=True))
    record(actor, "gateway.removed", gateway.name, before={"at": gateway.where})
    gateway.active, gateway.url = False, gateway.where
    gateway.save()
    gateway.addresses.update(active=False)
    page(
        owners, "paging", f"{gateway.name} is no longer in use. Add another way to be paged.", link=reverse("my-paging")
    )
    return gateway


@transaction.atomic
def add_pager(
    *, actor: User, name: str, url: str, topics: Sequence[str], hospitals: Sequence[Hospital] = (), limit: int = 160
) -> Address:
    """A group pager, mailbox, chat room or webhook. It follows topics, and belongs to nobody."""
    require(actor, ADMINS)
    name = one_line("name", name, limit=100, missing="Enter a name, such as the fleet's.")
    if not topics:
        raise ValidationError({"topics": "Choose at least one."})
    with _blaming("url"):
        channel, gateway_url, value = validation.pager_url(url)
        if channel == "email" and not settings.PAGE_BY_EMAIL:
            raise ValueError("EMAIL_URL is not set on the server, so no e-mail can be sent.")
    pager = Address(
        name=name, channel=channel, value=value, topics=_topics(topics), about=[each.slug for each in hospitals]
    )
    if gateway_url:
        pager.gateway = Gateway.objects.create(
            name=name, channel=channel, url=gateway_url, limit=_limit(limit), listed=False
        )
    pager.save()
    record(actor, "pager.added", name, after={"at": pager.lane, "topics": ", ".join(pager.topics)})
    return pager


@transaction.atomic
def add_address(*, actor: User, gateway: Gateway, value: str, backup: bool = False) -> Address:
    """A person gives only their number. Where it is sent is the administrator's to say."""
    require(actor, PEOPLE)
    with _blaming("value"):
        value = validation.address(gateway.channel, value)
    if selectors.addresses_of(actor).filter(gateway=gateway, value=value).exists():
        raise Conflict("You have already added this one.")
    return _own(actor, Address(name=gateway.name, channel=gateway.channel, gateway=gateway, value=value, backup=backup))


@transaction.atomic
def subscribe(*, actor: User, endpoint: str, keys: Mapping[str, str]) -> Address:
    require(actor, PEOPLE)
    with _blaming("endpoint"):
        validation.subscription(endpoint, keys)
    # A shared phone belongs to whoever turned it on last.
    Address.objects.filter(channel="push", value=endpoint).update(active=False)
    return _own(actor, Address(name="Phone notifications", channel="push", value=endpoint, keys=dict(keys)))


@transaction.atomic
def remove_address(*, actor: User, address: Address) -> Address:
    _require_own(actor, address)
    address.active = False
    address.save()
    if address.gateway and not address.gateway.listed:
        Gateway.objects.filter(pk=address.gateway.pk).update(active=False, url=address.gateway.where)
    record(actor, "pager.removed", address.name, before={"at": address.shown})
    if address.user:
        reach_narrowed.send(User, user=address.user)
    return address


@transaction.atomic
def set_preference(*, actor: User, **choices: Any) -> Preference:
    """Change any of `on_duty`, `topics`, `hospitals` and `email`."""
    require(actor, PEOPLE)
    preference = selectors.preference_of(actor)
    before = _chosen(preference)
    preference.on_duty = choices.get("on_duty", preference.on_duty)
    preference.email = one_of(
        "email", choices.get("email", preference.email), Preference.Email.values, missing="Choose one."
    )
    if "topics" in choices:
        preference.muted = sorted(TOPICS.keys() - set(_topics(choices["topics"])))
    if "hospitals" in choices:
        preference.about = [each.slug for each in choices["hospitals"]]
    preference.save()
    if _chosen(preference) != before:
        record(actor, "paging.chosen", actor.username, before=before, after=_chosen(preference))
    if (before["on_duty"] and not preference.on_duty) or before["email"] != preference.email == Preference.Email.NEVER:
        reach_narrowed.send(User, user=actor)
    return preference


@transaction.atomic
def send_test(*, actor: User) -> Message:
    """To every one of the user's own addresses, backups too, on duty or not."""
    require(actor, PEOPLE)
    if (
        actor.pages.filter(message__kind="test", message__created_at__gt=timezone.now() - timedelta(minutes=10)).count()
        >= 5
    ):
        raise Conflict("That is five test pages in ten minutes. Wait a little before the next.")
    message = page([actor], "test", f"TEST PAGE for {actor}. No action is needed.", inbox_only=True)
    notifications.post(message, addressing.every_way(message, actor))
    return message


@transaction.atomic
def test_pager(*, actor: User, address: Address) -> Address:
    _require_own(actor, address)
    message = page([], "test", f"TEST PAGE for {address}. No action is needed.")
    notifications.post(message, [addressing.to_address(message, address)])
    return address


@transaction.atomic
def resend(*, actor: User, delivery: Delivery) -> Delivery:
    require(actor, EMS)
    if not notifications.resend(delivery):
        raise Conflict("It is still being tried, or a newer page has replaced it.")
    record(actor, "page.resent", str(delivery), before={"state": delivery.state}, after={"state": "pending"})
    return Delivery.objects.get(pk=delivery.pk)


def alert_administrators(delivery: Delivery, answer: str, **kwargs: Any) -> None:
    """Once an hour for each address, so that a dead pager is not a flood. A failed alert raises no other."""
    if delivery.message.kind in ("delivery_failure", "test"):
        return
    whose = delivery.user or delivery.target
    text = f"PAGE NOT DELIVERED to {whose}, at {delivery.address} by {delivery.lane}: {sentence(answer)}"
    key = f"failed:{delivery.target_id}:{delivery.user_id}:{timezone.now():%Y%m%d%H}"
    with suppress(IntegrityError), transaction.atomic():  # another sender got there first
        page(with_role(ADMINS), "delivery_failure", text, key=key, urgent=True, link=reverse("deliveries"))


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValidationError({field: str(error)}) from None


def _own(actor: User, address: Address) -> Address:
    if selectors.addresses_of(actor).count() >= MOST_ADDRESSES:
        raise Conflict(f"You already have {MOST_ADDRESSES}. Remove one first.")
    address.user = actor
    address.save()
    record(actor, "pager.added", actor.username, after={"by": address.name, "at": address.shown})
    return address


def _require_own(actor: User, address: Address) -> None:
    if not selectors.may_change(actor, address):
        raise PermissionDenied("This is not yours to change.")


def _topics(topics: Sequence[str]) -> list[str]:
    return [one_of("topics", each, TOPICS, missing="Name the topic.") for each in dict.fromkeys(topics)]


def _limit(limit: int) -> int:
    if not 60 <= limit <= 1000:
        raise ValidationError({"limit": "Enter a number from 60 to 1000."})
    return limit


def _chosen(preference: Preference) -> dict[str, object]:
    return {name: getattr(preference, name) for name in ("on_duty", "muted", "about", "email")}
