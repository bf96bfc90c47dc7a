import secrets
from datetime import datetime
from typing import Any

from axes.utils import reset as unlock
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import get_random_string
from django.utils.text import slugify

from edstatus.accounts import rights, selectors, tokens
from edstatus.accounts.models import TERMS_VERSION, Organization, Token, User
from edstatus.accounts.roles import ADMINS, EMS, PEOPLE, Role, require
from edstatus.accounts.signals import access_changed
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.county.selectors import current_county
from notifications import numbers

# Read out over the phone, so nothing that looks like another character.
PASSWORD_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"
OWN_DETAILS = {"email", "mobile"}


@transaction.atomic
def create_provider(*, actor: User, name: str) -> Organization:
    require(actor, ADMINS)
    name = one_line("name", name, limit=100, missing="Enter the provider's name.")
    providers = Organization.objects.filter(kind=Organization.Kind.PROVIDER)
    if providers.filter(name__iexact=name).exists():
        raise ValidationError({"name": "There is already a provider with this name."})
    slug = slugify(name)[:30]
    if not slug or providers.filter(slug=slug).exists():
        slug = f"{slug or 'provider'}-{secrets.token_hex(3)}"
    provider = Organization.objects.create(kind=Organization.Kind.PROVIDER, slug=slug, name=name)
    record(actor, "provider.created", name, after={"name": name})
    return provider


@transaction.atomic
def create_account(
    *,
    actor: User,
    username: str,
    name: str,
    role: str,
    organization: Organization,
    email: str = "",
    mobile: str = "",
    manages_accounts: bool = False,
) -> tuple[User, str]:
    """The account and its one-time password."""
    user = User(username=username, name=name, role=role, organization=organization, email=email, mobile=mobile)
    user.manages_accounts = manages_accounts
    rights.require_managed(actor, user)
    return _create(actor, user)


def create_first_administrator(*, username: str) -> tuple[User, str]:
    agency = Organization.objects.get(kind=Organization.Kind.AGENCY)
    return _create(None, User(username=username, name="Administrator", role=Role.ADMIN, organization=agency))


@transaction.atomic
def update_account(*, actor: User, user: User, **changes: Any) -> User:
    """Change any of `name`, `role`, `organization`, `manages_accounts` and `OWN_DETAILS`, which are also one's own."""
    require(actor, PEOPLE)
    user, is_own = lock(user), user == actor and changes.keys() <= OWN_DETAILS
    if not is_own:
        rights.require_managed(actor, user)
    before = _described(user)
    place, addresses = (user.role, user.organization_id), (user.email, user.mobile)
    if changes.get("organization", user.organization).pk != user.organization_id:
        user.manages_accounts = False  # the trust was their old employer's
    for field in ("name", "role", "organization", "manages_accounts", *OWN_DETAILS):
        setattr(user, field, changes.get(field, getattr(user, field)))
    if not is_own:
        rights.require_managed(actor, user)
    check(user)
    if (user.email, user.mobile) != addresses:
        end_links(user)
    if (user.role, user.organization_id) != place:
        if user == actor:
            raise Conflict("Another administrator must change your role, so that the county always has one.")
        end_access(user)
        tokens.revoke_all(actor, user)  # or they would have rights that they were not made with
    if user.is_wall:
        _clear_second_factor(actor, user)
    user.save()
    if _described(user) != before:
        record(actor, "account.changed", user.username, before=before, after=_described(user))
    return user


@transaction.atomic
def set_blocked(*, actor: User, user: User, blocked: bool) -> User:
    user = lock(user)
    rights.require_managed(actor, user)
    if user == actor:
        raise Conflict("Another administrator must block you, so that the county always has one.")
    if user.is_active != blocked:
        raise Conflict(f"{user.username} is {'already' if blocked else 'not'} blocked.")
    user.is_active, user.kept_at = not blocked, timezone.now()
    end_access(user)
    user.save()
    tokens.revoke_all(actor, user)
    action = "account.blocked" if blocked else "account.unblocked"
    record(actor, action, user.username, before={"blocked": not blocked}, after={"blocked": blocked})
    return user


@transaction.atomic
def keep_account(*, actor: User, user: User) -> User:
    """Says that an unused account is still needed."""
    user = lock(user)
    rights.require_managed(actor, user)
    user.kept_at = timezone.now()
    user.save(update_fields=["kept_at"])
    record(actor, "account.kept", user.username, after={"last used": user.last_used_at})
    return user


@transaction.atomic
def reset_account(*, actor: User | None, user: User) -> str:
    """A new one-time password. Sign-ins, tokens, locks and any second factor end. `actor` is None on the server."""
    user = lock(user)
    if actor:
        rights.require_resettable(actor, user)
    if user == actor:
        raise Conflict("Somebody else must reset your account. You can change your password under My account.")
    password = _one_time_password(user)
    _clear_second_factor(actor, user)
    end_access(user)
    user.save()
    revoked = tokens.revoke_all(actor, user)
    unlock(username=user.username)
    record(actor, "account.reset", user.username, before={"tokens": revoked}, after={"tokens": 0})
    return password


@transaction.atomic
def change_password(*, actor: User, password: str, keep_tokens: bool = False) -> None:
    """Whoever knew the old password could have made a token, so tokens end too unless they are vouched for."""
    require(actor, PEOPLE)
    check_new_password(actor, password)
    if actor.check_password(password):
        raise ValidationError({"new_password": "Choose a password other than the present one."})
    lock_unchanged(actor)
    set_password(actor, password, keep_tokens=keep_tokens)
    record(actor, "account.password_changed", actor.username)


