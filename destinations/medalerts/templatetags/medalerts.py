from django import template
from django.db.models import Q, QuerySet

from destinations.medalerts.models import Answer, Incident, Patient
from destinations.medalerts.services import rerouting
from edstatus.hospitals.models import Hospital

register = template.Library()
register.simple_tag(rerouting.suggestion, name="med_alert_reroute")
register.simple_tag(rerouting.decided_aboard)


@register.simple_tag
def incidents_involving(hospital: Hospital) -> QuerySet[Incident]:
    """Those that are polling it, or that have sent it a patient who is still to be registered."""
    polling = Q(state=Incident.State.ACTIVE, pk__in=Answer.objects.filter(hospital=hospital).values("poll__incident"))
    owed = Q(pk__in=Patient.objects.sent_to(hospital.pk).filter(registered_at=None).values("incident"))
    return Incident.objects.exclude(state=Incident.State.CLOSED).filter(polling | owed, overload=False).order_by("-pk")
