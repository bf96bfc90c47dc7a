from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, PEOPLE, require
from edstatus.accounts.selectors import on_call_staff
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.core.prepared import whether
from edstatus.county.selectors import current_county
from edstatus.inbox.services import page, sentence
from edstatus.live.bus import announce
from edstatus.live.listeners import EMS_SCREENS, user_screens
from edstatus.oncall import escalation
from edstatus.oncall.models import Contact
from notifications.services import settle


@transaction.atomic
def contact_on_call(*, actor: User, text: str, urgent: bool, call_back: str = "") -> Contact:
    require(actor, PEOPLE)
    county, now = current_county(), timezone.now()
    contact = Contact.objects.create(
        sender=actor,
        text=one_line("text", text, limit=500, missing="Say what you need."),
        call_back=one_line("call_back", call_back, limit=40, missing=None),
        urgent=urgent,
        page_at=now if urgent else county.next_business_hours(now),
    )
    record(actor, "contact.sent", str(contact), after={"text": contact.text, "urgent": urgent})
    _page_if_due(contact)
    _redraw(contact)
    return contact


@transaction.atomic
def mark_handled(*, actor: User, contact: Contact) -> Contact:
    require(actor, EMS)
    if not Contact.objects.filter(pk=contact.pk, handled_at=None).update(handled_by=actor, handled_at=timezone.now()):
        raise Conflict("Someone has already handled this message.")
    contact.refresh_from_db()
    record(actor, "contact.handled", str(contact), before={"handled": False}, after={"handled": True})
    settle(f"contact:{contact.pk}")
    _redraw(contact)
    return contact


@whether
def _any_unpaged() -> QuerySet[Contact]:
    return Contact.objects.filter(handled_at=None, paged=False)


def sweep() -> None:
    if not _any_unpaged():
        return
    for contact in Contact.objects.filter(handled_at=None, paged=False, page_at__lte=timezone.now()):
        with transaction.atomic():
            _page_if_due(contact)


def _page_if_due(contact: Contact) -> None:
    due = Contact.objects.filter(pk=contact.pk, handled_at=None, paged=False, page_at__lte=timezone.now())
    if not due.update(paged=True):
        return
    contact.paged = True
    call_back = f" Call {contact.call_back}." if contact.call_back else ""
    text = f"from {contact.sender}, {contact.sender.organization}: {sentence(contact.text)}{call_back}"
    if contact.urgent:
        escalation.begin("contact", f"URGENT {text}", alarm=f"contact:{contact.pk}")
    else:
        page(
            on_call_staff(), "contact", f"Routine message {text}", link=reverse("on-call"), key=f"contact:{contact.pk}"
        )
    _redraw(contact)


def _redraw(contact: Contact) -> None:
    announce("desk", EMS_SCREENS, user_screens(contact.sender_id))
