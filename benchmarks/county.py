"""Kern County with 1,000 accounts, and each crew on a unit of its own."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from itertools import cycle

from django.contrib.auth import BACKEND_SESSION_KEY, HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from destinations.demo import cast
from destinations.transports.models import Shift, Unit
from edstatus.accounts.backends import BACKEND
from edstatus.accounts.models import TERMS_VERSION, Organization, Token, User
from edstatus.accounts.roles import Role
from edstatus.core.models import Installation
from edstatus.county import loader, services
from edstatus.hospitals.selectors import hospitals
from edstatus.running import installation

STAFF = {Role.CREW: 700, Role.ED_STAFF: 240, Role.WALL: 10, Role.DISPATCHER: 20, Role.SUPERVISOR: 20, Role.ON_CALL: 10}


@dataclass
class Accounts:
    users: list[User]
    tokens: dict[User, str]

    def sign_in(self, users: Iterable[User]) -> list[str]:
        """A new session for each."""
        sessions = []
        for user in users:
            backend = {BACKEND_SESSION_KEY: BACKEND}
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
            employer = (
                next(places) if role in (Role.ED_STAFF, Role.WALL) else agency if role == Role.ON_CALL else provider
            )
            details = {"role": role, "organization_id": employer.pk, "terms_version": TERMS_VERSION, "password": "!"}
            users.append(User(username=f"{role}-{n}", name=f"{role.label} {n}", **details))
    tokens = {user: secrets.token_hex() for user in User.objects.bulk_create(users)}
    Token.objects.bulk_create(Token(user=user, name="bench", digest=Token.digest_of(tokens[user])) for user in users)
    crews = [each for each in users if each.is_crew]
    units = Unit.objects.bulk_create(
        Unit(provider=provider, name=f"Medic {100 + each.pk}", level="als") for each in crews
    )
    Shift.objects.bulk_create(Shift(user=crew, unit=unit) for crew, unit in zip(crews, units, strict=True))
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    return Accounts(list(User.objects.filter(pk__in=[each.pk for each in users]).order_by("pk")), tokens)
