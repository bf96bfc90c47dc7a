"""A staff list from CSV or Excel. All or nothing, with each fault named by its row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import transaction

from destinations.records.services import past, record_training
from edstatus.accounts import services as accounts
from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import ADMINS, Role, require
from edstatus.accounts.selectors import organizations
from edstatus.county.selectors import current_county
from edstatus.files.dates import read_moment
from edstatus.files.reading import FileError
from edstatus.files.tables import plain, sheets

MOST_ROWS = 500
HEADERS = {
    "username": "user(name|id)?|login",
    "name": "(full|staff|employee)?name",
    "role": "role",
    "organization": "organi[sz]ation|employer|belongsto|hospital|provider|agency",
    "email": "email(address)?",
    "trained": "train(ed|ing)(on|date)?|datetrained",
}
REQUIRED = ("username", "name", "role", "organization")
ROLES = {plain(name): role.value for role in Role for name in (role.value, role.label)}


@dataclass(frozen=True)
class Entry:
    account: User
    password: str  # for a new account
    details: dict[str, Any]
    trained: date | None


def import_staff(*, actor: User, file: IO[bytes], name: str) -> list[Entry]:
    """An account that exists is brought up to date. Passwords are hashed first, so that the transaction is short."""
    require(actor, ADMINS)
    entries, faults, employers = dict[str, Entry](), [], _employers()
    try:
        for line, row in _rows(file, name):
            try:
                entry = _entry(row, employers)
                if entries.setdefault(entry.account.username, entry) is not entry:
                    raise ValidationError(f"{entry.account.username} is listed twice.")
            except ValidationError as error:
                faults.append(f"Row {line}: {' '.join(error.messages)}")
    except FileError as error:
        raise ValidationError(list(error.messages)) from None
    if faults or not entries:
        raise ValidationError(list(faults) or f"{name} lists nobody.")
    with transaction.atomic():
        for each in entries.values():
            if each.password:
                accounts.save_draft(actor, each.account)
            else:
                accounts.update_account(actor=actor, user=each.account, **each.details)
            if each.trained:
                record_training(actor=actor, user=each.account, day=each.trained)
    return list(entries.values())


def _field(header: str) -> str | None:
    return next((name for name, pattern in HEADERS.items() if re.fullmatch(pattern, plain(header))), None)


def _rows(file: IO[bytes], name: str) -> Iterator[tuple[int, dict[str, str]]]:
    for sheet in sheets(file, name, _field, guess=False):
        fields = [_field(each) for each in sheet.header]
        if missing := [each for each in REQUIRED if each not in fields]:
            raise ValidationError(f"{name} has no column for: {', '.join(missing)}.")
        for n, (line, cells) in enumerate(sheet.rows):
            if n == MOST_ROWS:
                raise ValidationError(f"Import at most {MOST_ROWS} people at a time.")
            given = {field: cell for field, cell in zip(fields, cells, strict=False) if field}
            yield line, dict.fromkeys(HEADERS, "") | given
        return


def _employers() -> dict[str, Organization]:
    hospitals = current_county().by_slug
    return {
        plain(name): each
        for each in organizations()
        for name in (each.slug, each.name, *(hospitals[each.slug].aliases if each.slug in hospitals else ()))
    }


def _entry(row: dict[str, str], employers: dict[str, Organization]) -> Entry:
    if any("\ufffd" in cell for cell in row.values()):
        raise ValidationError("It has a character that could not be read. Type it again.")
    if plain(row["role"]) not in ROLES:
        raise ValidationError(f'"{row["role"]}" is not a role. Use one of: {", ".join(Role.labels)}.')
    if plain(row["organization"]) not in employers:
        raise ValidationError(f'There is no hospital, provider or agency called "{row["organization"]}".')
    try:
        trained = past(read_moment(row["trained"], needs_time=False).date()) if row["trained"] else None
    except ValueError as error:
        raise ValidationError(f'The training date "{row["trained"]}" cannot be used: {error}.') from None
    details = {
        "name": row["name"],
        "role": ROLES[plain(row["role"])],
        "organization": employers[plain(row["organization"])],
    }
    details |= {"email": row["email"]} if row["email"] else {}
    account = User.objects.filter(username=User.normalize_username(row["username"])).first()
    if account is None:
        return Entry(*accounts.draft(User(username=row["username"], **details)), details, trained)
    for field, value in details.items():
        setattr(account, field, value)
    account.full_clean(exclude=["password"])
    return Entry(account, "", details, trained)
