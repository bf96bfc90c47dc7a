"""The bed poll (VII.D.2 to 5)."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from destinations.medalerts import selectors
from destinations.medalerts.models import Answer, Incident, Poll
from destinations.medalerts.services.common import check_counts, in_words, lock, log, tell
from destinations.transports.models import HospitalContacts
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH, Role, require
from edstatus.accounts.selectors import dispatchers, ed_staff
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from notifications.services import settle

ASKING = "How many can you take? Answer in the portal now."


def summary(incident: Incident) -> str:
    counts = Counter(each.acuity for each in incident.patients.all())
    patients = "" if incident.overload else f"Patients: {in_words(counts)}."
    return f"{'HAZMAT. ' * incident.hazmat}{patients}".strip()


def open_poll(incident: Incident, hospitals: Sequence[Hospital]) -> None:
    """Their screens sound for as long as an answer is awaited: see feeds.py."""
    incident.polls.update(open=False)
    poll, question = incident.polls.create(), f"{summary(incident)} {ASKING}".strip()
    for hospital in (each for each in hospitals if not each.closed):
        poll.answers.create(hospital=hospital)
        tell(ed_staff(hospital), incident, question)


@transaction.atomic
def poll_again(*, actor: User, incident: Incident, hospitals: Sequence[Hospital] = ()) -> Incident:
    """The same hospitals by default. Earlier answers stay with their own poll, and count no longer."""
    require(actor, DISPATCH)
    incident = lock(incident, Incident.State.ACTIVE)
    asked = list(dict.fromkeys(hospitals)) or [each.hospital for each in selectors.latest_answers(incident)]
    open_poll(incident, asked)
    settle(f"silent:{incident.pk}")
    log(actor, incident, "polled", f"Polled again: {', '.join(each.name for each in asked if not each.closed)}.")
    return incident


@transaction.atomic
def answer(
    *,
    actor: User,
    incident: Incident,
    hospital: Hospital,
    immediate: int,
    delayed: int,
    minor: int,
    poll: int | None = None,
) -> Answer:
    """In all, counting patients already sent. `poll` guards against answering one that has been replaced."""
    require_voice(actor, hospital)
    places = {"immediate": immediate, "delayed": delayed, "minor": minor}
    check_counts(places)
    incident = lock(incident, Incident.State.ACTIVE)
    latest = incident.polls.latest("pk")
    if poll not in (None, latest.pk):
        raise Conflict("A new poll has replaced that one. Answer the new one.")
    # A hospital outside the area may offer places too.
    mine = latest.answers.filter(hospital=hospital).first() or Answer(poll=latest, hospital=hospital)
    if (was := mine.places) != places:
        mine.immediate, mine.delayed, mine.minor, mine.answered_at = (
            immediate,
            delayed,
            minor,
            mine.answered_at or timezone.now(),
        )
        mine.save()
        text = f"{hospital.name} {'now ' * bool(was)}offers: {in_words(places)}."
        log(actor, incident, "answered", text, was=in_words(was) if was else "")
    if not selectors.awaited_answers().filter(poll=latest).exists():
        settle(f"silent:{incident.pk}")
    return mine


def require_voice(user: User, hospital: Hospital) -> None:
    require(user, DISPATCH | {Role.ED_STAFF})
    if user.is_ed_staff and user.organization_id != hospital.pk:
        raise PermissionDenied("This is for that hospital's own staff, dispatchers and EMS staff.")


def phone_numbers() -> dict[int, str]:
    return dict(HospitalContacts.objects.exclude(ed_phone="").values_list("hospital", "ed_phone"))


def chase() -> None:
    """Page each silent hospital again, and tell dispatch whom to phone."""
    wait = timedelta(minutes=current_county().med_alerts.poll_minutes)
    due = Poll.objects.filter(open=True, chased=False, opened_at__lte=timezone.now() - wait)
    for poll in due.select_related("incident"):
        with transaction.atomic():
            if not due.filter(pk=poll.pk).update(chased=True):
                continue
            silent, numbers = [each.hospital for each in selectors.awaited_answers().filter(poll=poll)], phone_numbers()
            for hospital in silent:
                tell(ed_staff(hospital), poll.incident, f"NO ANSWER YET from {hospital.name}. {ASKING}")
            if silent:
                whom = "; ".join(f"{each.name} {numbers.get(each.pk, '')}".strip() for each in silent)
                alarm = f"silent:{poll.incident_id}"
                tell(dispatchers(), poll.incident, f"No answer. Phone: {whom}.", alarm=alarm, shared=True)
                log(None, poll.incident, "chased", f"No answer yet from: {', '.join(each.name for each in silent)}.")
