"""Wake a worker after a commit, without making the caller wait on the broker.

A nudge may be lost. Whatever it was for is in the database, where a sweep will find it.
"""

import logging
import time
from concurrent.futures import ThreadPoolExecutor
from threading import BoundedSemaphore
from typing import Any

from celery import Task
from django.db import transaction

logger = logging.getLogger(__name__)

URGENT, ORDINARY = "urgent", "ordinary"

_nudger = ThreadPoolExecutor(1, thread_name_prefix="nudge")
_room = BoundedSemaphore(32)
_failed_at = float("-inf")


def nudge(task: "Task[..., Any]", queue: str, /, **arguments: object) -> None:
    def submit() -> None:
        if _room.acquire(blocking=False):
            _nudger.submit(enqueue, time.monotonic())

    def enqueue(asked_at: float) -> None:
        global _failed_at
        try:
            # Those queued behind a failure are dropped: each would wait out a time-out, and hold up a stop.
            if asked_at > _failed_at:
                task.apply_async(kwargs=arguments, queue=queue, expires=60, retry=False)
        except Exception as error:
            _failed_at = time.monotonic()
            logger.warning("The broker did not take %s: %s", task.name, type(error).__name__)
        finally:
            _room.release()

    transaction.on_commit(submit)
