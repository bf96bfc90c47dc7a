"""A hospital that closes or reopens in mid-incident.

Both take the routing lock, as declaring does: an incident declared at that instant either sees the change or is seen.
"""

from collections.abc import Iterator
from typing import Any

from django.db.models import Q

from destinations.medalerts import selectors
from destinations.medalerts.models import Answer, Incident, Patient
from destinations.medalerts.services import polls
from destinations.medalerts.services.common import log, tell
from destinations.medalerts.words import by_acuity, in_words
from destinations.transports.models import Transport
from destinations.transports.services.common import lock_routing
from edstatus.accounts.models import User
from edstatus.accounts.selectors import dispatchers
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital


def follow_closing(hospital: Hospital, actor: User | None = None, **kwargs: Any) -> None:
    """Its offer is void, and those assigned to it are planned again. Vehicles on their way are told by the reroute."""
    for incident in _concerned(hospital):
        answer = selectors.latest_answers(incident).filter(hospital=hospital).first()
        Answer.objects.filter(poll__incident=incident, hospital=hospital).update(void=True)
        patients = Patient.objects.filter(incident=incident)
        assigned = by_acuity(waiting := patients.filter(hospital=hospital, registered_at=None))
        waiting.update(hospital=None)
        coming = patients.filter(Q(gone_to=hospital.pk), registered_at=None, transport__state=Transport.State.EN_ROUTE)
        said = [f"{hospital.name} has CLOSED."]
        if answer and answer.places:
            said.append(f"Its offer is void: {in_words(answer.places)}.")
        if assigned:
            said.append(f"No longer assigned to it: {in_words(assigned)}.")
        if units := sorted(set(coming.values_list("transport__unit__name", flat=True))):
            said.append(f"On the way there: {', '.join(units)}.")
        log(actor, incident, "hospital_closed", " ".join(said))
        if incident.active:
            # Whoever recorded a departure is told by the reroute, as are dispatchers.
            unaware = incident.scene_lead and coming.exclude(transport__started_by=incident.scene_lead).exists()
            if assigned or unaware:
                lead = [incident.scene_lead] if incident.scene_lead else dispatchers()
                text = f"{' '.join(said)} {'Assign them again' if assigned else 'See that they turn'}."
                tell(lead, incident, text, alarm=f"places:{incident.pk}", shared=True)
            polls.settle_if_answered(incident)
            _widen(actor, incident)


def follow_reopening(hospital: Hospital, actor: User | None = None, **kwargs: Any) -> None:
    for incident in _concerned(hospital):
        asked = incident.active and polls.ask(incident, [hospital], f"{hospital.name} is open again.")
        log(
            actor,
            incident,
            "hospital_reopened",
            f"{hospital.name} has reopened.{' It is polled afresh.' * bool(asked)}",
        )


def _concerned(hospital: Hospital) -> Iterator[Incident]:
    """Each locked: those that have polled it, have patients for it, or could plan some there."""
    if hospital.slug in current_county().special_purpose:
        return
    lock_routing()
    reach = current_county().med_alerts.reach_minutes
    unclosed = Incident.objects.exclude(state=Incident.State.CLOSED)
    for incident in unclosed.select_for_update(no_key=True).order_by("pk"):
        patients = Patient.objects.filter(incident=incident, registered_at=None)
        bound_for_it = patients.filter(Q(hospital=hospital) | Q(gone_to=hospital.pk, arrived_at=None))
        polled = Answer.objects.filter(poll__incident=incident, hospital=hospital)
        near = incident.minutes.get(hospital.slug, 0) <= reach
        if bound_for_it.exists() or (
            incident.active and (near or polled.exists() or hospital in polls.in_area(incident))
        ):
            yield incident


def _widen(actor: User | None, incident: Incident) -> None:
    """With every polled hospital closed, the plan turns to others, which must then be asked."""
    if not selectors.latest_answers(incident).exists():
        polls.ask_too(actor, incident, polls.in_area(incident))
