import os
from datetime import timedelta
from uuid import uuid4

import pytest
from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string
from hypothesis import settings as hypothesis_settings

from destinations.transports import patience
from edstatus.core.append_only import drop_triggers
from edstatus.county import loader
from edstatus.web import limits
from tests.support.cast import WEDNESDAY_NOON
from tests.support.kern import make_cast

pytest_plugins = ["tests.support.kinds", "tests.support.migrated", "tests.support.smtp", "tests.support.portal"]

hypothesis_settings.register_profile("steady", deadline=None, derandomize=True, database=None)
hypothesis_settings.load_profile("steady")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = ("failed", f"CI runs every test, but this one skipped: {report.longrepr[-1]}")
    return report


@pytest.fixture(autouse=True)
def no_worker_is_waited_for(monkeypatch):
    """No worker runs in this process. Tests of the worker itself use a real portal."""
    monkeypatch.setattr(patience.WORKER, "silent_at", float("inf"))


@pytest.fixture(autouse=True)
def requests_are_counted_afresh(monkeypatch):
    monkeypatch.setattr(settings, "REDIS_PREFIX", f"edstatus-tests:{uuid4().hex}:")
    limits._counts.clear()


@pytest.fixture(autouse=True)
def the_clock_starts_at_noon(request):
    """Pages carry the minute and trends turn on the half hour: no test crosses one by luck."""
    if "db" in request.fixturenames and "portal" not in request.fixturenames:
        request.getfixturevalue("time_machine").move_to(WEDNESDAY_NOON, tick=True)


@pytest.fixture
def real_commits(transactional_db):
    """For tests with threads. Ask for it before `cast`."""
    yield
    drop_triggers()  # so that the tables can be emptied


@pytest.fixture(scope="session")
def kern():
    return loader.load()


@pytest.fixture
def cast(db):
    """Kern County, and an account in each role: `nurse` at `mercy`, `other_nurse` at `heart`, `crew` on `unit`."""
    return make_cast()


@pytest.fixture
def later(time_machine):
    """Move the clock on by so many minutes, and sweep as beat would."""

    def move(minutes):
        time_machine.move_to(timezone.now() + timedelta(minutes=minutes), tick=False)
        for sweep in settings.SWEEPS:
            import_string(sweep)()

    time_machine.move_to(timezone.now(), tick=False)
    return move
