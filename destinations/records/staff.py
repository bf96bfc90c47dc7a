"""Making and updating accounts from a staff list, all or nothing."""

from dataclasses import dataclass
from datetime import date
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import transaction

from destinations.records.services import record_training
from destinations.records.staff_list import COLUMNS, MOST_ROWS, ROLES, Person, StaffList
from edstatus.accounts import services as accounts
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, require

__all__ = ["HEADERS", "MOST_ROWS", "REQUIRED", "ROLES", "Entry", "import_list", "import_staff"]

HEADERS = {name: each.headers.replace(" ", "|") for name, each in COLUMNS.wanted.items()}
REQUIRED = COLUMNS.required


@dataclass(frozen=True)
class Entry:
    account: User
    password: str  # for a new account
    details: dict[str, Any]
    trained: date | None


def import_staff(*, actor: User, file: IO[bytes], name: str) -> list[Entry]:
    require(actor, ADMINS)
    return import_list(actor=actor, listed=StaffList(file, name))


def import_list(*, actor: User, listed: StaffList) -> list[Entry]:
    """An account that exists is brought up to date. Passwords are hashed first, so that the transaction is short."""
    require(actor, ADMINS)
    if listed.faults:
        raise ValidationError(list(listed.faults))
    entries = [_entry(each) for each in listed.people]
    with transaction.atomic():
        for each in entries:
            if each.password:
                accounts.save_draft(actor, each.account)
            else:
                accounts.update_account(actor=actor, user=each.account, **each.details)
            if each.trained:
                record_training(actor=actor, user=each.account, day=each.trained)
    return entries


def _entry(person: Person) -> Entry:
    account, password = (person.account, "") if person.account.pk else accounts.draft(person.account)
    return Entry(account, password, person.details, person.trained)
