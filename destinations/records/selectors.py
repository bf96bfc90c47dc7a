from datetime import date

from django.db.models import F, Q, QuerySet
from django.shortcuts import get_object_or_404

from destinations.records.models import Complaint, Policy
from destinations.transports.models import Event
from edstatus.accounts.models import User
from edstatus.accounts.roles import PEOPLE
from edstatus.accounts.selectors import with_role
from edstatus.core.periods import month_after
from edstatus.county.schema import County
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import require_access


def departures(hospital: Hospital | None) -> QuerySet[Event]:
    """Destinations confirmed against the recommendation or the order. A hospital's own are those that came to it."""
    found = Event.objects.filter(decision__isnull=False, transport__drill=False).exclude(departure="")
    found = found.select_related("decision", "hospital", "transport__unit").order_by("-pk")
    return found.filter(hospital=hospital) if hospital else found


def departure_for(user: User, pk: int) -> Event:
    found = departures(None)
    return get_object_or_404(found if user.is_ems else found.filter(hospital=user.organization_id), pk=pk)


def policy_for(user: User, pk: int) -> Policy:
    policy = get_object_or_404(Policy, pk=pk)
    require_access(user, policy.hospital)
    return policy


def complaints_for(user: User) -> QuerySet[Complaint]:
    """Their writers', the hospital's that they concern, and EMS staff's to read."""
    found = Complaint.objects.select_related("hospital", "filed_by__organization").order_by("-pk")
    ours = Q(hospital=user.organization_id) | Q(filed_by__organization=user.organization_id)
    return found if user.is_ems else found.filter(ours if user.is_ed_staff else Q(filed_by=user))


def complaint_for(user: User, pk: int) -> Complaint:
    return get_object_or_404(complaints_for(user), pk=pk)


def trainee_for(user: User, pk: int) -> User:
    return get_object_or_404(trainees(None), pk=pk)


def trainees(hospital: Hospital | None) -> QuerySet[User]:
    """The longest untrained first."""
    people = with_role(PEOPLE).select_related("training").order_by(F("training__day").asc(nulls_first=True), "name")
    return people.filter(organization=hospital) if hospital else people


def retraining_day(trained: date, county: County) -> date | None:
    if county.retrain_months is None:
        return None
    month = month_after(trained, county.retrain_months)
    return month.replace(day=min(trained.day, (month_after(month) - month).days))
