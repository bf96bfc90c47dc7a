"""Who is paged when an offload runs long (Appendix 4)."""

from datetime import timedelta

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from destinations.transports import selectors
from destinations.transports.models import HospitalContacts, Transport
from destinations.transports.services.common import address_of, redraw
from edstatus.accounts.models import User
from edstatus.accounts.roles import Role
from edstatus.accounts.selectors import on_call_staff
from edstatus.audit.services import record
from edstatus.core.errors import one_line
from edstatus.county.schema import County
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import require_access
from edstatus.inbox.services import raise_alarm

State = Transport.State


@transaction.atomic
def set_contacts(
    *, actor: User, hospital: Hospital, ed_phone: str = "", ed_manager: str = "", house_supervisor: str = ""
) -> HospitalContacts:
    require_access(actor, hospital)
    given = {"ed_phone": ed_phone, "ed_manager": ed_manager, "house_supervisor": house_supervisor}
    after = {name: one_line(name, text, limit=80, missing=None) for name, text in given.items()}
    before = HospitalContacts.objects.filter(hospital=hospital).values(*after).first()
    record(actor, "contacts.set", hospital, before=before, after=after)
    return HospitalContacts.objects.update_or_create(hospital=hospital, defaults=after)[0]


def contact_now(hospital: Hospital, county: County) -> str:
    """The ED manager in business hours, otherwise the house supervisor."""
    now, contacts = timezone.now(), HospitalContacts.objects.filter(hospital=hospital).first() or HospitalContacts()
    by_day = county.next_business_hours(now) == now
    who, number = ("ED manager", contacts.ed_manager) if by_day else ("house supervisor", contacts.house_supervisor)
    return f"the {who}: {number or 'no number on file, so ask the ED'}"


def page_about_delays() -> None:
    county, now = current_county(), timezone.now()
    standard, never = (
        timedelta(minutes=each) for each in (county.offload.standard_minutes, county.offload.never_event_minutes)
    )
    waiting = Transport.objects.filter(state=State.WAITING, hospital__isnull=False, drill=False)
    delayed = waiting.filter(delay_paged=False, arrived_at__lt=now - standard)
    for transport in delayed:
        with transaction.atomic():
            if transport.hospital and delayed.filter(pk=transport.pk).update(delay_paged=True):
                text = f"OFFLOAD DELAY: {_waited(transport, county)}. Phone {contact_now(transport.hospital, county)}."
                supervisors = selectors.superiors_of(transport.unit, Role.SUPERVISOR)
                raise_alarm(
                    supervisors,
                    "offload_delay",
                    text,
                    alarm=f"offload_delay:{transport.pk}",
                    link=address_of(transport),
                )
                redraw(transport)
    for transport in waiting.filter(never_event_paged=False, arrived_at__lt=now - never):
        with transaction.atomic():
            page_if_never_event(transport, county)


def page_if_never_event(transport: Transport, county: County) -> None:
    """Also for one that is over by the time the portal hears of it."""
    limit = timedelta(minutes=county.offload.never_event_minutes)
    too_long = Q(state=State.WAITING, arrived_at__lt=timezone.now() - limit) | Q(
        transferred_at__gt=F("arrived_at") + limit
    )
    unpaged = Transport.objects.filter(
        too_long, pk=transport.pk, hospital__isnull=False, drill=False, never_event_paged=False
    )
    if unpaged.update(never_event_paged=True):
        text = f"NEVER EVENT: {_waited(transport, county)}, over {county.offload.never_event_minutes} min."
        raise_alarm(
            on_call_staff(), "never_event", text, alarm=f"never_event:{transport.pk}", link=address_of(transport)
        )


def _waited(transport: Transport, county: County) -> str:
    since = county.clock(transport.arrived_at or transport.started_at)
    return f"{transport.unit} waiting at {transport.destination} since {since}"
