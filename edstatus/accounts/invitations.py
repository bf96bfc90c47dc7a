"""Single-use links by e-mail or text, with which a person joins, or replaces a forgotten password.

A link goes only to the addresses on the account itself. Changing those takes a password, and adding a pager does not.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import get_random_string

from edstatus.accounts import rights, second_factor, selectors, services
from edstatus.accounts.models import Link, Organization, Token, User
from edstatus.accounts.roles import PEOPLE
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from notifications import direct

INVITATION, RESET = Link.Purpose.INVITATION, Link.Purpose.RESET
LASTS = {INVITATION: timedelta(days=7), RESET: timedelta(hours=1)}
WORDS = {
    INVITATION: "Join {county} ED status as {username}. Choose your password within 7 days:",
    RESET: "{county} ED status: if you asked, choose a new password for {username} within an hour:",
}
# Anybody can ask in another's name, and must not be able to flood their phone.
RESETS_AN_HOUR = 3
SECRET_LENGTH = 24  # 142 bits, and nothing that a text message would break a link at
ENDED = "This link has been used, has expired, or has been replaced by a newer one."


def can_send() -> bool:
    return direct.can_email() or direct.can_text()


def addresses_of(user: User) -> list[str]:
    """Those that a link can be sent to."""
    ways = ((user.email, direct.can_email), (user.mobile, direct.can_text))
    return [address for address, works in ways if address and works() and not user.is_wall]


@transaction.atomic
def create_and_invite(
    *,
    actor: User,
    username: str,
    name: str,
    role: str,
    organization: Organization,
    email: str = "",
    mobile: str = "",
    manages_accounts: bool = False,
    origin: str = "",
) -> User:
    """An account with no password until its holder chooses one. `origin` stands in when EDSTATUS_URL is not set."""
    user = User(username=username, name=name, role=role, organization=organization, email=email, mobile=mobile)
    user.manages_accounts, user.must_change_password = manages_accounts, True
    rights.require_managed(actor, user)
    services.check(user)
    user.set_unusable_password()
    services.save_draft(actor, user)
    invite(actor=actor, user=user, origin=origin)
    return user


@transaction.atomic
def invite(*, actor: User, user: User, origin: str = "") -> list[Link]:
    """Any earlier link stops working."""
    user = services.lock(user)
    rights.require_managed(actor, user)
    if user.has_joined:
        raise Conflict(f"{user.username} has already joined.")
    services.end_links(user)
    return _send(actor, user, INVITATION, origin)


@transaction.atomic
def invite_all(*, actor: User, users: Iterable[User], origin: str = "") -> dict[int, list[Link]]:
    """By account id. It passes over whoever has joined, is blocked, has no address or holds a good invitation."""
    rights.require_manager(actor)
    waiting = selectors.yet_to_join(User.objects.filter(pk__in=[each.pk for each in users]))
    holders = Link.objects.working().filter(purpose=INVITATION).exclude(delivery__state="failed").values("user")
    locked = waiting.exclude(pk__in=holders).select_for_update(no_key=True, of=["self"]).order_by("pk")
    return {each.pk: invite(actor=actor, user=each, origin=origin) for each in locked if addresses_of(each)}


@transaction.atomic
def send_reset_link(*, actor: User, user: User, origin: str = "") -> list[Link]:
    """The present password works until the link is used."""
    user = services.lock(user)
    rights.require_resettable(actor, user)
    return _send(actor, user, RESET, origin)


def ask_for_reset(*, name: str, origin: str = "") -> None:
    """By user name or e-mail address. It gives no sign of whether there is such an account."""
    name = User.normalize_username(name)
    named = selectors.with_role(PEOPLE).filter(Q(username=name) | Q(email__iexact=name)) if name else []
    for user in named:
        with suppress(ValidationError, Conflict), transaction.atomic():
            user = services.lock(user)
            lately = user.links.filter(purpose=RESET, created_at__gt=timezone.now() - LASTS[RESET])
            if lately.values("created_at").distinct().count() < RESETS_AN_HOUR:
                _send(None, user, RESET, origin)


def find(secret: str) -> Link | None:
    working = Link.objects.working().filter(user__is_active=True).select_related("user__organization")
    return working.filter(digest=Token.digest_of(secret)).first()


def redeem(*, secret: str, password: str, code: str = "", keep_tokens: bool = False) -> User:
    """Sets the password. An account with a second factor needs its `code` as well, and keeps it."""
    if (link := find(secret)) is None:
        raise Conflict(ENDED)
    services.check_new_password(link.user, password)  # first, so that a weak one does not spend the code
    if link.user.has_second_factor:
        second_factor.verify(user=link.user, code=code)
    with transaction.atomic():
        user = services.lock(link.user)
        if find(secret) is None:
            raise Conflict(ENDED)
        services.set_password(user, password, keep_tokens=keep_tokens)
        record(user, "link.used", user.username, after={"link": link.purpose, "sent to": link.address})
    return user


def _send(actor: User | None, user: User, purpose: Link.Purpose, origin: str) -> list[Link]:
    if not user.is_active:
        raise Conflict(f"{user.username} is blocked.")
    if not (origin := settings.PUBLIC_URL or origin):
        raise Conflict("EDSTATUS_URL is not set on the server, so a link would lead nowhere.")
    if not (addresses := addresses_of(user)):
        raise ValidationError(_why_no_address(user))
    now, links = timezone.now(), []
    text = WORDS[purpose].format(county=current_county().name, username=user.username)
    for address in addresses:
        secret = get_random_string(SECRET_LENGTH)
        try:
            delivery = direct.send(to=address, text=text, secret=f"{origin}{reverse('link')}?key={secret}")
        except ValueError as error:
            raise ValidationError(str(error)) from None
        times = {"created_at": now, "expires_at": now + LASTS[purpose]}
        links.append(
            user.links.create(
                purpose=purpose, digest=Token.digest_of(secret), address=address, delivery=delivery, **times
            )
        )
    record(actor, "link.sent", user.username, after={"link": purpose, "sent to": ", ".join(addresses)})
    return links


def _why_no_address(user: User) -> str:
    if user.is_wall:
        return "A wall display gets a password, not a link."
    if not (user.email or user.mobile):
        return "A link needs an e-mail address or a mobile number. Enter one, or pass on a one-time password."
    missing = [way for way, address in (("e-mail", user.email), ("texts", user.mobile)) if address]
    return f"The portal is not set up to send {' or '.join(missing)}. Pass on a one-time password instead."
