"""Disputes, and the findings of the quarterly review."""

from datetime import date
from uuid import uuid4

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from destinations.offload.models import Dispute, Offload, Sentinel
from destinations.offload.selectors import Places
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, EMS, require
from edstatus.accounts.selectors import with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.core.periods import Period
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import require_access
from edstatus.inbox.services import page

LONGEST = 2000


def hospital_of(user: User, offload: Offload) -> Hospital:
    """Refuses anyone whose record it is not."""
    if (hospital := Places().hospital[offload.destination_id]) is None:
        raise PermissionDenied("This record is not matched to a hospital.")
    require_access(user, hospital)
    return hospital


def offload_for(user: User, pk: int) -> Offload:
    offload = get_object_or_404(Offload, pk=pk, current=True)
    hospital_of(user, offload)
    return offload


@transaction.atomic
def dispute(*, actor: User, offload: Offload, reason: str) -> Dispute:
    hospital = hospital_of(actor, offload)
    reason = one_line("reason", reason, limit=LONGEST, missing="Say what is wrong with the record.")
    details = {"offload": offload, "hospital": hospital, "reason": reason, "raised_by": actor}
    raised, is_new = Dispute.objects.get_or_create(version=offload.version, defaults=details)
    if not is_new:
        raise Conflict("This record has already been disputed.")
    record(actor, "offload.disputed", hospital, after={"report": offload.number, "reason": reason})
    _tell(list(with_role(ADMINS)), f"{hospital.name} disputes an offload record.")
    return raised


@transaction.atomic
def rule_on(*, actor: User, dispute: Dispute, state: str, outcome: str) -> Dispute:
    require(actor, EMS)
    state = one_of("state", state, Dispute.State.values[1:], missing="Choose one.")
    outcome = one_line("outcome", outcome, limit=LONGEST, missing="Give the reason. The hospital will read it.")
    if not Dispute.objects.filter(pk=dispute.pk, state=Dispute.State.OPEN).update(state=state, outcome=outcome):
        raise Conflict("This dispute has already been decided.")
    record(actor, "dispute.decided", dispute.hospital, before={"state": "open"}, after={"state": state, "why": outcome})
    _tell([dispute.raised_by], f"Your dispute of an offload record was {state}.")
    return Dispute.objects.get(pk=dispute.pk)


@transaction.atomic
def enter_event(*, actor: User, kind: str, hospital: Hospital, day: date, text: str) -> Sentinel:
    require(actor, EMS)
    one_of("kind", kind, [str(each.value) for each in Sentinel.ENTERED], missing="Choose one.")
    if day > timezone.localdate():
        raise ValidationError({"day": "This is still to come."})
    text = f"{day}: {one_line('text', text, limit=LONGEST, missing='Say what happened.')}"
    quarter = Period.quarter_of(day).first
    event = Sentinel.objects.create(quarter=quarter, key=uuid4().hex, kind=int(kind), hospital=hospital, text=text)
    record(actor, "sentinel.entered", hospital, after={"kind": str(event), "text": text})
    return event


@transaction.atomic
def record_finding(*, actor: User, event: Sentinel, finding: str) -> None:
    require(actor, EMS)
    finding = one_line("finding", finding, limit=LONGEST, missing="Enter the finding.")
    details = {"kind": event.kind, "hospital": event.hospital, "text": event.text, "finding": finding}
    Sentinel.objects.update_or_create(quarter=event.quarter, key=event.key, defaults=details)
    before, after = {"finding": event.finding or None}, {"event": str(event), "finding": finding}
    record(actor, "sentinel.reviewed", event.hospital or "The county", before=before, after=after)


def _tell(people: list[User], text: str) -> None:
    page(people, "dispute", text, link=reverse("disputes"), inbox_only=True)
