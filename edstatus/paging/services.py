"""Nothing here puts a gateway's URL in a result, an error or the audit record."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, EMS, PEOPLE, require
from edstatus.accounts.selectors import with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.hospitals.models import Hospital
from edstatus.inbox.services import page, sentence
from edstatus.paging import notices, replies, selectors
from edstatus.paging.selectors import TOPICS
from edstatus.paging.signals import reach_narrowed
from notifications import addressing, answers, kinds, mail, numbers, validation
from notifications import services as notifications
from notifications.models import Address, Delivery, Gateway, Message, Preference, Trouble

MOST_ADDRESSES = 8


@transaction.atomic
def add_gateway(
    *,
    actor: User,
    name: str,
    url: str = "",
    limit: int = 160,
    kind: str = "",
    settings: Mapping[str, str] | None = None,
) -> Gateway:
    """Give its `kind` and that kind's `settings`, or its `url`."""
    require(actor, ADMINS)
    name = one_line("name", name, limit=100, missing="Enter the name that users will choose it by.")
    url = _url(kinds.GATEWAYS, kind, settings) or url
    with _blaming("url"):
        channel = validation.gateway_url(url)
    gateway = Gateway.objects.create(name=name, channel=channel, url=url, limit=_limit(limit))
    record(actor, "gateway.added", name, after={"at": gateway.where, "limit": limit})
    return gateway


@transaction.atomic
def replace_url(
    *, actor: User, gateway: Gateway, url: str = "", kind: str = "", settings: Mapping[str, str] | None = None
) -> Gateway:
    """Pages that are waiting go by the new one."""
    require(actor, ADMINS)
    url = _url(kinds.GATEWAYS, kind, settings, replacing=gateway.url if kind == gateway.channel else "") or url
    with _blaming("url"):
        channel = validation.gateway_url(url)
        # One provider of texts may take another's place, and keep its numbers.
        if channel != gateway.channel and not (validation.takes_phones(url) and validation.takes_phones(gateway.url)):
            raise ValueError("This is a different kind of gateway. Add it as a new one.")
    Trouble.objects.filter(lane=gateway.lane, passing=True).delete()
    before, gateway.url, gateway.channel = {"at": gateway.where}, url, channel
    gateway.save()
    gateway.addresses.update(channel=channel)
    waiting = Delivery.objects.filter(Q(target__gateway=gateway) | Q(gateway=gateway), state=Delivery.State.PENDING)
    waiting.exclude(channel="voice").update(channel=channel, lane=gateway.lane, due_at=timezone.now())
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
    for owner in owners:
        reach_narrowed.send(User, user=owner)
    return gateway


@transaction.atomic
def add_pager(
    *,
    actor: User,
    name: str,
    topics: Sequence[str],
    url: str = "",
    hospitals: Sequence[Hospital] = (),
    limit: int = 160,
    kind: str = "",
    settings: Mapping[str, str] | None = None,
    gateway: Gateway | None = None,
    value: str = "",
) -> Address:
    """A group pager, mailbox, chat room or webhook. It follows topics, and belongs to nobody.

    Give a `gateway` and the `value` of a number on it, or a `kind` and its `settings`, or a `url`.
    """
    require(actor, ADMINS)
    name = one_line("name", name, limit=100, missing="Enter a name, such as the fleet's.")
    if not topics:
        raise ValidationError({"topics": "Choose at least one."})
    with _blaming("value" if gateway else "address" if kind else "url"):
        if gateway:
            channel, gateway_url, value = gateway.channel, "", _number_on(gateway, value)
        else:
            channel, gateway_url, value = validation.pager_url(
                _url(kinds.GROUP_PAGERS, kind, settings) or url, selectors.region()
            )
        if channel == "email" and not mail.is_on():
            raise ValueError(mail.NOT_SET_UP)
    pager = Address(
        name=name,
        channel=channel,
        gateway=gateway,
        value=value,
        topics=_topics(topics),
        about=[each.slug for each in hospitals],
    )
    if gateway_url:
        pager.gateway = Gateway.objects.create(
            name=name, channel=channel, url=gateway_url, limit=_limit(limit), listed=False
        )
    pager.save()
    record(actor, "pager.added", name, after={"at": pager.lane, "topics": ", ".join(pager.topics)})
    return pager


@transaction.atomic
def add_address(
    *, actor: User, gateway: Gateway, value: str, backup: bool = False, calls: bool = True, user: User | None = None
) -> Address:
    """A person gives only their number, and where it is sent is the administrator's to say. They may give anyone's."""
    user = _acting_for(actor, user)
    with _blaming("value"):
        value = _number_on(gateway, value)
    if selectors.addresses_of(user).filter(gateway=gateway, value=value).exists():
        raise Conflict("You have already added this one." if user == actor else f"{user} already has this one.")
    address = Address(
        name=gateway.name, channel=gateway.channel, gateway=gateway, value=value, backup=backup, calls=calls
    )
    # Removing a number and adding it again does not take back its STOP.
    earlier = Address.objects.filter(gateway=gateway, value=value).order_by("active", "pk").last()
    address.stopped_at = earlier.stopped_at if earlier else None
    _own(actor, user, address)
    if user != actor:
        text = f"{actor} has set your pages to go to {selectors.number(value)}."
        page([user], "paging", text, link=reverse("my-paging"), inbox_only=True)
    return address


