from datetime import timedelta
from types import SimpleNamespace

from django.utils import timezone

from destinations.transports.models import Shift, Unit
from edstatus.accounts.models import Duty, Organization
from edstatus.accounts.roles import Role
from edstatus.county import loader
from edstatus.county import services as county_services
from edstatus.hospitals import trend
from edstatus.hospitals.models import Hospital
from tests.support.cast import make_user


def make_cast():
    """What the `cast` fixture gives."""
    trend._past.cache_clear()  # it is another test's
    county_services.install(text=loader.KERN.read_text())
    agency = Organization.objects.get(kind="agency")
    provider = Organization.objects.create(kind="provider", slug="valley", name="Valley Ambulance")
    mercy, heart = Hospital.objects.get(slug="mercy"), Hospital.objects.get(slug="heart")
    cast = SimpleNamespace(
        mercy=mercy,
        heart=heart,
        provider=provider,
        nurse=make_user("nurse", Role.ED_STAFF, mercy),
        other_nurse=make_user("other-nurse", Role.ED_STAFF, heart),
        crew=make_user("crew", Role.CREW, provider),
        supervisor=make_user("supervisor", Role.SUPERVISOR, provider),
        dispatcher=make_user("dispatcher", Role.DISPATCHER, provider),
        on_call=make_user("on-call", Role.ON_CALL, agency),
        admin=make_user("admin", Role.ADMIN, agency),
        wall=make_user("wall", Role.WALL, mercy, email=""),
    )
    cast.unit = Unit.objects.create(provider=provider, name="Medic 1", level="als")
    Shift.objects.create(user=cast.crew, unit=cast.unit)
    for_years = {"starts_at": timezone.now() - timedelta(days=3650), "ends_at": timezone.now() + timedelta(days=3650)}
    cast.duty = Duty.objects.create(officer=cast.on_call, **for_years)
    return cast
