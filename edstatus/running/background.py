"""What runs beside the web server, in its process: the watchdog and, without Redis, Celery itself."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from celery import beat
from celery.worker import state
from django.conf import settings
from django.db import close_old_connections
from django.utils.module_loading import import_string

from edstatus.celery import THREADS, app
from notifications import senders

logger = logging.getLogger(__name__)

WATCHDOG_SECONDS = 5


@contextmanager
def background_work() -> Iterator[None]:
    stopping = threading.Event()
    _start("watchdog", partial(_watch, stopping, [senders.dispatch, *map(import_string, settings.SWEEPS)]))
    try:
        if settings.REDIS_URL:
            yield
        else:
            with _celery_in_threads():
                yield
    finally:
        stopping.set()


def _watch(stopping: threading.Event, jobs: list[Callable[[], object]]) -> None:
    """Does Celery's timed work too, needing only the database. Each job is safe to run twice at once."""
    while not stopping.wait(WATCHDOG_SECONDS):
        for job in jobs:
            try:
                job()
            except Exception:
                logger.exception("The watchdog could not run %s", job.__name__)
            finally:
                close_old_connections()


@contextmanager
def _celery_in_threads() -> Iterator[None]:
    app.loader.import_default_modules()
    for queue in THREADS:
        _start_worker(queue)
    scheduler = beat.Service(app, max_interval=1, scheduler_cls=app.conf.beat_scheduler)
    _start("celery-beat", scheduler.start)
    try:
        yield
    finally:
        # Python waits for any task that is running before it exits.
        scheduler.stop()
        state.should_stop = 0  # type: ignore[assignment]  # the exit code


def _start_worker(queue: str) -> None:
    """Waits until it is consuming, since the choice of queue is kept on the app that the next worker shares."""
    ready = threading.Event()
    worker = app.WorkController(
        hostname=queue,
        queues=[queue],
        pool_cls="threads",
        concurrency=THREADS[queue],
        ready_callback=lambda consumer: ready.set(),
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    _start(f"celery-{queue}", worker.start)
    if not ready.wait(30):
        raise RuntimeError(f"Celery's {queue} worker did not start.")


def _start(name: str, work: Callable[[], None]) -> None:
    threading.Thread(target=work, name=name, daemon=True).start()
