"""Incidents share hospitals: what each of the others has sent to one, or assigned to it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet, Subquery

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Answer, Incident, Patient
from destinations.medalerts.words import in_words
from edstatus.core.prepared import Prepared

# A patient who arrived this long before an incident was declared is part of the ED's ordinary load by then.
SETTLED_IN = timedelta(hours=2)


@dataclass
class Claim:
    """Of another incident, on one hospital."""

    incident: Incident
    sent: Counter[str] = field(default_factory=Counter)
    assigned: Counter[str] = field(default_factory=Counter)
    offered: dict[str, int] | None = None

    def __str__(self) -> str:
        parts = [
            f"{in_words(counts)} {how}" for how, counts in (("sent", self.sent), ("assigned", self.assigned)) if counts
        ]
        return f"{self.incident.named}: {'; '.join(parts)}" if parts else ""


# By hospital id, oldest incident first.
Claims = defaultdict[int, list[Claim]]


def overlap(incident: Incident, other: Incident) -> bool:
    """One that has closed since still counts: the hospitals' answers included its patients."""
    open_then = other.closed_at is None or other.closed_at > incident.declared_at
    return other != incident and other.drill == incident.drill and open_then


def has_settled(arrived_at: datetime | None, incident: Incident) -> bool:
    return arrived_at is not None and arrived_at < incident.declared_at - SETTLED_IN


def claims_around(incident: Incident) -> Claims:
    return claims_around_each([incident])[incident.pk]


def claims_around_each(incidents: Collection[Incident]) -> dict[int, Claims]:
    """In three queries, however many there are. Nobody ages out, which would seem to free a place that is not free."""
    if not incidents:
        return {}
    earliest = min(incidents, key=lambda each: each.declared_at).pk
    alone = earliest if len(incidents) == 1 else 0
    others, patients, offers = _open_with(earliest), _placed(earliest, alone), _offers()
    return {each.pk: _claims(each, others, patients, offers) for each in incidents}


def _open_since(incident_id: int) -> QuerySet[Incident]:
    declared_at = Subquery(Incident.objects.filter(pk=incident_id).values("declared_at"))
    return Incident.objects.filter(Q(closed_at=None) | Q(closed_at__gt=declared_at))


_open_with = Prepared(_open_since)


@Prepared
def _placed(since: int, but_for: int) -> QuerySet[Patient, Any]:
    theirs = Patient.objects.filter(incident__in=_open_since(since).exclude(pk=but_for), acuity__in=ACUITIES)
    placed = theirs.filter(Q(gone_to__isnull=False) | Q(hospital__isnull=False)).order_by()
    return placed.values_list("incident", "acuity", "gone_to", "hospital", "arrived_at")  # type: ignore[misc]


@Prepared
def _offers() -> QuerySet[Answer, Any]:
    standing = Answer.objects.filter(poll__open=True, void=False, answered_at__isnull=False)
    return standing.values_list("poll__incident", "hospital", *ACUITIES)


def taken(claims: Collection[Claim]) -> dict[str, int]:
    return {acuity: sum(each.sent[acuity] + each.assigned[acuity] for each in claims) for acuity in ACUITIES}


def listed(claims: Iterable[Claim]) -> str:
    return ". ".join(filter(None, map(str, claims)))


def reminder(claims: Iterable[Claim]) -> str:
    """For a hospital that is asked how many it can take."""
    return f"Give your total, counting those from {said}." if (said := listed(claims)) else ""


def _claims(incident: Incident, others: list[Incident], patients: list[Any], offers: list[Any]) -> Claims:
    overlapping = {each.pk: each for each in others if overlap(incident, each)}
    found: dict[tuple[int, int], Claim] = {}

    def claim(other: int, hospital_id: int) -> Claim:
        if (other, hospital_id) not in found:
            found[other, hospital_id] = Claim(overlapping[other])
        return found[other, hospital_id]

    for other, acuity, gone_to, assigned_to, arrived_at in patients:
        if other in overlapping and not has_settled(arrived_at, incident):
            counts = claim(other, gone_to).sent if gone_to else claim(other, assigned_to).assigned
            counts[acuity] += 1
    for other, hospital_id, *places in offers:
        if other in overlapping:
            claim(other, hospital_id).offered = dict(zip(ACUITIES, places, strict=True))
    claims: Claims = defaultdict(list)
    for key in sorted(found):
        claims[key[1]].append(found[key])
    return claims
