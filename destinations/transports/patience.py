"""Ask a worker or another server, but never keep a crew waiting on it."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from celery import Task

from notifications.nudging import URGENT

logger = logging.getLogger(__name__)

T = TypeVar("T")


class Patience:
    """Waits on a thread, since a client's own time-outs do not cover every way to hang."""

    def __init__(self, name: str, *, seconds: float, rest_seconds: float) -> None:
        self.name, self.seconds, self.rest_seconds = name, seconds, rest_seconds
        self.silent_at = float("-inf")
        self._threads = ThreadPoolExecutor(8, thread_name_prefix=f"ask-{name}")

    def wait_for(self, ask: Callable[[], T]) -> T | None:
        """None if it fails or is late. The next callers are then not made to wait for the same silence."""
        if time.monotonic() - self.silent_at < self.rest_seconds:
            return None
        answer = self._threads.submit(ask)
        try:
            return answer.result(self.seconds)
        except Exception as error:
            answer.cancel()
            self.silent_at = time.monotonic()
            logger.warning("No answer from the %s (%s); going on without it", self.name, type(error).__name__)
            return None


def ask_worker(patience: Patience, task: "Task[..., Any]", *arguments: object) -> Any | None:
    def round_trip() -> Any:
        # `argsrepr` keeps the patient out of the worker's log.
        options: dict[str, Any] = {"queue": URGENT, "expires": 5, "retry": False, "argsrepr": "(...)"}
        result = task.apply_async(arguments, **options)
        try:
            return result.get(timeout=patience.seconds, interval=0.002, disable_sync_subtasks=False)
        finally:
            result.forget()

    return patience.wait_for(round_trip)


WORKER = Patience("worker", seconds=0.5, rest_seconds=5)
