"""The ambulances at and on their way to each ED. They inform a crew; the recommendation stays the policy's."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from destinations.transports.models import Transport
from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import DECIDERS
from edstatus.county.schema import County
from edstatus.hospitals.selectors import hospitals

State = Transport.State


@dataclass(frozen=True)
class Traffic:
    hospital_id: int
    hospital: str
    # Since the score was reported, or over the time that a score lasts if there is none.
    sent: int
    scored: bool
    inbound: int
    waiting: int
    longest_wait_since: datetime | None


def traffic(county: County) -> list[Traffic]:
    horizon = timezone.now() - timedelta(minutes=county.intervals.unknown_after_minutes)
    listed = list(hospitals().values_list("pk", "slug", "report__reported_at"))
    recent = Q(hospital__in=[pk for pk, _, _ in listed], sent_at__gt=horizon)
    counted = Transport.objects.filter(Q(state__in=Transport.ACTIVE) | recent, drill=False).exclude(
        state=State.CANCELLED
    )
    by_hospital = defaultdict(list)
    for row in counted.values_list("hospital", "unit", "state", "sent_at", "arrived_at", named=True):
        by_hospital[row.hospital].append(row)
    found = []
    for pk, slug, reported_at in listed:
        trips, since = by_hospital[pk], max(reported_at or horizon, horizon)
        waits = [row.arrived_at for row in trips if row.state == State.WAITING and row.arrived_at]
        sent = sum(row.sent_at > since for row in trips)
        # One ambulance may carry several patients.
        inbound, waiting = (len({row.unit for row in trips if row.state == state}) for state in Transport.ACTIVE)
        found.append(Traffic(pk, slug, sent, since > horizon, inbound, waiting, min(waits, default=None)))
    return found


def sees_traffic(user: User) -> bool:
    return user.role in DECIDERS or user.organization.kind == Organization.Kind.HOSPITAL


def traffic_for(user: User, county: County) -> list[Traffic]:
    """Field personnel and EMS staff see every hospital's, and a hospital its own."""
    return [each for each in traffic(county) if user.role in DECIDERS or each.hospital_id == user.organization_id]


@lru_cache(maxsize=1024)
def drawn(each: Traffic) -> SafeString:
    return render_to_string("transports/traffic.html", {"traffic": each})
