import os
from datetime import timedelta
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string
from hypothesis import settings as hypothesis_settings

from destinations.transports import patience
from destinations.transports.models import Shift, Unit
from edstatus.accounts.models import Duty, Organization
from edstatus.accounts.roles import Role
from edstatus.core.append_only import drop_triggers
from edstatus.county import loader
from edstatus.county import services as county_services
from edstatus.hospitals import trend
from edstatus.hospitals.models import Hospital
from edstatus.web import limits
from tests.support.cast import WEDNESDAY_NOON, make_user

pytest_plugins = ["tests.support.smtp", "tests.support.portal"]

hypothesis_settings.register_profile("steady", deadline=None, derandomize=True, database=None)
hypothesis_settings.load_profile("steady")


def pytest_collection_modifyitems(items):
    """The slow ones start first, so that no worker is left to finish alone."""
    slow = ("stack", "browser", "running", "api", "proofs", "tests")
    items.sort(key=lambda item: slow.index(folder) if (folder := item.path.parent.name) in slow else len(slow))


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
    trend._past.cache_clear()  # it is another test's
    county_services.install(text=loader.KERN.read_text())
    agency = Organization.objects.get(kind="agency")
    provider = Organization.objects.create(kind="provider", slug="valley", name="Valley Ambulance")
    mercy, heart = Hospital.objects.get(slug="mercy"), Hospital.objects.get(slug="heart")
    cast = SimpleNamespace(
        mercy=mercy,
        heart=heart,
        provider=provider,
        nurse=make_user("nurse", Role.ED_STAFF, mercy),
        other_nurse=make_user("other-nurse", Role.ED_STAFF, heart),
        crew=make_user("crew", Role.CREW, provider),
        supervisor=make_user("supervisor", Role.SUPERVISOR, provider),
        dispatcher=make_user("dispatcher", Role.DISPATCHER, provider),
        on_call=make_user("on-call", Role.ON_CALL, agency),
        admin=make_user("admin", Role.ADMIN, agency),
        wall=make_user("wall", Role.WALL, mercy, email=""),
    )
    cast.unit = Unit.objects.create(provider=provider, name="Medic 1", level="als")
    Shift.objects.create(user=cast.crew, unit=cast.unit)
    for_years = {"starts_at": timezone.now() - timedelta(days=3650), "ends_at": timezone.now() + timedelta(days=3650)}
    cast.duty = Duty.objects.create(officer=cast.on_call, **for_years)
    return cast


@pytest.fixture
def later(time_machine):
    """Move the clock on by so many minutes, and sweep as beat would."""

    def move(minutes):
        time_machine.move_to(timezone.now() + timedelta(minutes=minutes), tick=False)
        for sweep in settings.SWEEPS:
            import_string(sweep)()

    time_machine.move_to(timezone.now(), tick=False)
    return move
