from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import reverse

from destinations.medalerts.models import Incident
from destinations.medalerts.services import planning
from destinations.medalerts.words import in_words
from edstatus.accounts.models import User
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.inbox.services import page
from edstatus.live.bus import announce, cue
from edstatus.live.listeners import SCREENS
from notifications.nudging import URGENT, nudge

__all__ = [
    "MESSAGE",
    "MOST",
    "STANDS",
    "State",
    "address_of",
    "check_counts",
    "check_department",
    "in_words",
    "lock",
    "log",
    "tell",
]

State = Incident.State

MOST = 500
# The cue for what somebody wrote on a timeline, which changes nothing else.
MESSAGE = "med-alert message"
STANDS = {
    State.ACTIVE: "This Med-Alert has not been ended.",
    State.ENDED: "This Med-Alert has ended.",
    State.CLOSED: "This Med-Alert is closed.",
}


def lock(incident: Incident, *states: Incident.State, follow: bool = False) -> Incident:
    """The incident as it is now, locked, if it is in one of these states: by default, any but closed.

    With `follow`, one that was merged gives way to the one it went into, so that a form filled meanwhile is not lost.
    Whoever locks two incidents holds the routing lock first, and so must a caller that follows.
    """
    incident = Incident.objects.select_for_update(no_key=True).get(pk=incident.pk)
    if incident.merged_into:
        if follow:
            return lock(incident.merged_into, *states)
        raise Conflict(f"This Med-Alert was merged into {incident.merged_into.named}. Go on there.")
    if incident.void:
        raise Conflict("This Med-Alert is void: it was declared in error.")
    if incident.state not in (states or (State.ACTIVE, State.ENDED)):
        raise Conflict(STANDS[State(incident.state)])
    return incident


def log(
    actor: User | None, incident: Incident, action: str, text: str, *, was: str = "", message: bool = False
) -> None:
    """Put a change on the timeline and in the audit record, and have the plan and every screen follow."""
    incident.timeline.create(by=actor, text=text, message=message)
    record(actor, f"med_alert.{action}", str(incident), before={"said": was or None}, after={"said": text})
    if message:
        cue([MESSAGE])
    else:
        announce("med-alert", SCREENS)
        nudge(planning.replan, URGENT)  # even after its end, its patients count in other incidents' plans


def tell(to: Iterable[User], incident: Incident, text: str, **options: Any) -> None:
    """Every page of an incident begins with its label, so a drill's can never be taken for real."""
    options = {"urgent": True, "link": address_of(incident)} | options
    page(to, "med_alert", f"{incident.label.upper()}, {incident.title}: {text}", **options)


def address_of(incident: Incident) -> str:
    return reverse("med-alert", args=[incident.pk])


def check_department(hospital: Hospital, field: str = "hospital") -> None:
    if hospital.slug in (county := current_county()).special_purpose:
        raise ValidationError({field: f"{hospital.name}: {county.purpose_of(hospital.slug)}."})


def check_counts(counts: Mapping[str, int]) -> None:
    if faults := {
        name: f"Enter a number from 0 to {MOST}." for name, count in counts.items() if not 0 <= count <= MOST
    }:
        raise ValidationError(dict(faults))
