from collections.abc import Iterator

from django.urls import reverse

from destinations.transports.models import HospitalContacts
from edstatus.hospitals.selectors import hospitals
from edstatus.readiness.checklist import Lack, check


@check(50, "Each ED has a phone number")
def ed_phones() -> Iterator[Lack]:
    known = set(HospitalContacts.objects.exclude(ed_phone="").values_list("hospital", flat=True))
    for hospital in hospitals():
        if hospital.pk not in known:
            yield Lack(f"Crews cannot call {hospital.name}.", reverse("phones", args=[hospital.slug]))
