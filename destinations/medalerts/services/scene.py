"""The patients at the scene, and sending them (VII.D.6 to 9)."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Max

from destinations.medalerts import selectors
from destinations.medalerts.allocation import ACUITIES, allocate
from destinations.medalerts.allocation.problem import MOST_PATIENTS
from destinations.medalerts.models import Incident, Patient, Plan
from destinations.medalerts.services import planning
from destinations.medalerts.services.common import check_counts, in_words, lock, log, tell
from destinations.transports.models import Event, Transport, Unit
from destinations.transports.selectors import unit_of
from destinations.transports.services import trips
from destinations.transports.services.units import vehicle_named
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, require
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals

State, Acuity = Incident.State, Patient.Acuity


def add_patients(incident: Incident, counts: Mapping[str, int], **details: Any) -> list[Patient]:
    """The caller holds the incident's lock."""
    last = Patient.objects.filter(incident=incident).aggregate(last=Max("number", default=0))["last"]
    acuities = [acuity for acuity, count in counts.items() for _ in range(count)]
    if last + len(acuities) > MOST_PATIENTS:
        raise Conflict(f"One Med-Alert holds at most {MOST_PATIENTS} patients. Declare another.")
    return Patient.objects.bulk_create(
        Patient(incident=incident, number=number, acuity=acuity, trauma=incident.trauma, **details)
        for number, acuity in enumerate(acuities, last + 1)
    )


def at_scene(incident: Incident) -> tuple[list[Patient], list[Patient]]:
    """Those who can be told apart, and those who are so far only a count. The dead are among them."""
    everyone = list(Patient.objects.filter(incident=incident).select_related("hospital"))
    parents = {number for each in everyone for number in each.parents}
    there = [each for each in everyone if each.gone_to is None]
    known = [
        each
        for each in there
        if each.tag or each.parents or each.categories or each.number in parents or each.trauma != incident.trauma
    ]
    return known, [each for each in there if each not in known]


@transaction.atomic
def recount(
    *, actor: User, incident: Incident, counts: Mapping[str, int], was: Mapping[str, int] | None = None
) -> Incident:
    """How many are at the scene now, by acuity. `was` is what the caller last saw, lest a vehicle left meanwhile."""
    incident = lock(incident, State.ACTIVE)
    selectors.require_runs(actor, incident)
    check_counts(counts)
    known, counted = at_scene(incident)
    before = Counter(each.acuity for each in known + counted)
    if was is not None and any(before[acuity] != count for acuity, count in was.items()):
        raise Conflict(f"The count has changed since you opened this. It is now: {in_words(before)}.")
    spare: list[Patient] = []
    for acuity, count in counts.items():
        theirs, fewer = [each for each in counted if each.acuity == acuity], before[acuity] - count
        if fewer > len(theirs):
            least = before[acuity] - len(theirs)
            raise ValidationError({acuity: f"{least} have a tag or other details. Re-triage those one by one."})
        spare += theirs[len(theirs) - max(0, fewer) :]
    # One fewer here and one more there is a re-triage, so the patient keeps their number.
    for acuity, count in counts.items():
        more = max(0, count - before[acuity])
        Patient.objects.filter(pk__in=[each.pk for each in spare[:more]]).update(acuity=acuity, hospital=None)
        add_patients(incident, {acuity: max(0, more - len(spare))})
        spare = spare[more:]
    Patient.objects.filter(pk__in=[each.pk for each in spare]).delete()
    if any(before[acuity] != count for acuity, count in counts.items()):
        log(actor, incident, "recounted", f"At the scene now: {in_words({**before, **counts})}.", was=in_words(before))
    return incident


@transaction.atomic
def describe(*, actor: User, incident: Incident, number: int, **changes: Any) -> Patient:
    """Change any of `acuity`, `tag`, `trauma`, `categories`, `parents` and, at the scene, `hospital`."""
    incident = lock(incident)
    patient = selectors.patient_for(actor, incident, number)
    if not actor.is_ed_staff:
        selectors.require_runs(actor, incident)
    was, old_tag = _described(patient), patient.tag
    if changes.get("acuity", patient.acuity) != patient.acuity:
        patient.acuity = one_of("acuity", changes["acuity"], Acuity.values, missing="Choose the acuity.")
    if "tag" in changes:
        patient.tag = read_tag(
            changes["tag"], missing="A registered patient needs a tag." if patient.registered_at else None
        )
        if patient.tag and (other := incident.patients.filter(tag=patient.tag).exclude(pk=patient.pk).first()):
            raise ValidationError({"tag": f"Patient {other.number} already has this tag."})
    patient.trauma = changes.get("trauma", patient.trauma)
    keys = [each.key for each in current_county().categories]
    patient.categories = [
        one_of("categories", key, keys, missing="Empty.") for key in changes.get("categories", patient.categories)
    ]
    patient.parents = sorted(set(changes.get("parents", patient.parents)))
    others = set(incident.patients.exclude(pk=patient.pk).values_list("number", flat=True))
    if strangers := set(patient.parents) - others:
        raise ValidationError({"parents": f"There is no other patient {min(strangers)}."})
    if "hospital" in changes:
        _assign(patient, changes["hospital"])
    patient.save()
    if (vehicle := patient.transport) and vehicle.active:
        Transport.objects.filter(pk=vehicle.pk).update(**_as_the_ed_sees(incident, list(vehicle.casualties.all())))
    retagged = " The tag has changed." if old_tag and patient.tag not in ("", old_tag) else ""
    if retagged or _described(patient) != was:
        log(actor, incident, "patient_changed", f"{patient}: {_described(patient)}.{retagged}", was=was)
    return patient


