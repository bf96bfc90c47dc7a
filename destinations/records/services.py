from datetime import date

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from destinations.records.models import Complaint, Policy, Training
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, EMS, PEOPLE, require
from edstatus.accounts.selectors import with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import require_access
from edstatus.inbox.services import page

LARGEST_PDF = 10 * 2**20


@transaction.atomic
def file_policy(*, actor: User, hospital: Hospital, pdf: "File[bytes]") -> Policy:
    require_access(actor, hospital)
    content = pdf.read(LARGEST_PDF + 1)
    if len(content) > LARGEST_PDF:
        raise ValidationError({"pdf": f"{pdf.name} is over {LARGEST_PDF >> 20} MB."})
    if b"%PDF-" not in content[:1024] or b"%%EOF" not in content:
        raise ValidationError({"pdf": f"{pdf.name} is not a whole PDF."})
    policy = Policy.objects.create(hospital=hospital, pdf=content, filed_by=actor)
    record(actor, "policy.filed", hospital, after={"policy": policy.pk})
    return policy


@transaction.atomic
def complain(*, actor: User, day: date, text: str, hospital: Hospital | None = None) -> Complaint:
    require(actor, PEOPLE)
    text = one_line("text", text, limit=5000, missing="Say what happened.")
    complaint = Complaint.objects.create(hospital=hospital, day=past(day), text=text, filed_by=actor)
    record(actor, "complaint.filed", str(complaint))
    _tell(list(with_role(ADMINS)), f"{complaint} has been filed by {actor.organization}.")
    return complaint


@transaction.atomic
def close_complaint(*, actor: User, complaint: Complaint, outcome: str) -> Complaint:
    require(actor, EMS)
    outcome = one_line("outcome", outcome, limit=5000, missing="Enter the outcome.")
    if not Complaint.objects.filter(pk=complaint.pk, outcome="").update(outcome=outcome):
        raise Conflict("This complaint already has an outcome.")
    record(actor, "complaint.closed", str(complaint), after={"outcome": outcome})
    _tell([complaint.filed_by], f"{complaint} has an outcome.")
    return Complaint.objects.get(pk=complaint.pk)


@transaction.atomic
def record_training(*, actor: User, user: User, day: date) -> Training:
    require(actor, EMS)
    before = Training.objects.filter(user=user).values("day").first()
    training, _ = Training.objects.update_or_create(user=user, defaults={"day": past(day)})
    if before != {"day": day}:
        record(actor, "training.recorded", user.username, before=before, after={"day": day})
    return training


def past(day: date) -> date:
    if day > timezone.localdate():
        raise ValidationError({"day": f"{day} is still to come."})
    return day


def _tell(people: list[User], text: str) -> None:
    page(people, "complaint", text, link=reverse("complaints"), inbox_only=True)


def download_policy(*, actor: User, policy: Policy) -> bytes:
    record(actor, "export.downloaded", policy.hospital, after={"report": str(policy)})
    return bytes(policy.pdf)