@transaction.atomic
def subscribe(*, actor: User, endpoint: str, keys: Mapping[str, str]) -> Address:
    require(actor, PEOPLE)
    with _blaming("endpoint"):
        validation.subscription(endpoint, keys)
    # A shared phone belongs to whoever turned it on last.
    for earlier in Address.objects.filter(channel="push", value=endpoint, active=True):
        earlier.active = False
        earlier.save()
        if earlier.user_id != actor.pk:
            notices.tell_owner(earlier, f"A device that had your notifications now has those of {actor} instead.")
    return _own(actor, actor, Address(name="Phone notifications", channel="push", value=endpoint, keys=dict(keys)))


@transaction.atomic
def remove_address(*, actor: User, address: Address) -> Address:
    _require_own(actor, address)
    address.active = False
    address.save()
    if address.gateway and not address.gateway.listed:
        Gateway.objects.filter(pk=address.gateway.pk).update(active=False, url=address.gateway.where)
    record(actor, "pager.removed", address.name, before={"at": address.shown})
    if address.user == actor:
        reach_narrowed.send(User, user=actor)
    elif address.user:
        notices.tell_owner(address, f"{actor} has stopped your pages going to {selectors.number(address.shown)}.")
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
def send_test(*, actor: User, user: User | None = None) -> Message:
    """To every one of a person's addresses, backups too, on duty or not. An administrator may test anyone's."""
    user = _acting_for(actor, user)
    lately = user.pages.filter(message__kind="test", message__created_at__gt=timezone.now() - timedelta(minutes=10))
    if lately.count() >= 5:
        raise Conflict("That is five test pages in ten minutes. Wait a little before the next.")
    message = page([user], "test", f"TEST PAGE for {user}. There is no emergency.", inbox_only=True)
    # Only by trying a phone that texted STOP can the portal learn of a START that never reached it.
    stopped = [addressing.to_address(message, each) for each in user.addresses.in_use().exclude(stopped_at=None)]
    ways = {(each.lane, each.address): each for each in [*stopped, *addressing.every_way(message, user)]}
    notifications.post(message, list(ways.values()))
    return message


@transaction.atomic
def prove_address(*, actor: User, address: Address, code: str) -> Address:
    """With the code of a test page sent to it in the last day."""
    _require_own(actor, address)
    delivery = answers.by_code(Address.objects.filter(pk=address.pk), numbers.bare(code))
    if delivery is None or delivery.message.kind != Message.TEST:
        raise ValidationError({"code": "No test page to this number in the last day has that code."})
    replies.answer(delivery, "Answered in the portal with its code")
    record(actor, "pager.proved", notices.whose(address), after={"at": address.shown})
    return Address.objects.get(pk=address.pk)


@transaction.atomic
def test_pager(*, actor: User, address: Address) -> Address:
    _require_own(actor, address)
    message = page([], "test", f"TEST PAGE for {address}. No action is needed.")
    notifications.post(message, [addressing.to_address(message, address)])
    return address


@transaction.atomic
def resend(*, actor: User, delivery: Delivery) -> Delivery:
    require(actor, EMS)
    if delivery.message.kind == Message.DIRECT:
        raise Conflict("Its link is not kept, so it cannot be sent again from here. Send a new one.")
    if not notifications.resend(delivery):
        raise Conflict("It is still being tried, or a newer page has replaced it.")
    record(actor, "page.resent", str(delivery), before={"state": delivery.state}, after={"state": "pending"})
    return Delivery.objects.get(pk=delivery.pk)


def alert_administrators(delivery: Delivery, answer: str, **kwargs: Any) -> None:
    """Once an hour for each address, so that a dead pager is not a flood. A failed alert raises no other."""
    if delivery.message.kind in ("delivery_failure", "test"):
        return
    whose = delivery.user or delivery.target or "someone with no account"
    text = f"PAGE NOT DELIVERED to {whose}, at {delivery.address} by {delivery.lane}: {sentence(answer)}"
    key = f"failed:{delivery.target_id}:{delivery.user_id}:{timezone.now():%Y%m%d%H}"
    with suppress(IntegrityError), transaction.atomic():  # another sender got there first
        page(with_role(ADMINS), "delivery_failure", text, key=key, urgent=True, link=reverse("deliveries"))


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValidationError({error.field if isinstance(error, kinds.BadField) else field: str(error)}) from None


def _url(offered: Mapping[str, kinds.Kind], kind: str, settings: Mapping[str, str] | None, replacing: str = "") -> str:
    if not kind:
        return ""
    with _blaming("settings"):
        return offered[one_of("kind", kind, offered, missing="")].url(
            settings or {}, selectors.region(), replacing=replacing
        )


def _number_on(gateway: Gateway, typed: str) -> str:
    if validation.takes_phones(gateway.url):
        return numbers.phone(typed, selectors.region())
    return validation.address(gateway.channel, typed)


def _acting_for(actor: User, user: User | None) -> User:
    require(actor, PEOPLE if user in (None, actor) else ADMINS)
    if user and user.role not in PEOPLE:
        raise ValidationError({"user": "A wall display is not paged."})
    return user or actor


def _own(actor: User, user: User, address: Address) -> Address:
    if selectors.addresses_of(user).count() >= MOST_ADDRESSES:
        who = "You already have" if user == actor else f"{user} already has"
        raise Conflict(f"{who} {MOST_ADDRESSES}. Remove one first.")
    address.user = user
    address.save()
    record(actor, "pager.added", user.username, after={"by": address.name, "at": address.shown})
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
