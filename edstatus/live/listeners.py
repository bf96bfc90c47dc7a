"""Who is on a stream, which audiences they belong to, and whether they still may be."""

from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, field, replace
from functools import lru_cache

from django.contrib.sessions.models import Session
from django.utils import timezone

from edstatus.accounts.models import Organization, Token, User

PROGRAMS, SCREENS, EMS_SCREENS = "programs", "screens", "ems"
# What a screen is sent only if it asks, because few pages show it.
EXTRAS = frozenset({"map"})
# On one stream. A tab that asks for more is sent nothing for them, and so says that it is not live.
MOST_REGIONS = 100


def user_screens(user_id: int) -> str:
    return f"user:{user_id}"


def role_screens(role: str) -> str:
    return f"role:{role}"


def organization_screens(organization_id: int) -> str:
    return f"organization:{organization_id}"


def team_screens(role: str, organization_id: int) -> str:
    return f"team:{role}:{organization_id}"


def teams_among(audiences: Collection[str]) -> dict[str, tuple[str, int]]:
    """Each such audience, with its role and its organization's id."""
    parts = {each: each.split(":") for each in audiences if each.startswith("team:")}
    return {each: (role, int(pk)) for each, (_, role, pk) in parts.items()}


def asking_screens(extra: str, user: User) -> str:
    """Those with this user's role and organization who asked for `extra`. All who asked are in `extra` too."""
    return f"{extra}:{user.role}:{user.organization.kind}:{user.organization_id}"


def who_asked(extra: str, audiences: Collection[str]) -> dict[str, User]:
    """Each such audience, with an unsaved user who has its role and organization."""
    prefix = f"{extra}:"
    return {each: _asker(each) for each in audiences if each.startswith(prefix)}


@lru_cache(maxsize=1024)
def _asker(audience: str) -> User:
    _, role, kind, pk = audience.split(":")
    return User(role=role, organization=Organization(pk=int(pk), kind=kind))


@dataclass(frozen=True)
class Listener:
    user_id: int
    access_version: int
    role: str
    organization_id: int
    token_id: int | None
    session_key: str | None
    audiences: frozenset[str]
    # The keys of the regions that its tabs show, and whom to draw them for.
    regions: tuple[str, ...] = field(default=(), compare=False)
    user: User | None = field(default=None, compare=False)

    def showing(self, regions: Collection[str], user: User) -> "Listener":
        # A copy, since a request's user keeps the whole request in memory.
        return replace(self, regions=tuple(dict.fromkeys(regions))[:MOST_REGIONS], user=copy(user))

    @classmethod
    def of(
        cls, user: User, *, token_id: int | None, session_key: str | None, screen: bool, extras: Collection[str] = ()
    ) -> "Listener":
        audiences = {
            SCREENS,
            user_screens(user.pk),
            organization_screens(user.organization_id),
            role_screens(user.role),
            team_screens(user.role, user.organization_id),
        }
        if user.is_ems:
            audiences.add(EMS_SCREENS)
        for extra in EXTRAS.intersection(extras):
            audiences |= {extra, asking_screens(extra, user)}
        joined = frozenset(audiences if screen else {PROGRAMS})
        return cls(user.pk, user.access_version, user.role, user.organization_id, token_id, session_key, joined)


def expelled(listeners: Collection[Listener]) -> set[Listener]:
    """Those since blocked, reset or signed out, or whose token has ended."""
    users = User.objects.filter(pk__in={each.user_id for each in listeners}, is_active=True)
    tokens = Token.objects.working().filter(pk__in={each.token_id for each in listeners} - {None})
    sessions = Session.objects.filter(
        pk__in={each.session_key for each in listeners} - {None}, expire_date__gt=timezone.now()
    )
    versions = dict(users.values_list("pk", "access_version"))
    valid = {*tokens.values_list("pk", flat=True), *sessions.values_list("pk", flat=True)}
    return {
        each
        for each in listeners
        if versions.get(each.user_id) != each.access_version or (each.token_id or each.session_key) not in valid
    }
