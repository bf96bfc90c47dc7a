"""Reading a staff list from CSV or Excel. Each fault is named by its row, and nothing is saved here."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import IO, Any

from django.core.exceptions import ValidationError

from destinations.records.services import past
from edstatus.accounts import services as accounts
from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import Role
from edstatus.accounts.selectors import organizations
from edstatus.core.errors import one_line
from edstatus.county.selectors import current_county
from edstatus.files.columns import Column, Columns, Layout
from edstatus.files.dates import read_moment
from edstatus.files.reading import FileError
from edstatus.files.rows import OVERLONG, Row, Rows, line_of
from edstatus.files.tables import Sheet, plain

MOST_ROWS = 500
COLUMNS = Columns(
    {
        "username": Column("User name", "username login(name)? userid user"),
        "name": Column("Name", "fullname (staff|employee)name name"),
        "role": Column("Role", "role"),
        "organization": Column("Organization", "organi[sz]ation|belongsto employer hospital|provider|agency"),
        "email": Column("E-mail", "email(address)?"),
        "mobile": Column("Mobile", "(mobile|cell)(phone)?(number)?"),
        "trained": Column("Training date", "train(ed|ing)(on|date)|datetrained train(ed|ing)"),
    },
    required=("username", "name", "role", "organization"),
)
ROLES = {plain(name): role.value for role in Role for name in (role.value, role.label)}
COPY = "Repeats a row of another sheet"


@dataclass(frozen=True)
class Person:
    account: User  # as it would be saved
    details: dict[str, Any]
    trained: date | None


class StaffList(Rows):
    def __init__(self, file: IO[bytes], name: str, chosen: Mapping[str, str] | None = None) -> None:
        super().__init__(COLUMNS, chosen or {}, guess=False)
        self.people: list[Person] = []
        self.faults: list[str] = []
        self._employers, self._listed = _employers(), dict[str, tuple[Person, Sheet]]()
        try:
            for n, row in enumerate(self.read(file, name)):
                if n == MOST_ROWS:
                    self.faults = [f"Import at most {MOST_ROWS} people at a time."]
                    break
                self._add(row)
        except FileError as error:
            self.faults = list(error.messages)
        if not (self.people or self.faults):
            self.faults = [f"{name} lists nobody."]

    @property
    def layout(self) -> Layout:
        """Its sheets' as one, for choosing columns."""
        listing = [each for each in self.layouts if not each.lacking] or self.layouts
        columns = {name: header for each in reversed(listing) for name, header in each.columns.items()}
        ties = {name: headers for each in listing for name, headers in each.ties.items()}
        return Layout("", self.headers, columns, ties=ties, lacking=COLUMNS.lacking(columns | ties))

    def is_wanted(self, sheet: Sheet) -> bool:
        """A hidden sheet may be of people who have left, and nobody sees that it would give them accounts."""
        return not sheet.is_hidden

    def pass_over(self, sheet: Sheet, layout: Layout, name: str) -> list[Layout]:
        before = self.ledger.rows
        passed = super().pass_over(sheet, layout, name)
        lists_people = len(layout.columns) > 1 and {"username", "name"} & set(layout.columns)
        if lists_people and self.ledger.rows > before and not sheet.is_hidden:
            self.faults.append(f"{layout.source}: {COLUMNS.question(layout)}")
        return passed

    def where(self, name: str, sheet: Sheet, line: int) -> str:
        return line_of(sheet, line, "row")

    def _add(self, row: Row) -> None:
        where = self.where("", row.sheet, row.line)
        try:
            if row.is_overlong:
                raise ValidationError(f"{OVERLONG}.")
            person = _person(dict.fromkeys(COLUMNS.wanted, "") | row.fields, self._employers)
            first, sheet = self._listed.setdefault(person.account.username, (person, row.sheet))
            if first is person:
                self.people.append(person)
            elif sheet is not row.sheet and (first.details, first.trained) == (person.details, person.trained):
                self.ledger.leave_out(COPY, where)
            else:
                raise ValidationError(f"{person.account.username} is listed twice.")
        except ValidationError as error:
            self.faults.append(f"{where}: {' '.join(error.messages)}")


def _employers() -> dict[str, Organization]:
    hospitals = current_county().by_slug
    return {
        plain(name): each
        for each in organizations()
        for name in (each.slug, each.name, *(hospitals[each.slug].aliases if each.slug in hospitals else ()))
    }


def _person(row: dict[str, str], employers: dict[str, Organization]) -> Person:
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
        "name": one_line("name", row["name"], limit=100, missing="Enter the person's name, or the display's place."),
        "role": ROLES[plain(row["role"])],
        "organization": employers[plain(row["organization"])],
    }
    details |= {field: row[field] for field in accounts.OWN_DETAILS if row[field]}
    username = User.normalize_username(row["username"])
    account = User.objects.filter(username=username).first() or User(username=username)
    for field, value in details.items():
        setattr(account, field, value)
    accounts.check(account)
    return Person(account, details, trained)
