from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

from django.db.models import QuerySet
from django.utils import timezone

from edstatus.core.prepared import Prepared
from edstatus.county.models import CountyVersion
from edstatus.county.schema import County

_in_force: CountyVersion | None = None
_held: ContextVar[CountyVersion | None] = ContextVar("county version", default=None)


@Prepared
def _newest() -> QuerySet[CountyVersion, tuple[int, str]]:
    return CountyVersion.objects.values_list("number", "digest").order_by("-number")[:1]


def current_version() -> CountyVersion:
    """Asks the database, so that all processes change version together."""
    global _in_force
    if held := _held.get():
        return held
    newest, version = next(iter(_newest()), (0, "")), _in_force
    if version is None or (version.number, version.digest) != newest:
        version = _in_force = CountyVersion.objects.get(number=newest[0])
    return version


@contextmanager
def in_county() -> Iterator[None]:
    """Keep to the version now in force. Only for reading: a writer may wait on a lock while a new one is loaded."""
    version = current_version()
    before = _held.set(version)
    try:
        with timezone.override(version.county.time_zone):
            yield
    finally:
        _held.reset(before)


def current_county() -> County:
    return current_version().county


@lru_cache(maxsize=4)
def county_with_digest(digest: str) -> County:
    """A digest, or its start, names one text for ever, so the database is asked only once."""
    return CountyVersion.objects.filter(digest__startswith=digest).latest("number").county


def last_known_county() -> County | None:
    """With no query, for pages that must render when the database is down."""
    return _in_force.county if _in_force else None
