from django.core.exceptions import PermissionDenied
from django.db.models import Prefetch, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from destinations.medalerts.models import Answer, Entry, Incident, Patient
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, DISPATCH, PEOPLE, Role, require
from edstatus.accounts.selectors import on_call_staff, with_role
from edstatus.core.prepared import Prepared
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals


def departments() -> QuerySet[Hospital]:
    """The hospitals that take an incident's patients. A special-purpose facility does not."""
    return hospitals().exclude(slug__in=current_county().special_purpose)


def incidents() -> QuerySet[Incident]:
    return Incident.objects.select_related("scene_lead", "commander", "declared_by", "merged_into").order_by("-pk")


def real_and_active() -> QuerySet[Incident]:
    return incidents().filter(state=Incident.State.ACTIVE, drill=False)


def merge_targets(incident: Incident) -> QuerySet[Incident]:
    """An active incident goes only into another active one, so that a live scene never ends by a merge."""
    states = {Incident.State.ACTIVE, *[Incident.State.ENDED] * (not incident.active)}
    return incidents().filter(state__in=states, drill=incident.drill, overload=False).exclude(pk=incident.pk)


@Prepared
def _numbered(pk: int) -> QuerySet[Incident]:
    return incidents().filter(pk=pk)


def incident_numbered(pk: int) -> Incident:
    for incident in _numbered(pk):
        return incident
    raise Http404("There is no such Med-Alert.")


def incident_for(user: User, pk: int) -> Incident:
    require(user, PEOPLE)
    return incident_numbered(pk)


def runs(user: User, incident: Incident) -> bool:
    return user.is_active and (user.role in DISPATCH or (user.role in DECIDERS and user.pk == incident.scene_lead_id))


def require_runs(user: User, incident: Incident) -> None:
    if not runs(user, incident):
        raise PermissionDenied("This is for the incident's scene lead, dispatchers and EMS staff.")


def require_oversees(user: User, incident: Incident) -> None:
    """Those who run it, and its commander."""
    if user != incident.commander:
        require_runs(user, incident)


def involved(user: User, incident: Incident) -> bool:
    """A hospital that was neither polled nor sent anyone does not see how the others are loaded."""
    if not user.is_ed_staff:
        return True
    polled = Answer.objects.filter(poll__incident=incident, hospital=user.organization_id)
    return polled.exists() or patients_for(user, incident).exists()


def patients_for(user: User, incident: Incident) -> QuerySet[Patient]:
    """With no names. A hospital sees those sent to it."""
    patients = Patient.objects.sent_to(user.organization_id) if user.is_ed_staff else Patient.objects.all()
    return patients.filter(incident=incident).select_related("transport__unit", "hospital")


def patient_for(user: User, incident: Incident, number: int) -> Patient:
    return get_object_or_404(patients_for(user, incident), number=number)


def latest_answers(incident: Incident) -> QuerySet[Answer]:
    latest = incident.polls.order_by("-pk").values("pk")[:1]
    standing = Answer.objects.filter(poll=latest, void=False)
    return standing.select_related("hospital", "poll").order_by("hospital__position")


def entries(incident: Incident) -> QuerySet[Entry]:
    """Its timeline, with that of every incident merged into it."""
    whole = Incident.objects.filter(Q(pk=incident.pk) | Q(merged_into=incident))
    return Entry.objects.filter(incident__in=whole)


def awaited_answers() -> QuerySet[Answer]:
    awaited = Answer.objects.filter(poll__open=True, poll__incident__state=Incident.State.ACTIVE, answered_at=None)
    awaited = awaited.filter(void=False).select_related("poll__incident", "hospital").order_by("pk")
    # Each is shown with a count of its incident's patients.
    return awaited.prefetch_related(Prefetch("poll__incident__patients", Patient.objects.only("incident", "acuity")))


def leaders(incident: Incident) -> list[User]:
    named = with_role(PEOPLE).filter(pk__in=[incident.scene_lead_id or 0, incident.commander_id or 0])
    return [*with_role({Role.DISPATCHER, Role.SUPERVISOR}), *on_call_staff(), *named]


def hospital_staff(incident: Incident) -> QuerySet[User]:
    """Of every hospital that was polled or has been sent a patient."""
    polled = Answer.objects.filter(poll__incident=incident).values_list("hospital", flat=True)
    receiving = (each.gone_to for each in Patient.objects.filter(incident=incident))
    return with_role({Role.ED_STAFF}).filter(organization__in={*polled, *receiving} - {None})
