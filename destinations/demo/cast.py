"""The demo's accounts, named by role."""

import json
import secrets
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from destinations.transports.models import HospitalContacts, Shift, Unit
from edstatus.accounts.models import TERMS_VERSION, Duty, Organization, Token, User
from edstatus.accounts.roles import Role
from edstatus.accounts.selectors import duties, next_gap
from edstatus.county.selectors import current_county
from edstatus.hospitals.selectors import hospitals
from edstatus.running.installation import write_private


def accounts_file() -> Path:
    return Path(settings.DATA_DIR) / "demo-accounts.json"


def _cast() -> Iterator[tuple[str, str, Role, Organization]]:
    agency = Organization.objects.get(kind=Organization.Kind.AGENCY)
    provider, _ = Organization.objects.get_or_create(
        kind=Organization.Kind.PROVIDER, slug="demo-ambulance", defaults={"name": "Demo Ambulance"}
    )
    yield "crew-als", "ALS crew", Role.CREW, provider
    yield "crew-bls", "BLS crew", Role.CREW, provider
    yield "oncall", "On-call officer", Role.ON_CALL, agency
    yield "dispatch", "Dispatcher", Role.DISPATCHER, provider
    yield "supervisor", "Ambulance supervisor", Role.SUPERVISOR, provider
    yield "admin", "EMS administrator", Role.ADMIN, agency
    yield "wall", "Wall display", Role.WALL, agency
    for hospital in hospitals():
        yield f"nurse-{hospital.slug}", "Charge nurse", Role.ED_STAFF, hospital
    for hospital in hospitals().filter(slug__in=current_county().trauma_centers[:1]):
        yield "wall-ed", "ED wall display", Role.WALL, hospital


def written() -> dict[str, dict[str, str]]:
    try:
        return dict(json.loads(accounts_file().read_text()))
    except (OSError, ValueError, TypeError):
        return {}


def ensure_accounts() -> None:
    """Make any that are missing. One keeps its secrets for as long as the file and the database agree on them."""
    known, accounts = written(), {}
    for username, name, role, organization in _cast():
        details = {"name": name, "role": role, "organization_id": organization.pk, "terms_version": TERMS_VERSION}
        email = "" if role == Role.WALL else f"{username}@example.org"
        user, _ = User.objects.get_or_create(username=username, defaults={**details, "email": email})
        account = known.get(username)
        if not account or not user.tokens.filter(digest=Token.digest_of(account["token"])).exists():
            account = {"password": secrets.token_urlsafe(9), "token": Token.new_secret()}
            user.set_password(account["password"])
            user.save()
            user.tokens.create(name="demo-accounts.json", digest=Token.digest_of(account["token"]))
        accounts[username] = account
    write_private(accounts_file(), json.dumps(accounts, indent=2) + "\n")


def equip() -> None:
    """Put each crew on a unit, and give each hospital its contacts."""
    provider = User.objects.get(username="crew-als").organization
    for username, name, level in (("crew-als", "Medic 1", "als"), ("crew-bls", "Ambulance 2", "bls")):
        unit = Unit.objects.create(provider=provider, name=name, level=level)
        Shift.objects.create(user=User.objects.get(username=username), unit=unit)
    Unit.objects.create(provider=provider, name="Air 3", level="als", air=True)
    for n, hospital in enumerate(hospitals()):
        numbers = {
            "ed_phone": f"661-555-01{50 + n}",
            "ed_manager": f"661-555-01{10 + n}",
            "house_supervisor": f"661-555-01{30 + n}",
        }
        HospitalContacts.objects.create(hospital=hospital, **numbers)


def fill_roster() -> None:
    """From wherever it ends, to a month from now."""
    officer, backup = User.objects.get(username="oncall"), User.objects.get(username="admin")
    starts, ends = next_gap(), timezone.now() + timedelta(days=30)
    if not duties().filter(ends_at__gt=starts).exists() and starts < ends - timedelta(days=7):
        Duty.objects.create(officer=officer, backup=backup, starts_at=starts, ends_at=ends)


def hire_simulated_crews() -> None:
    for number in range(11, 19):
        simulated_crew(number)


def simulated_crew(number: int) -> User:
    """The crew of Medic `number`. It has no password, so nobody can sign in as it."""
    provider = User.objects.get(username="crew-als").organization
    details = {"name": "Simulated crew", "role": Role.CREW, "organization": provider, "password": "!"}
    crew, hired = User.objects.get_or_create(
        username=f"simulated-{number}", defaults=details | {"terms_version": TERMS_VERSION}
    )
    if hired:
        unit, _ = Unit.objects.get_or_create(provider=provider, name=f"Medic {number}", defaults={"level": "als"})
        Shift.objects.create(user=crew, unit=unit)
    return crew


def simulated_crews() -> QuerySet[User]:
    crews = User.objects.filter(username__startswith="simulated-", role=Role.CREW, is_active=True)
    return crews.filter(shift__isnull=False).order_by("pk")


def simulated_lead() -> User:
    provider = User.objects.get(username="crew-als").organization
    details = {"name": "Simulated supervisor", "role": Role.SUPERVISOR, "organization": provider, "password": "!"}
    return User.objects.get_or_create(username="simulated-lead", defaults=details)[0]
