import logging
from datetime import datetime, timedelta

import requests
from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from edstatus.core.prepared import Prepared
from edstatus.health import selectors
from edstatus.health.models import Heartbeat, Monitor

logger = logging.getLogger(__name__)

OUTSIDE = "outside"


def beat(name: str, streams: int = 0) -> None:
    fresh = [Heartbeat(name=name, at=timezone.now(), streams=streams)]
    Heartbeat.objects.bulk_create(fresh, update_conflicts=True, unique_fields=["name"], update_fields=["at", "streams"])


@Prepared
def _saved_url() -> QuerySet[Monitor, str]:
    return Monitor.objects.values_list("url", flat=True)


def monitor_url() -> str:
    """The environment's wins."""
    return settings.HEARTBEAT_URL or next(iter(_saved_url()), "")


def call_outside() -> None:
    """A monitor elsewhere raises the alarm when these calls stop, which covers faults that stop the portal's own."""
    now = timezone.now()
    if not (url := monitor_url()) or selectors.health().faults:
        return
    _, first = Heartbeat.objects.get_or_create(name=OUTSIDE, defaults={"at": now})
    if first or Heartbeat.objects.filter(name=OUTSIDE).exclude(
        at__range=(now - timedelta(seconds=59), now + timedelta(seconds=5))
    ).update(at=now):
        try:
            requests.get(url, timeout=3).close()
        except requests.RequestException as error:
            logger.warning("The heartbeat URL did not answer: %s", type(error).__name__)


@Prepared
def _silent_since(then: datetime) -> QuerySet[Heartbeat]:
    return Heartbeat.objects.filter(name__startswith=selectors.WEB, at__lt=then)


def forget_old_processes() -> None:
    for process in _silent_since(timezone.now() - timedelta(days=1)):
        process.delete()
