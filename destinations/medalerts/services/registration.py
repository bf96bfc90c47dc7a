"""A hospital entering the patients that it has received (VII.D.11)."""

from collections import Counter
from datetime import timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from destinations.medalerts import selectors, sharing
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.services import identity
from destinations.medalerts.services.common import STANDS, State, lock, log, tell
from destinations.medalerts.services.headcount import add_patients
from destinations.medalerts.services.scene import read_tag
from destinations.transports.services.common import lock_routing
from edstatus.accounts.models import User
from edstatus.accounts.roles import REPORTERS, require
from edstatus.accounts.selectors import ed_staff
from edstatus.core.errors import Conflict, one_of
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import require_access
from notifications.services import settle

# How long after an incident closes a form that was already open is still taken.
GRACE = timedelta(minutes=30)


@transaction.atomic
def register(
    *,
    actor: User,
    incident: Incident,
    hospital: Hospital,
    tag: str,
    acuity: str = "",
    walk_in: bool = False,
    name: str = "",
    details: str = "",
    do_not_disclose: bool = False,
    begun_while_open: bool = False,
) -> Patient:
    """A tag is enough. It finds a patient tagged at the scene, else one who has arrived, else it is a walk-in.

    Somebody who began while the incident was open cannot have known that it would close, and is given time to finish.
    """
    require_access(actor, hospital)
    tag = read_tag(tag, missing="Type or scan the tag number.")
    if acuity:
        one_of("acuity", acuity, Patient.Acuity.values, missing="")
    lock_routing()
    incident = lock(incident, *State, follow=True)
    late = timezone.now() - incident.closed_at if incident.closed_at else None
    if late is not None and not (begun_while_open and late <= GRACE):
        raise Conflict(STANDS[State.CLOSED])
    patient = _find(incident, hospital, tag, acuity, walk_in)
    if patient is None:
        patient = Patient.objects.get(pk=add_patients(incident, {acuity: 1}, walk_in=True)[0].pk)
    astray = patient.gone_to != hospital.pk and not patient.walk_in
    if astray:  # whatever the record said, this is where they are
        patient.transport = None
    patient.tag, patient.acuity = patient.tag or tag, acuity or patient.acuity
    patient.hospital, patient.registered_at = hospital, timezone.now()
    patient.save()
    came = (
        "a walk-in"
        if patient.walk_in
        else "not expected there"
        if astray
        else f"from {patient.transport and patient.transport.unit}"
    )
    said = f"{hospital.name} registered patient {patient.number}, {patient.acuity or 'not triaged'}, {came}."
    log(actor, incident, "registered", f"{said}{' It came after the Med-Alert was closed.' * (late is not None)}")
    if name or details or do_not_disclose:
        identity.store(actor, patient, name, details, do_not_disclose)
    if not unregistered().filter(incident=incident, transport__hospital=hospital).exists():
        settle(f"register:{incident.pk}:{hospital.pk}")
    return Patient.objects.get(pk=patient.pk)


def doubts(incident: Incident, hospital: Hospital, *, tag: str, walk_in: bool = False) -> list[str]:
    """Entered under the wrong one of two incidents, a patient would be counted in both."""
    incident, tag = incident.merged_into or incident, read_tag(tag, missing=None)
    if walk_in or not tag or incident.patients.filter(tag=tag).exists():
        return []
    others = [
        each.pk for each in Incident.objects.exclude(state=Incident.State.CLOSED) if sharing.overlap(incident, each)
    ]
    if tagged := Patient.objects.filter(incident__in=others, tag=tag).first():
        return [f"This tag is patient {tagged.number} of {tagged.incident.named}."]
    waiting = unregistered().filter(transport__hospital=hospital, tag="")
    if (theirs := waiting.filter(incident__in=others).first()) and not waiting.filter(incident=incident).exists():
        return [f"Nobody from this incident is waiting to be registered, but patients of {theirs.incident.named} are."]
    return []


def colours_to_choose(incident: Incident, hospital: Hospital, *, tag: str, acuity: str, walk_in: bool) -> list[str]:
    """A new tag alone cannot say whose it is, when those who have arrived were sent as different colours."""
    if acuity or walk_in or incident.patients.filter(tag=read_tag(tag, missing=None)).exists():
        return []
    arrived = {each.acuity for each in _untagged(incident, hospital) if each.arrived_at}
    colours = [each for each in ACUITIES if each in arrived]
    return colours if len(colours) > 1 else []


