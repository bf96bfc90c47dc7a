"""The values that a hospital's registration page is drawn from."""

from collections import Counter, defaultdict
from typing import Any

from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.overview import load_of
from destinations.transports.models import Event, Transport
from edstatus.accounts.roles import Role
from edstatus.hospitals.models import Hospital


def at(hospital: Hospital, incident: Incident) -> dict[str, Any]:
    ours = list(Patient.objects.sent_to(hospital.pk).filter(incident=incident).select_related("transport__unit"))
    aboard = defaultdict[Transport, Counter[str]](Counter)
    for patient in ours:
        if patient.transport and patient.transport.state == Transport.State.EN_ROUTE:
            aboard[patient.transport][patient.acuity] += 1
    registered = {each: each.registered_at for each in ours if each.registered_at}
    waiting = [each for each in ours if each.arrived_at and not each.registered_at]
    unconfirmed = {each.transport_id for each in waiting} - {each.transport_id for each in registered}
    return {
        "incident": incident,
        "open": incident.state != Incident.State.CLOSED,
        # In the order that they left, which a new estimate does not change.
        "coming": [(trip, load_of(aboard[trip])) for trip in sorted(aboard, key=lambda each: each.pk)],
        "waiting": waiting,
        "undoable": _marked_by_the_ed(unconfirmed),
        "expected": [each for each in ours if not each.arrived_at],
        # The latest first, so that a slip is at hand.
        "registered": sorted(registered, key=registered.__getitem__, reverse=True),
    }


def _marked_by_the_ed(trips: set[int | None]) -> set[int | None]:
    """An ED may undo only its own "Arrived"."""
    arrivals = Event.objects.filter(transport__in=trips, kind=Event.Kind.ARRIVED).order_by("pk")
    return {pk for pk, role in dict(arrivals.values_list("transport", "by__role")).items() if role == Role.ED_STAFF}
