"""Names and identifying details: for the receiving hospital and EMS staff alone, with every view on record.

Nothing here puts a name in a page, the timeline, the audit record or the stream.
"""

import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from destinations.medalerts import selectors
from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.services.common import lock
from edstatus.accounts.models import User
from edstatus.accounts.roles import REPORTERS, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.core.prepared import whether
from edstatus.county.selectors import current_county

MOST_MATCHES = 25


@dataclass(frozen=True)
class Identity:
    patient: Patient
    name: str
    details: str
    do_not_disclose: bool


@transaction.atomic
def read(*, actor: User, incident: Incident, number: int) -> Identity:
    return _shown(actor, _own(actor, incident, number), "viewed")


@transaction.atomic
def search(*, actor: User, words: str) -> list[Identity]:
    """To reunite a family. A patient marked "do not disclose" is never found, so a search cannot confirm them."""
    require(actor, REPORTERS)
    words = one_line("words", words, limit=100, missing="Enter part of a name, a detail or a tag.")
    if len(words) < 2:
        raise ValidationError({"words": "Enter at least two characters."})
    found = (
        _with_identity()
        .filter(do_not_disclose=False, registered_at__isnull=False)
        .select_related("incident", "hospital")
    )
    if not actor.is_ems:
        found = found.filter(hospital=actor.organization_id)
    wanted = _plain(words).split()
    named = found.filter(~Q(name="") | ~Q(details="") | Q(tag=words.replace(" ", "").upper())).order_by("-pk")
    matches = [
        each for each in named if all(word in _plain(f"{each.name} {each.details} {each.tag}") for word in wanted)
    ]
    record(actor, "patient.searched", "Med-Alert patients", after={"matches": len(matches)})
    return [_shown(actor, each, "found") for each in matches[:MOST_MATCHES]]


@transaction.atomic
def write(
    *, actor: User, incident: Incident, number: int, name: str = "", details: str = "", do_not_disclose: bool = False
) -> Patient:
    return store(actor, _own(actor, lock(incident), number), name, details, do_not_disclose)


def store(actor: User, patient: Patient, name: str, details: str, do_not_disclose: bool) -> Patient:
    """The caller holds the incident's lock, and knows the patient to be the actor's own."""
    if patient.registered_at is None:
        raise Conflict("Register the patient first.")
    if patient.registered_at < _erased_before() and (name or details):
        raise Conflict("The retention period has passed, so details can no longer be stored.")
    before = {"do_not_disclose": patient.do_not_disclose}
    patient.name = one_line("name", name, limit=100, missing=None)
    patient.details = one_line("details", details, limit=200, missing=None)
    patient.do_not_disclose = do_not_disclose
    patient.save(update_fields=["name", "details", "do_not_disclose"])
    record(actor, "patient.identified", _subject(patient), before=before, after={"do_not_disclose": do_not_disclose})
    return patient


@whether
def _any_named() -> QuerySet[Patient]:
    return Patient.objects.exclude(name="", details="")


def erase_expired() -> None:
    if not _any_named():
        return
    expired = Patient.objects.filter(registered_at__lt=_erased_before()).exclude(name="", details="")
    if expired.exists():
        with transaction.atomic():
            record(
                None, "patient.erased", "Med-Alert patients", after={"patients": expired.update(name="", details="")}
            )


def _erased_before() -> datetime:
    return timezone.now() - timedelta(days=current_county().med_alerts.identity_days)


def _with_identity() -> QuerySet[Patient]:
    return Patient.objects.defer(None)


def _own(actor: User, incident: Incident, number: int) -> Patient:
    require(actor, REPORTERS)
    patient = _with_identity().get(pk=selectors.patient_for(actor, incident, number).pk)
    if patient.do_not_disclose and not actor.is_ed_staff:
        raise PermissionDenied("This patient's details are for the receiving hospital alone.")
    return patient


def _shown(actor: User, patient: Patient, how: str) -> Identity:
    record(actor, f"patient.{how}", _subject(patient))
    return Identity(patient, patient.name, patient.details, patient.do_not_disclose)


def _subject(patient: Patient) -> str:
    return f"{patient.incident}, patient {patient.number}"


def _plain(text: str) -> str:
    """Without case or accents, as a name is given over the phone."""
    return "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
