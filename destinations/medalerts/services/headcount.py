"""Patients begin as counts. The caller of any of these holds the incident's lock."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.allocation.problem import MOST_PATIENTS
from destinations.medalerts.models import Incident, Patient
from edstatus.core.errors import Conflict
from edstatus.hospitals.models import Hospital


def add_patients(incident: Incident, counts: Mapping[str, int], **details: Any) -> list[Patient]:
    acuities = [acuity for acuity, count in counts.items() for _ in range(count)]
    return Patient.objects.bulk_create(
        Patient(incident=incident, number=number, acuity=acuity, trauma=incident.trauma, **details)
        for number, acuity in zip(next_numbers(incident, len(acuities)), acuities, strict=True)
    )


def next_numbers(incident: Incident, count: int) -> range:
    last = Patient.objects.filter(incident=incident).aggregate(last=Max("number", default=0))["last"]
    if last + count > MOST_PATIENTS:
        raise Conflict(f"One Med-Alert holds at most {MOST_PATIENTS} patients. Declare another.")
    return range(last + 1, last + count + 1)


def bare_counts(incident: Incident, everyone: Sequence[Patient]) -> list[Patient]:
    """Those of its patients who cannot be told apart, wherever they are."""
    parents = {number for each in everyone for number in each.parents}
    return [
        each
        for each in everyone
        if not (each.tag or each.parents or each.categories or each.number in parents or each.trauma != incident.trauma)
    ]


def at_scene(incident: Incident) -> tuple[list[Patient], list[Patient]]:
    """Those who can be told apart, and those who are so far only a count. The dead are among them."""
    everyone = list(Patient.objects.filter(incident=incident).select_related("hospital"))
    counted, there = set(bare_counts(incident, everyone)), [each for each in everyone if not each.left]
    return [each for each in there if each not in counted], [each for each in there if each in counted]


def take(incident: Incident, hospital: Hospital, counts: Mapping[str, int], numbers: Collection[int]) -> list[Patient]:
    """The patients numbered, and so many more of those who are only a count."""
    known, counted = at_scene(incident)
    aboard = [each for each in known + counted if each.number in numbers and each.acuity in ACUITIES]
    if gone := set(numbers) - {each.number for each in aboard}:
        raise Conflict(f"Patient {min(gone)} is not waiting at the scene.")
    for acuity, count in counts.items():
        theirs = [each for each in counted if each.acuity == acuity and each not in aboard]
        theirs.sort(key=lambda each: (each.hospital_id != hospital.pk, each.hospital_id is not None))
        if count > len(theirs) and any(each.acuity == acuity and each not in aboard for each in known):
            raise ValidationError({acuity: f"Only {len(theirs)} have no tag or details. Say which of the others."})
        # The scene's count is an estimate, so one or two more are simply added. Many more is a slip of the finger.
        if count > len(theirs) + 2:
            raise ValidationError(
                {acuity: f"Only {len(theirs)} are counted at the scene. Check this, or recount first."}
            )
        aboard += theirs[:count] + add_patients(incident, {acuity: max(0, count - len(theirs))})
    return aboard
