"""The life of an API token. It never has more rights than when it was made, and ends with the token that made it."""

from contextlib import suppress
from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils import timezone

from edstatus.accounts.models import NOTE_USE_EVERY, Token, User
from edstatus.accounts.signals import access_changed
from edstatus.audit.services import record
from edstatus.core.storage import CANNOT_SAVE


def issue(
    actor: User, owner: User, name: str, *, scope: str, expires_at: datetime | None, parent: Token | None = None
) -> tuple[Token, str]:
    """The token and its secret."""
    if expires_at and expires_at <= timezone.now():
        raise ValidationError({"expires_at": "This must be still to come."})
    ends = [each for each in (expires_at, parent.expires_at if parent else None) if each]
    secret = Token.new_secret()
    token = Token.objects.create(
        user=owner,
        name=name,
        digest=Token.digest_of(secret),
        scope=scope,
        expires_at=min(ends, default=None),
        parent=parent,
        manages_accounts=owner.manages_accounts,
    )
    record(actor, "token.created", owner.username, after={"token": name, "scope": scope, "expires": token.expires_at})
    return token, secret


def revoke(actor: User | None, token: Token) -> None:
    """With the tokens that it made, and those that they made. The caller has locked their owner."""
    family = [token]
    while family:
        each = family.pop()
        each.revoked_at = timezone.now()
        each.save(update_fields=["revoked_at"])
        record(actor, "token.revoked", token.user.username, before={"token": each.name})
        family += each.children.filter(revoked_at=None)
    access_changed.send(Token)


def revoke_all(actor: User | None, user: User) -> int:
    """How many were still working."""
    names = list(user.tokens.working().values_list("name", flat=True))
    user.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())
    for name in names:
        record(actor, "token.revoked", user.username, before={"token": name})
    access_changed.send(Token)
    return len(names)


def note_use(token: Token) -> None:
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > NOTE_USE_EVERY:
        with suppress(*CANNOT_SAVE):  # a full disk must not stop a request that only reads
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
        if token.scope != Token.Scope.CALENDAR:  # which a calendar goes on reading after its owner has left
            token.user.note_use()
