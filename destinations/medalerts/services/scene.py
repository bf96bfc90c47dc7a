"""The patients at the scene, and sending them (VII.D.6 to 9)."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from destinations.medalerts import selectors
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Incident, Patient, Plan
from destinations.medalerts.services import planning, polls, rerouting, vehicles
from destinations.medalerts.services.common import check_counts, check_department, in_words, lock, log
from destinations.medalerts.services.headcount import add_patients, at_scene
from destinations.transports.models import Event, Transport, Unit
from destinations.transports.services.common import lock_routing
from edstatus.accounts.models import User
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals, is_open
from notifications.services import settle

__all__ = [
    "accept_plan",
    "add_patients",
    "at_scene",
    "describe",
    "follow_transport",
    "read_tag",
    "recount",
    "send",
    "suggest_instead",
]

State, Acuity = Incident.State, Patient.Acuity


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
        settle(f"count:{incident.pk}")
    return incident


@transaction.atomic
def describe(*, actor: User, incident: Incident, number: int, **changes: Any) -> Patient:
    """Change any of `acuity`, `tag`, `trauma`, `categories`, `parents` and, at the scene, `hospital`."""
    lock_routing()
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
        if changes["hospital"]:
            check_department(changes["hospital"])
        _assign(patient, changes["hospital"])
    patient.save()
    if (vehicle := patient.transport) and vehicle.active:
        vehicles.restate_load(actor, incident, vehicle)
    retagged = " The tag has changed." if old_tag and patient.tag not in ("", old_tag) else ""
    if retagged or _described(patient) != was:
        log(actor, incident, "patient_changed", f"{patient}: {_described(patient)}.{retagged}", was=was)
    if incident.active and changes.get("hospital"):
        polls.ask_too(actor, incident, [changes["hospital"]])
    return patient


def read_tag(text: str, *, missing: str | None) -> str:
    """As typed or scanned: spacing and case do not make a different tag."""
    return one_line("tag", text.replace(" ", "").upper(), limit=40, missing=missing)


@transaction.atomic
def accept_plan(*, actor: User, incident: Incident) -> Incident:
    """Assign everyone at the scene as proposed, so that hospitals see what is coming."""
    lock_routing()  # lest two incidents take the same places at once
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
    settle(f"places:{incident.pk}")
    polls.ask_too(actor, incident, {each.hospital for each in waiting if each.hospital})
    return incident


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

    `vehicles.depart` also says whether the departure had been recorded already.
    """
    load: dict[str, Any] = {"counts": counts, "numbers": numbers, "reason": reason, "confirm_closed": confirm_closed}
    return vehicles.depart(
        actor=actor, incident=incident, hospital=hospital, unit=unit, vehicle=vehicle, **load
    ).transport


def follow_transport(transport: Transport, event: Event, **kwargs: Any) -> None:
    """Patients go by their vehicle's state, so the timeline needs telling. A new decision must not hide them."""
    news = {
        Event.Kind.SENT: f"is now going to {transport.destination}",
        Event.Kind.ARRIVED: f"arrived at {transport.destination}",
        Event.Kind.CANCELLED: "is cancelled, and its patients are counted at the scene again",
    }.get(Event.Kind(event.kind))
    for incident in Incident.objects.filter(patients__transport=transport).distinct() if news else ():
        log(event.by, incident, "tracked", f"{transport.unit} {news}.")
        if event.decision_id:
            vehicles.describe_load(incident, transport)


def suggest_instead(transport: Transport, **kwargs: Any) -> str | None:
    """For a vehicle whose hospital has closed."""
    found = rerouting.suggestion(transport)
    return found.hospital.slug if found else None


def _assign(patient: Patient, hospital: Hospital | None) -> None:
    if patient.left:
        raise Conflict(f"{patient} has left the scene. Change the vehicle's destination instead.")
    if hospital and not is_open(hospital):
        raise ValidationError({"hospital": f"{hospital.name} is closed."})
    patient.hospital = hospital


def _described(patient: Patient) -> str:
    parents = f"child of {' and '.join(map(str, patient.parents))}" if patient.parents else ""
    assigned = f"for {patient.hospital}" if patient.hospital and not patient.left else ""
    parts = [
        patient.acuity,
        "trauma" * patient.trauma,
        *patient.categories,
        parents,
        "tagged" * bool(patient.tag),
        assigned,
    ]
    return ", ".join(filter(None, parts))
