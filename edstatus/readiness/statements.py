"""What a person must vouch for before going live: each helipad, and each reading of the policy."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from hashlib import sha256

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, require
from edstatus.audit.services import record
from edstatus.core.errors import one_line
from edstatus.county.selectors import current_county
from edstatus.readiness.models import Confirmation


@dataclass(frozen=True)
class Statement:
    says: str
    about: str = ""
    group: str = ""

    @property
    def text(self) -> str:
        return f"{self.about}. {self.says}" if self.about else self.says

    @property
    def key(self) -> str:
        return sha256(self.text.encode()).hexdigest()[:16]


def helipads() -> list[Statement]:
    hospitals = current_county().destinations.values()
    return [Statement(f"{each.name} has {'a' if each.helipad else 'no'} helipad in use") for each in hospitals]


@cache
def readings() -> list[Statement]:
    """The rows of the manual's own page, so that there is one list."""
    return list(_rows((settings.ASSET_DIR / "docs" / "policy-readings.md").read_text("utf-8")))


def _rows(page: str) -> Iterator[Statement]:
    group = ""
    for line in page.splitlines():
        if line.startswith("## "):
            group = line.removeprefix("## ")
        elif line.startswith("| ") and not line.startswith("| Clause |"):
            clause, gap, reading = line.replace("`", "").strip("| ").split(" | ")
            yield Statement(reading, f"{clause}: {gap}", group)


def standing(statements: Collection[Statement]) -> list[tuple[Statement, Confirmation | None]]:
    confirmed = {each.statement: each for each in Confirmation.objects.all()}
    return [(each, confirmed.get(each.text)) for each in statements]


def unconfirmed(statements: Collection[Statement]) -> list[Statement]:
    return [each for each, confirmation in standing(statements) if confirmation is None]


@transaction.atomic
def confirm(*, actor: User, statements: Collection[Statement], confirmed_by: str) -> None:
    require(actor, ADMINS)
    confirmed_by = one_line("confirmed_by", confirmed_by, limit=100, missing="Say who confirmed these.")
    if not statements:
        raise ValidationError("Tick each one that has been confirmed.")
    fresh = [each.text for each in unconfirmed(statements)]
    Confirmation.objects.bulk_create(
        Confirmation(statement=each, confirmed_by=confirmed_by, recorded_by=actor) for each in fresh
    )
    record(actor, "checklist.confirmed", "Go-live checklist", after={"by": confirmed_by, "confirmed": len(fresh)})
