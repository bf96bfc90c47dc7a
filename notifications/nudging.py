"""Wake a worker after a commit, without making the caller wait on the broker.

A nudge may be lost. Whatever it was for is in the database, where a sweep will find it.
"""

import logging
from concurrent.futures import ThreadPoolExecutor
from threading import BoundedSemaphore
from typing import Any

from celery import Task
from django.db import transaction

logger = logging.getLogger(__name__)

URGENT, ORDINARY = "urgent", "ordinary"

_nudger = ThreadPoolExecutor(1, thread_name_prefix="nudge")
_room = BoundedSemaphore(32)


def nudge(task: "Task[..., Any]", queue: str, /, **arguments: object) -> None:
    def submit() -> None:
        if _room.acquire(blocking=False):
            _nudger.submit(enqueue)

    def enqueue() -> None:
        try:
            task.apply_async(kwargs=arguments, queue=queue, expires=60, retry=False)
        except Exception as error:
            logger.warning("The broker did not take %s: %s", task.name, type(error).__name__)
        finally:
            _room.release()

    transaction.on_commit(submit)
