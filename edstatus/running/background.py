"""What runs beside the web server, in its process: the watchdog and, without Redis, Celery itself."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from celery import beat
from celery.worker import state
from django.conf import settings
from django.db import close_old_connections
from django.utils.module_loading import import_string

from edstatus.celery import THREADS, TIMED_WORK, app
from edstatus.running import children
from edstatus.web.counts import streams

logger = logging.getLogger(__name__)

WATCHDOG_SECONDS = 5


@contextmanager
def background_work() -> Iterator[None]:
    stopping = threading.Event()
    if not children.has_parent.is_set():
        _start_watchdog(stopping)
    try:
        if settings.REDIS_URL:
            _start("stream-counts", partial(_repeat, streams.renew, streams.RENEW_SECONDS, stopping))
            yield
        else:
            with _celery_in_threads():
                yield
    finally:
        stopping.set()


def _start_watchdog(stopping: threading.Event) -> None:
    """It does the timed work with only the database: beside Celery with Redis, and in its place without.

    Each job has a thread, so a slow one holds up no other. They take turns, so they seldom need two connections.
    """
    for n, name in enumerate(TIMED_WORK):
        sooner = WATCHDOG_SECONDS * n / len(TIMED_WORK)
        _start(name, partial(_repeat, import_string(name), settings.SCHEDULE[name], stopping, sooner))


def _repeat(job: Callable[[], object], seconds: float, stopping: threading.Event, sooner: float = 0) -> None:
    """From start to start, so a run that takes time does not put off the next."""
    due = time.monotonic() + WATCHDOG_SECONDS - sooner
    while not stopping.wait(due - time.monotonic()):
        due = time.monotonic() + seconds
        try:
            job()
        except Exception:
            logger.exception("The watchdog could not run %s", threading.current_thread().name)
        finally:
            close_old_connections()


@contextmanager
def _celery_in_threads() -> Iterator[None]:
    app.loader.import_default_modules()
    for queue in THREADS:
        _start_worker(queue)
    scheduler = beat.Service(app, max_interval=10, scheduler_cls=app.conf.beat_scheduler)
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
