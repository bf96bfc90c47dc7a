"""Ask the urgent queue, but never keep a crew waiting on it."""

import logging
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from celery import Task

from edstatus.celery import URGENT

logger = logging.getLogger(__name__)

PATIENCE_SECONDS = 0.5
# After a silence, the next crews are not made to wait out the same half second.
REST_SECONDS = 5

# The broker's own time-outs do not cover every way to hang, so the wait is on a thread.
_askers = ThreadPoolExecutor(8, thread_name_prefix="ask-worker")
_silent_at = float("-inf")


def ask(task: "Task[..., Any]", *arguments: object) -> Any | None:
    """The task's result, or None if no worker gave one in time."""
    global _silent_at
    if time.monotonic() - _silent_at < REST_SECONDS:
        return None
    answer = _askers.submit(_round_trip, task, arguments)
    try:
        return answer.result(PATIENCE_SECONDS)
    except Exception as error:
        answer.cancel()
        _silent_at = time.monotonic()
        logger.warning("No worker answered %s (%s), so the web process will", task.name, type(error).__name__)
        return None


def _round_trip(task: "Task[..., Any]", arguments: tuple[object, ...]) -> Any:
    # `argsrepr` keeps the patient out of the worker's log.
    options: dict[str, Any] = {"queue": URGENT, "expires": REST_SECONDS, "retry": False, "argsrepr": "(...)"}
    result = task.apply_async(arguments, **options)
    try:
        return result.get(timeout=PATIENCE_SECONDS, interval=0.002, disable_sync_subtasks=False)
    finally:
        result.forget()