@transaction.atomic
def accept_terms(*, actor: User) -> None:
    before, actor.terms_version = actor.terms_version, TERMS_VERSION
    if before != TERMS_VERSION:
        actor.save(update_fields=["terms_version"])
        record(actor, "terms.accepted", actor.username, before={"version": before}, after={"version": TERMS_VERSION})


@transaction.atomic
def create_token(
    *,
    actor: User,
    name: str,
    read_only: bool = False,
    expires_at: datetime | None = None,
    parent: Token | None = None,
) -> tuple[Token, str]:
    """The token and its secret. A token is a signature, so people make only their own. `parent` is one that asks."""
    require(actor, PEOPLE)
    name = one_line("name", name, limit=100, missing="Say what will use this token.")
    lock_unchanged(actor)
    if parent and not actor.tokens.working().filter(pk=parent.pk).exists():
        raise Conflict("The token that you used has just ended.")
    scope = Token.Scope.READ if read_only else Token.Scope.FULL
    return tokens.issue(actor, actor, name, scope=scope, expires_at=expires_at, parent=parent)


@transaction.atomic
def create_reader(*, actor: User, name: str, expires_at: datetime | None = None) -> tuple[Token, str]:
    """A token for another system. Its account has a wall display's rights, and a password that nobody is told."""
    require(actor, ADMINS)
    reader = User(username=f"feed-{secrets.token_hex(3)}", name=name, role=Role.WALL, terms_version=TERMS_VERSION)
    reader.organization = actor.organization
    _create(actor, reader)
    return tokens.issue(actor, reader, reader.name, scope=Token.Scope.READ, expires_at=expires_at)


@transaction.atomic
def create_calendar_key(*, actor: User) -> str:
    """A token that reads the roster's calendar and nothing else."""
    require(actor, EMS)
    lock_unchanged(actor)
    return tokens.issue(actor, actor, "Roster calendar", scope=Token.Scope.CALENDAR, expires_at=None)[1]


@transaction.atomic
def revoke_token(*, actor: User, token: Token) -> None:
    require(actor, PEOPLE)
    mine = selectors.tokens_for(actor).filter(pk=token.pk)
    if not mine.exists():
        raise PermissionDenied("This is somebody else's token.")
    lock(token.user)
    if not mine.filter(revoked_at=None).exists():
        raise Conflict("This token is already revoked.")
    tokens.revoke(actor, token)


def draft(user: User) -> tuple[User, str]:
    """Checks a new account and gives it a one-time password, without saving it."""
    check(user)
    return user, _one_time_password(user)


def save_draft(actor: User | None, user: User) -> None:
    user.save()
    record(actor, "account.created", user.username, after=_described(user))


def lock(user: User) -> User:
    return User.objects.select_for_update(no_key=True, of=["self"]).select_related(None).get(pk=user.pk)


def lock_unchanged(actor: User) -> User:
    """A block or a reset that lands in mid-request must not be undone by it."""
    user = lock(actor)
    if user.access_version != actor.access_version:
        raise Conflict("This account has just been changed. Sign in again.")
    return user


def check(user: User) -> None:
    """Also tidies what was typed."""
    user.username = User.normalize_username(user.username)
    user.name = one_line("name", user.name, limit=100, missing="Enter the person's name, or the display's place.")
    try:
        user.mobile = user.mobile and numbers.phone(user.mobile, numbers.region_of(current_county().fallback_phone))
    except ValueError as error:
        raise ValidationError({"mobile": str(error)}) from None
    user.full_clean(exclude=["password"])


def check_new_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise ValidationError({"new_password": error.messages}) from None


def set_password(user: User, password: str, *, keep_tokens: bool) -> None:
    """One that its holder has chosen."""
    user.set_password(password)
    user.must_change_password = False
    end_access(user)
    user.save(update_fields=["password", "must_change_password", "access_version"])
    unlock(username=user.username)
    if not keep_tokens:
        tokens.revoke_all(user, user)


def end_links(user: User) -> None:
    user.links.filter(ended=False).update(ended=True)


def end_access(user: User) -> None:
    """Sign-ins, streams and links. The caller saves the account."""
    end_links(user)
    user.access_version += 1
    user.must_change_password &= not user.is_wall
    access_changed.send(User)


def drop_second_factor(user: User) -> None:
    """With its recovery codes."""
    if device := user.authenticator:
        user.authenticator = None
        device.delete()


def _create(actor: User | None, user: User) -> tuple[User, str]:
    user, password = draft(user)
    save_draft(actor, user)
    return user, password


def _one_time_password(user: User) -> str:
    password = "-".join(get_random_string(4, PASSWORD_ALPHABET) for _ in range(4))
    user.set_password(password)
    # A wall display changes nothing, its own password included.
    user.must_change_password = not user.is_wall
    return password


def _clear_second_factor(actor: User | None, user: User) -> None:
    if user.has_second_factor:
        drop_second_factor(user)
        record(actor, "second_factor.cleared", user.username)


def _described(user: User) -> dict[str, object]:
    always = {"name": user.name, "email": user.email, "role": user.role, "organization": user.organization.name}
    return {**always, "mobile": user.mobile, "account manager": user.manages_accounts}
