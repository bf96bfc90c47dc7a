"""The example counties, installed."""

from types import SimpleNamespace

from edstatus.accounts.models import Organization
from edstatus.accounts.roles import Role
from edstatus.county import loader, services
from edstatus.hospitals.selectors import hospitals
from tests.support.cast import crewed, make_user


def install(name, *edits):
    """`hospital[n]` and `nurse[n]` count from 1. Each edit is text of the file, and what replaces it."""
    text = loader.SHIPPED[name].read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    county = services.install(text=text).county
    provider = Organization.objects.create(kind="provider", slug="valley", name="Valley Ambulance")
    agency, listed = Organization.objects.get(kind="agency"), dict(enumerate(hospitals(), start=1))
    cast = SimpleNamespace(
        text=text,
        county=county,
        provider=provider,
        hospital=listed,
        nurse={n: make_user(f"nurse-{n}", Role.ED_STAFF, each) for n, each in listed.items()},
        dispatcher=make_user("dispatcher", Role.DISPATCHER, provider),
        on_call=make_user("on-call", Role.ON_CALL, agency),
        admin=make_user("admin", Role.ADMIN, agency),
    )
    cast.crew = crewed(cast, "crew")
    return cast


# For adding to Kern's file, where a test wants every kind of record in one county.
STATUSES = """
[[statuses]]
key = "diversion"
label = "Diversion"
lapses_minutes = 120

[[statuses]]
key = "bypass"
label = "Bypass"
needs_approval = true
suspended = { at_hospitals = 2, minutes = 1 }
"""
