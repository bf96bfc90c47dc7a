"""Incidents share hospitals: what each of the others has sent to one, or assigned to it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import timedelta

from django.db.models import Q

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Answer, Incident, Patient
from destinations.medalerts.words import in_words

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


def claims_around(incident: Incident) -> Claims:
    return claims_around_each([incident])[incident.pk]


def claims_around_each(incidents: Collection[Incident]) -> dict[int, Claims]:
    """In two queries, however many there are. Nobody ages out, which would seem to free a place that is not free."""
    if not incidents:
        return {}
    earliest = min(each.declared_at for each in incidents)
    open_since = Q(incident__closed_at=None) | Q(incident__closed_at__gt=earliest)
    others = Patient.objects.exclude(incident__in=incidents) if len(incidents) == 1 else Patient.objects.all()
    placed = others.filter(open_since, Q(gone_to__isnull=False) | Q(hospital__isnull=False), acuity__in=ACUITIES)
    patients = list(placed.select_related("incident"))
    standing = Answer.objects.filter(poll__open=True, void=False, answered_at__isnull=False)
    offers = list(standing.select_related("poll__incident"))
    return {each.pk: _claims(each, patients, offers) for each in incidents}


def taken(claims: Collection[Claim]) -> dict[str, int]:
    return {acuity: sum(each.sent[acuity] + each.assigned[acuity] for each in claims) for acuity in ACUITIES}


def listed(claims: Iterable[Claim]) -> str:
    return ". ".join(filter(None, map(str, claims)))


def reminder(claims: Iterable[Claim]) -> str:
    """For a hospital that is asked how many it can take."""
    return f"Give your total, counting those from {said}." if (said := listed(claims)) else ""


def _claims(incident: Incident, patients: Iterable[Patient], offers: Iterable[Answer]) -> Claims:
    found: dict[tuple[int, int], Claim] = {}

    def claim(other: Incident, hospital_id: int) -> Claim:
        return found.setdefault((other.pk, hospital_id), Claim(other))

    for each in patients:
        settled = each.arrived_at and each.arrived_at < incident.declared_at - SETTLED_IN
        if overlap(incident, each.incident) and not settled:
            if each.gone_to:
                claim(each.incident, each.gone_to).sent[each.acuity] += 1
            elif each.hospital_id:
                claim(each.incident, each.hospital_id).assigned[each.acuity] += 1
    for offer in offers:
        if overlap(incident, offer.poll.incident):
            claim(offer.poll.incident, offer.hospital_id).offered = offer.places
    claims: Claims = defaultdict(list)
    for key in sorted(found):
        claims[key[1]].append(found[key])
    return claims
