from collections.abc import Iterator

from django.urls import reverse

from destinations.transports.models import HospitalContacts
from edstatus.hospitals.selectors import hospitals
from edstatus.readiness.checklist import Lack, check


@check(50, "Each ED has a phone number")
def ed_phones() -> Iterator[Lack]:
    known = HospitalContacts.objects.exclude(ed_phone="").values("hospital")
    for hospital in hospitals().exclude(pk__in=known):
        yield Lack(f"Crews cannot call {hospital.name}.", reverse("phones", args=[hospital.slug]))
