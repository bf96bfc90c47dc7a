"""Marks each test by where it is and what it uses, so that a new one falls on the right side of `make test`."""

from inspect import unwrap
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
MARKS = {
    "slow": "left to `make test-all`: it starts a portal, a server or a browser, or is a deep proof",
    "services": "CI runs this slow test on PostgreSQL and Redis, and the other slow ones on SQLite",
    "database": "it uses the database of the test run, so CI runs a quick one on both kinds",
}
SERVERS = {"Portal", "Postgres"}
ON_SERVICES = ("stack", "proofs", "api/test_schema.py", "test_every_route.py", "browser/test_story.py")
# In the order that they start, so that no worker is left to finish a long file alone.
SLOW = ("browser/test_tour.py", *ON_SERVICES, "browser")


def pytest_configure(config):
    for name, meaning in MARKS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _starts_servers(item) or _place(item, SLOW) < len(SLOW):
            item.add_marker("slow")
        if _place(item, ON_SERVICES) < len(ON_SERVICES):
            item.add_marker("services")
        if {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")
    yield  # `-m` chooses by the marks, and pytest-django sorts
    items.sort(key=lambda item: (_place(item, SLOW), not item.get_closest_marker("slow")))


def _starts_servers(item):
    """Whether the test or one of its fixtures names a class that does."""
    fixtures = [each.func for named in item._fixtureinfo.name2fixturedefs.values() for each in named]
    return any(SERVERS & set(unwrap(each).__code__.co_names) for each in (item.function, *fixtures))


def _place(item, places):
    return next((n for n, each in enumerate(places) if item.path.is_relative_to(TESTS / each)), len(places))
