from datetime import datetime

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from prometheus_client import CollectorRegistry, Gauge, generate_latest
from rest_framework.request import Request

from edstatus.accounts.roles import EMS
from edstatus.health.selectors import health
from edstatus.web.api import FileView


class Metrics(FileView):
    roles = EMS

    @extend_schema(responses={(200, "text/plain"): str})
    def get(self, request: Request) -> HttpResponse:
        """For Prometheus. Read from the database, so any web process gives the whole county's."""
        now, registry = health(), CollectorRegistry()
        for name, about, value in [
            ("healthy", "1 while all is well", not now.faults),
            ("oldest_unsent_page_seconds", "0 when none is waiting", _age(now.oldest_unsent) if now.lanes else 0),
            ("unsent_pages", "Deliveries waiting or being retried", sum(each.unsent for each in now.lanes)),
            ("failed_pages_last_day", "Deliveries given up on", now.failed_today),
            ("open_streams", "Screens and programs connected", now.streams),
        ]:
            Gauge(f"edstatus_{name}", about, registry=registry).set(value)
        heartbeats = Gauge("edstatus_heartbeat_age_seconds", "Of each worker, and beat", ["part"], registry=registry)
        for part in now.parts:
            heartbeats.labels(part.key).set(_age(part.heard_at))
        return HttpResponse(generate_latest(registry), "text/plain; version=0.0.4; charset=utf-8")


def _age(moment: datetime | None) -> float:
    return (timezone.now() - moment).total_seconds() if moment else float("inf")
