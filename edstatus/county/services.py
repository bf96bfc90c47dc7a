from hashlib import sha256

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import ADMINS, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.county import loader
from edstatus.county.changes import Change, changes
from edstatus.county.models import CountyVersion
from edstatus.county.selectors import current_version
from edstatus.county.signals import county_loaded
from edstatus.files.reading import FileError

LARGEST_FILE = 500_000
OVERTAKEN = "Someone else loaded a version after your preview. Preview the file again."


def preview(*, actor: User, text: str, name: str = "county file") -> tuple[CountyVersion, list[Change]]:
    """The version in force, and what this file would change in it."""
    require(actor, ADMINS)
    if len(text) > LARGEST_FILE:
        raise ValidationError({"text": f"A county file is at most {LARGEST_FILE // 1000} kB."})
    try:
        county = loader.parse_new(text, name)
    except FileError as error:
        raise ValidationError({"text": error.messages}) from None
    current = current_version()
    return current, changes(current.county, county)


def loosens_sign_in(text: str) -> bool:
    """Whether this file would drop a role's second factor, or the signing of updates."""
    try:
        old, new = current_version().county, loader.parse_new(text)
    except FileError:
        return False
    return old.sign_updates > new.sign_updates or not set(old.second_factor_roles) <= set(new.second_factor_roles)


@transaction.atomic
def load_version(*, actor: User, text: str, replaces: int) -> CountyVersion:
    """`replaces` is the version that was previewed against, so that nobody confirms changes they have not seen."""
    current, changed = preview(actor=actor, text=text)
    if current.number != replaces:
        raise Conflict(OVERTAKEN)
    if not changed:
        raise Conflict(f"This file changes nothing in {current}.")
    version = _store(actor, text, replaces + 1)
    before, after = ({each.what: getattr(each, side) for each in changed} for side in ("before", "after"))
    record(actor, "county.loaded", f"County file, {version}", before=before, after=after)
    return version


@transaction.atomic
def install(*, text: str) -> CountyVersion:
    version = _store(None, text, 1)
    record(None, "county.loaded", f"County file, {version}", after={"name": version.county.name})
    return version


def _store(actor: User | None, text: str, number: int) -> CountyVersion:
    digest = sha256(text.encode()).hexdigest()
    try:
        version = CountyVersion.objects.create(number=number, text=text, digest=digest, loaded_by=actor)
    except IntegrityError:
        raise Conflict(OVERTAKEN) from None
    Organization.objects.update_or_create(
        kind=Organization.Kind.AGENCY, slug="ems", defaults={"name": version.county.agency}
    )
    county_loaded.send(CountyVersion, county=version.county)
    return version