def read_tag(text: str, *, missing: str | None) -> str:
    """As typed or scanned: spacing and case do not make a different tag."""
    return one_line("tag", text.replace(" ", "").upper(), limit=40, missing=missing)


@transaction.atomic
def accept_plan(*, actor: User, incident: Incident) -> Incident:
    """Assign everyone at the scene as proposed, so that hospitals see what is coming."""
    incident = lock(incident, State.ACTIVE)
    selectors.require_runs(actor, incident)
    if not planning.is_current(incident):
        raise Conflict("The plan is being brought up to date. Look at it again in a moment.")
    proposed, by_slug = Plan.objects.get(incident=incident).assignments, {each.slug: each for each in hospitals()}
    waiting = [each for group in at_scene(incident) for each in group if each.acuity in ACUITIES]
    for patient in waiting:
        patient.hospital = by_slug.get(proposed.get(str(patient.number), ""))
    Patient.objects.bulk_update(waiting, ["hospital"])
    log(actor, incident, "plan_accepted", f"The plan is accepted for the {len(waiting)} at the scene.")
    return incident


@transaction.atomic
def send(
    *,
    actor: User,
    incident: Incident,
    hospital: Hospital,
    unit: Unit | None = None,
    vehicle: str = "",
    counts: Mapping[str, int] | None = None,
    numbers: Collection[int] = (),
    reason: str = "",
    confirm_closed: bool = False,
) -> Transport:
    """A vehicle leaves with the patients numbered, and so many more of those who are only a count.

    It is a transport like any other, except that it needs no order and takes no turn in a rotation.
    """
    require(actor, DECIDERS)
    incident = lock(incident)
    if not selectors.runs(actor, incident) and (unit is None or unit != unit_of(actor)):
        raise PermissionDenied("A crew records its own unit. The scene lead or dispatch records the others.")
    check_counts(counts or {})
    reason = one_line("reason", reason, limit=200, missing=None)
    trips.check_open(hospital, reason, confirm_closed)
    if unit and vehicle.strip():
        raise ValidationError({"vehicle": "Choose a unit or name a vehicle, not both."})
    unit = unit or vehicle_named(vehicle)
    aboard = _take(incident, hospital, counts or {}, numbers)
    load = in_words(Counter(each.acuity for each in aboard))
    transport = Transport(
        unit=unit,
        started_by=actor,
        drill=incident.drill,
        **_as_the_ed_sees(incident, aboard),
    )
    trips.send(actor, transport, hospital, incident.minutes.get(hospital.slug), departure=reason)
    Patient.objects.filter(pk__in=[each.pk for each in aboard]).update(transport=transport, hospital=None, reminders=0)
    text = f"{unit} left for {hospital.name} with {load}."
    log(actor, incident, "sent", text)
    if incident.commander and incident.commander != actor:
        tell([incident.commander], incident, text, inbox_only=True)
    return transport


def follow_transport(transport: Transport, event: Event, **kwargs: Any) -> None:
    """A vehicle's patients go by its own state, so only the timeline needs telling."""
    news = {
        Event.Kind.SENT: f"is now going to {transport.destination}",
        Event.Kind.ARRIVED: f"arrived at {transport.destination}",
        Event.Kind.CANCELLED: "is cancelled, and its patients are counted at the scene again",
    }.get(Event.Kind(event.kind))
    if news and (incident := _incident_of(transport)):
        log(event.by, incident, "tracked", f"{transport.unit} {news}.")


def suggest_instead(transport: Transport, **kwargs: Any) -> str | None:
    """For a vehicle whose hospital has closed: where the plan would now put its sickest patient."""
    if (incident := _incident_of(transport)) is None:
        return None
    aboard = transport.casualties.filter(acuity__in=ACUITIES)
    numbers = [each.number for each in sorted(aboard, key=lambda each: ACUITIES.index(each.acuity))]
    plan = allocate(planning.problem_of(incident, moving=frozenset(numbers)))
    return plan.assignments.get(str(numbers[0])) if numbers else None


def _as_the_ed_sees(incident: Incident, aboard: list[Patient]) -> dict[str, Any]:
    load = in_words(Counter(each.acuity for each in aboard))
    return {
        "patient": f"{incident.label}{', HAZMAT' * incident.hazmat}: {load}",
        "needs_gurney": incident.hazmat or any(each.acuity != Acuity.MINOR for each in aboard),
    }


def _incident_of(transport: Transport) -> Incident | None:
    return None if transport.decision_id else Incident.objects.filter(patients__transport=transport).first()


def _take(incident: Incident, hospital: Hospital, counts: Mapping[str, int], numbers: Collection[int]) -> list[Patient]:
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
    if not aboard:
        raise ValidationError({"immediate": "Say how many patients are aboard."})
    return aboard


def _assign(patient: Patient, hospital: Hospital | None) -> None:
    if patient.gone_to:
        raise Conflict(f"{patient} has left the scene. Change the vehicle's destination instead.")
    if hospital and hospital.closed:
        raise ValidationError({"hospital": f"{hospital.name} is closed."})
    patient.hospital = hospital


def _described(patient: Patient) -> str:
    parents = f"child of {' and '.join(map(str, patient.parents))}" if patient.parents else ""
    assigned = f"for {patient.hospital}" if patient.hospital and not patient.gone_to else ""
    parts = [
        patient.acuity,
        "trauma" * patient.trauma,
        *patient.categories,
        parents,
        "tagged" * bool(patient.tag),
        assigned,
    ]
    return ", ".join(filter(None, parts))