def _untagged(incident: Incident, hospital: Hospital) -> QuerySet[Patient]:
    return Patient.objects.sent_to(hospital.pk).filter(incident=incident, registered_at=None, tag="")


def _find(incident: Incident, hospital: Hospital, tag: str, acuity: str, walk_in: bool) -> Patient | None:
    patients = Patient.objects.filter(incident=incident)
    # A merge that finds one tag in two vehicles marks the second, as in A1/2. The label itself still reads A1.
    if tagged := patients.filter(tag=tag).first():
        awaited = patients.filter(Q(tag=tag) | Q(tag__startswith=f"{tag}/"), Q(gone_to=hospital.pk), registered_at=None)
        tagged = awaited.order_by("tag").first() or tagged
        if tagged.registered_at:
            when = current_county().clock(tagged.registered_at)
            raise Conflict(
                f"This tag was already registered at {tagged.hospital} at {when}, as patient {tagged.number}."
            )
        return tagged
    expected = [] if walk_in else sorted(_untagged(incident, hospital), key=lambda each: each.acuity != ACUITIES[0])
    here = [each for each in expected if each.arrived_at]
    match = next((each for each in here if acuity in ("", each.acuity)), None)
    # A guess here would turn a patient who is still on the road into somebody else.
    if here and not match:
        raise Conflict(
            f"Nobody waiting was sent as {acuity}. If their colour has changed, register them as they were sent, "
            'then open that patient and change it. If they were not sent, tick "walk-in".'
        )
    if expected and not match:
        raise Conflict('No vehicle with patients to register has arrived. Mark it arrived first, or tick "walk-in".')
    return match


@transaction.atomic
def unregister(*, actor: User, incident: Incident, number: int) -> None:
    """For a mistake. A walk-in is struck out, and anyone else is expected again. The tag and any name go."""
    require(actor, REPORTERS)
    incident = lock(incident)
    patient = selectors.patient_for(actor, incident, number)
    if patient.registered_at is None:
        raise Conflict(f"{patient} is not registered.")
    log(actor, incident, "unregistered", f"{patient.hospital} took back the registration of patient {number}.")
    row = Patient.objects.filter(pk=patient.pk)
    row.update(registered_at=None, hospital=None, tag="", name="", details="", do_not_disclose=False)
    if patient.walk_in:
        row.delete()
        # Its number may be given out again, and a child would then follow a stranger.
        for child in (each for each in incident.patients.all() if number in each.parents):
            child.parents.remove(number)
            child.save(update_fields=["parents"])


def unregistered() -> QuerySet[Patient]:
    waiting = Patient.objects.filter(
        registered_at=None, transport__arrived_at__isnull=False, transport__hospital__isnull=False
    )
    return waiting.exclude(incident__state=Incident.State.CLOSED)


def remind() -> None:
    """Once before the limit, and once when it is passed."""
    rules = current_county().med_alerts
    steps = [(2, rules.register_minutes, "OVERDUE: register"), (1, rules.register_reminder_minutes, "Register")]
    for level, minutes, words in steps:
        due = unregistered().filter(
            reminders__lt=level, transport__arrived_at__lte=timezone.now() - timedelta(minutes=minutes)
        )
        for (incident_id, hospital_id), count in Counter(due.values_list("incident", "transport__hospital")).items():
            with transaction.atomic():
                incident = Incident.objects.select_for_update(no_key=True).get(pk=incident_id)
                if due.filter(incident=incident, transport__hospital=hospital_id).update(reminders=level):
                    hospital = Hospital.objects.get(pk=hospital_id)
                    text = f"{words} the {count} who arrived over {minutes} minutes ago."
                    link = reverse("register", args=[incident.pk, hospital.slug])
                    tell(
                        ed_staff(hospital),
                        incident,
                        text,
                        alarm=f"register:{incident.pk}:{hospital.pk}",
                        shared=True,
                        link=link,
                    )
                    if level == 2:
                        log(
                            None,
                            incident,
                            "flagged",
                            f"{hospital.name} has {count} not registered after {minutes} minutes.",
                        )
