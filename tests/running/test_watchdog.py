import threading

from edstatus.celery import TIMED_WORK
from edstatus.running import background
from tests.support.waiting import eventually

released, runs = threading.Event(), []


def hung():
    released.wait(60)


def failing():
    runs.append("failing")
    raise RuntimeError("No database")


def test_all_timed_work_is_done_by_the_watchdog_every_five_seconds_but_pruning_and_backups(settings):
    slower = {name for name in TIMED_WORK if settings.SCHEDULE[name] > background.WATCHDOG_SECONDS}
    assert slower == {"edstatus.core.tasks.prune", "edstatus.readiness.tasks.sweep"}


def test_a_job_that_hangs_holds_up_no_other_and_one_that_fails_is_tried_again(settings, monkeypatch):
    jobs = {"hung": hung, "failing": failing}
    settings.SCHEDULE, settings.REDIS_URL = dict.fromkeys(jobs, 0.01), "redis://127.0.0.1:9"
    monkeypatch.setattr(background, "TIMED_WORK", list(jobs))
    monkeypatch.setattr(background, "WATCHDOG_SECONDS", 0.01)
    monkeypatch.setattr(background, "import_string", jobs.get)
    monkeypatch.setattr(background.streams, "renew", lambda: None)
    with background.background_work():
        eventually(lambda: len(runs) >= 3)
    released.set()
