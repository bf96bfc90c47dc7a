"""Every page, route and stream source makes as many queries for a large county as for a small one, and few."""

from collections import Counter

from django.apps import apps
from django.db import connection

from edstatus.attention.feeds import frames
from edstatus.county.selectors import current_county, current_version, in_county
from edstatus.hospitals.trend import trends
from edstatus.live.sources import SOURCES
from notifications.channels import push
from tests.proofs.county import BusyCounty, every_audience
from tests.support.cast import WEDNESDAY_NOON

# Signing in and the page's frame are counted too.
BUDGETS = {"page": 35, "route": 20, "source": 10, "frames": 20}
# The on-call desk asks every app what is waiting, and for an administrator also works out the go-live checklist.
LARGER = {"/on-call/ as admin": 65}
# These have one row, or none that a page lists.
DO_NOT_GROW = {"core", "health", "transports.Routing", "notifications.PushKey", "accounts.RecoveryCode"}
DO_NOT_GROW |= {"calls.AddressFile", "maps.Tiles", "notifications.MailServer", "readiness.BackupSchedule"}


def queries(action):
    made = []

    def note(execute, sql, *more):
        made.append(sql)
        return execute(sql, *more)

    with connection.execute_wrapper(note):
        return action(), made


def measure(readings):
    """The queries of each, by its kind and name."""
    # These are read or made once, and then kept.
    current_version(), push.public_key(), trends(current_county(), [])
    found, served, audiences = {}, set(), every_audience()
    for route, role, address, get in readings:
        answer, made = queries(get)
        if any(each.startswith(('UPDATE "django_session"', 'UPDATE "accounts_')) for each in made):  # on a first visit
            answer, made = queries(get)
        found["route" if route.startswith("api/") else "page", f"{address} as {role}"] = made
        assert answer.status_code < 500, address
        served |= {route} if answer.status_code < 400 or answer.status_code == 405 else set()
    assert served == {route for route, *_ in readings}
    for source in SOURCES:
        kind = "frames" if source is frames else "source"  # it reads for every app
        with in_county():  # as the hub does
            _, found[kind, source.__name__] = queries(lambda source=source: list(source(audiences)))
    return found


def rows():
    ours = (
        each
        for each in apps.get_models()
        if each.__module__.split(".")[0] in ("destinations", "edstatus", "notifications")
    )
    return {
        each._meta.label: each._base_manager.count()
        for each in ours
        if not {each._meta.label, each._meta.app_label} & DO_NOT_GROW
    }


def test_no_count_of_queries_grows_with_the_rows_or_passes_its_budget(db, time_machine, request):
    time_machine.move_to(WEDNESDAY_NOON, tick=False)
    county = BusyCounty(request.getfixturevalue("cast"))
    county.grow()
    readings = list(county.readings())
    few_rows, few = rows(), measure(readings)
    county.grow()
    county.grow()
    many_rows, many = rows(), measure(readings)

    faults = [
        f"{name}: {len(few[kind, name])} then {len(made)} queries, such as "
        f"{(Counter(made) - Counter(few[kind, name]) or Counter(made)).most_common(2)}"
        for (kind, name), made in many.items()
        if len(made) != len(few[kind, name]) or len(made) > LARGER.get(name, BUDGETS[kind])
    ]
    assert [label for label, count in many_rows.items() if count <= few_rows[label]] == []
    assert not faults, "\n".join(faults)
