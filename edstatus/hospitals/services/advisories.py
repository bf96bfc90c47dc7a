"""Temporary service advisories (III.B). They inform a crew and never change a recommendation."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.core.prepared import whether
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Advisory, Hospital
from edstatus.hospitals.selectors import require_access, standing_advisories
from edstatus.hospitals.services.common import alarm_hospital, lock, page_field, redraw
from edstatus.inbox.services import sentence
from notifications.services import settle

MOST_STANDING = 10


@transaction.atomic
def post_advisory(*, actor: User, hospital: Hospital, text: str) -> Advisory:
    require_access(actor, hospital)
    text = one_line("text", text, limit=120, missing="Say which service is unavailable.")
    hospital = lock(hospital.pk)
    standing = [each.text.casefold() for each in standing_advisories().filter(hospital=hospital)]
    if text.casefold() in standing:
        raise Conflict("This advisory is already posted.")
    if len(standing) >= MOST_STANDING:
        raise Conflict(f"There are already {MOST_STANDING} advisories. Clear one first.")
    advisory = Advisory.objects.create(hospital=hospital, text=text)
    record(actor, "advisory.posted", hospital, after={"advisory": text})
    page_field(hospital)
    redraw(hospital)
    return advisory


@transaction.atomic
def confirm_advisory(*, actor: User, advisory: Advisory) -> Advisory:
    hospital = _answer(actor, advisory)
    before = {"advisory": advisory.text, "confirmed_at": advisory.confirmed_at}
    advisory.confirmed_at = timezone.now()
    advisory.save()
    record(actor, "advisory.confirmed", hospital, before=before, after=before | {"confirmed_at": advisory.confirmed_at})
    return advisory


@transaction.atomic
def clear_advisory(*, actor: User, advisory: Advisory) -> Advisory:
    hospital = _answer(actor, advisory)
    advisory.cleared_at = timezone.now()
    advisory.save()
    record(actor, "advisory.cleared", hospital, before={"advisory": advisory.text})
    page_field(hospital, f"Cleared: {sentence(advisory.text)}")
    return advisory


def _answer(actor: User, advisory: Advisory) -> Hospital:
    require_access(actor, advisory.hospital)
    hospital = lock(advisory.hospital_id)
    advisory.refresh_from_db()
    if advisory.cleared_at:
        raise Conflict("This advisory has already been cleared.")
    advisory.prompted_at = None
    settle(f"advisory:{advisory.pk}")
    redraw(hospital)
    return hospital


@whether
def _any_standing() -> QuerySet[Advisory]:
    return standing_advisories()


def sweep() -> None:
    if not _any_standing():
        return
    now = timezone.now()
    stood = timedelta(minutes=current_county().intervals.confirm_advisory_minutes)
    asked = standing_advisories().alias(last=Coalesce("prompted_at", "confirmed_at"))
    due = asked.filter(last__lte=now - stood, hospital__active=True)
    for advisory in due:
        with transaction.atomic():
            hospital = lock(advisory.hospital_id)
            if due.filter(pk=advisory.pk).update(prompted_at=now):
                text = f"Confirm or clear this advisory at {hospital.name}: {sentence(advisory.text)}"
                alarm_hospital(hospital, "advisory_check", text, alarm=f"advisory:{advisory.pk}")
                redraw(hospital)
