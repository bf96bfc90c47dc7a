"""Kern County with 1,000 accounts."""

import secrets
from dataclasses import dataclass
from datetime import timedelta
from itertools import cycle, islice

from django.contrib.auth import BACKEND_SESSION_KEY, HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from destinations.demo import cast
from edstatus.accounts.models import TERMS_VERSION, Organization, Token, User
from edstatus.accounts.roles import Role
from edstatus.core.models import Installation
from edstatus.county import loader, services
from edstatus.hospitals.selectors import hospitals
from edstatus.running import installation

STAFF = {Role.CREW: 560, Role.ED_STAFF: 360, Role.WALL: 30, Role.DISPATCHER: 20, Role.SUPERVISOR: 20, Role.ON_CALL: 10}


@dataclass
class Accounts:
    users: list[User]
    tokens: dict[User, str]

    def sign_in(self, screens: int) -> list[str]:
        """A session for each screen, with the accounts taking turns."""
        sessions = []
        for user in islice(cycle(self.users), screens):
            backend = {BACKEND_SESSION_KEY: "django.contrib.auth.backends.ModelBackend"}
            data = {SESSION_KEY: str(user.pk), HASH_SESSION_KEY: user.get_session_auth_hash(), **backend}
            ends = timezone.now() + timedelta(hours=1)
            sessions.append(Session(secrets.token_hex(16), SessionStore().encode(data), ends))
        return [each.pk for each in Session.objects.bulk_create(sessions)]


def install() -> None:
    installation.prepare()
    Installation.objects.create(demo=False)
    services.install(text=loader.KERN.read_text())
    cast.ensure_accounts()
    cast.fill_roster()
    cast.equip()


def hire() -> Accounts:
    provider, agency = (Organization.objects.get(kind=kind) for kind in ("provider", "agency"))
    places, users = cycle(hospitals()), []
    for role, count in STAFF.items():
        for n in range(count):
            employer = {Role.ED_STAFF: next(places), Role.WALL: next(places), Role.ON_CALL: agency}.get(role, provider)
            details = {"role": role, "organization_id": employer.pk, "terms_version": TERMS_VERSION, "password": "!"}
            users.append(User(username=f"{role}-{n}", name=f"{role.label} {n}", **details))
    tokens = {user: secrets.token_hex() for user in User.objects.bulk_create(users)}
    Token.objects.bulk_create(Token(user=user, name="bench", digest=Token.digest_of(tokens[user])) for user in users)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    return Accounts(users, tokens)
