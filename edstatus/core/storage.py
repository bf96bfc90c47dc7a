"""Whether the database takes writes. With its disk full it still reads, so only a write can tell."""

import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib.sessions.models import Session
from django.db import InternalError, OperationalError, connection, transaction
from django.utils import timezone

# A full disk is the first. A database that has turned read-only is the second.
CANNOT_SAVE = (OperationalError, InternalError)
GOOD_FOR_SECONDS = 5

_probing = threading.Lock()
_known = (float("-inf"), True)


def can_save() -> bool:
    """It writes at most once in five seconds, however often it is asked."""
    global _known
    if time.monotonic() - _known[0] > GOOD_FOR_SECONDS and _probing.acquire(blocking=False):
        try:
            _known = time.monotonic(), _probe()
        finally:
            _probing.release()
    return _known[1]


def note_failure() -> None:
    global _known
    _known = time.monotonic(), False


def _probe() -> bool:
    """A row as large as a decision's, of random text so that it cannot be compressed. It is gone by the commit."""
    try:
        with _without_waiting(), transaction.atomic():
            row = {"session_key": secrets.token_hex(16), "session_data": secrets.token_urlsafe(8000)}
            Session.objects.create(expire_date=timezone.now(), **row).delete()
    except CANNOT_SAVE as error:
        return "locked" in str(error)  # someone else is writing
    return True


@contextmanager
def _without_waiting() -> Iterator[None]:
    """SQLite has one writer at a time, and a phone that is testing its signal must not wait behind an import."""
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 100")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {int(usual)}")
