"""The bed poll (VII.D.2 to 5)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from destinations.medalerts import selectors, sharing
from destinations.medalerts.models import Answer, Incident, Poll
from destinations.medalerts.services.common import check_counts, check_department, in_words, lock, log, tell
from destinations.transports.models import HospitalContacts
from destinations.transports.services.common import lock_routing
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH, Role, require
from edstatus.accounts.selectors import dispatchers, ed_staff
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import is_open
from notifications.services import settle

ASKING = "How many can you take? Answer in the portal now."


def summary(incident: Incident) -> str:
    counts = Counter(each.acuity for each in incident.patients.all())
    patients = "" if incident.overload else f"Patients: {in_words(counts)}."
    return f"{'HAZMAT. ' * incident.hazmat}{patients}".strip()


def open_poll(incident: Incident, hospitals: Sequence[Hospital]) -> None:
    """Their screens sound for as long as an answer is awaited: see feeds.py."""
    incident.polls.update(open=False)
    incident.polls.create()
    ask(incident, hospitals)


def ask(incident: Incident, hospitals: Iterable[Hospital], news: str = "") -> list[Hospital]:
    """Add to the latest poll those that are open and not yet in it, and return them. The caller holds the lock."""
    poll = incident.polls.latest("pk")
    polled = poll.answers.filter(void=False).values("hospital")
    wanted = selectors.departments().filter(pk__in=[each.pk for each in hospitals], closure=None).exclude(pk__in=polled)
    if asked := list(wanted):
        question, others = f"{news} {summary(incident)} {ASKING}", sharing.claims_around(incident)
        for hospital in asked:
            text = " ".join(f"{question} {sharing.reminder(others[hospital.pk])}".split())
            tell(ed_staff(hospital), incident, text, key=f"poll:{poll.answers.create(hospital=hospital).pk}")
        Poll.objects.filter(pk=poll.pk).update(chased=False)
    return asked


def ask_too(actor: User | None, incident: Incident, hospitals: Iterable[Hospital]) -> None:
    """No hospital is counted on without being asked."""
    if asked := ask(incident, hospitals):
        log(actor, incident, "polled", f"Also polled: {', '.join(each.name for each in asked)}.")


def in_area(incident: Incident) -> list[Hospital]:
    """The hospitals to poll, with the closed ones. The whole county, if none in its area is open."""
    county, everywhere = current_county(), list(selectors.departments())
    chosen = {
        "metro": [each for each in everywhere if county.by_slug[each.slug].metro],
        "reach": [each for each in everywhere if incident.minutes.get(each.slug, 0) <= county.med_alerts.reach_minutes],
    }.get(incident.area, everywhere)
    return chosen if any(not each.closed for each in chosen) else everywhere


@transaction.atomic
def poll_again(*, actor: User, incident: Incident, hospitals: Sequence[Hospital] = ()) -> Incident:
    """The same hospitals by default. Earlier answers stay with their own poll, and count no longer."""
    require(actor, DISPATCH)
    for hospital in hospitals:
        check_department(hospital, "hospitals")
    incident = lock(incident, Incident.State.ACTIVE)
    open_poll(incident, hospitals or [each.hospital for each in selectors.latest_answers(incident)])
    settle(f"silent:{incident.pk}")
    asked = ", ".join(each.hospital.name for each in selectors.latest_answers(incident))
    log(actor, incident, "polled", f"Polled again: {asked or 'no hospital is open'}.")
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
    seen: Mapping[str, int] | None = None,
) -> Answer:
    """In all, counting patients already sent by this and other incidents.

    `poll` guards against answering one that has been replaced. `seen` is the answer that the caller was shown, empty
    for none, and guards against replacing a colleague's unawares.
    """
    require_voice(actor, hospital)
    places = {"immediate": immediate, "delayed": delayed, "minor": minor}
    check_counts(places)
    check_department(hospital)
    lock_routing()
    asked, incident = incident, lock(incident, Incident.State.ACTIVE, follow=True)
    if poll not in (None, asked.polls.latest("pk").pk):
        raise Conflict("A new poll has replaced that one. Check your figures, and send them again.")
    if not is_open(hospital):
        raise Conflict(f"{hospital.name} is CLOSED, so it can offer no places. It is asked again when it reopens.")
    latest, now = incident.polls.latest("pk"), timezone.now()
    # A hospital outside the area may offer places too.
    mine = latest.answers.filter(hospital=hospital, void=False).first()
    mine = mine or Answer(poll=latest, hospital=hospital, asked_at=latest.opened_at)
    if (was := mine.places) != places:
        if was and seen not in (None, was):
            raise Conflict(f"A colleague has just answered: {in_words(was)}. To replace that, send yours again.")
        mine.immediate, mine.delayed, mine.minor = immediate, delayed, minor
        mine.answered_at, mine.revised_at = mine.answered_at or now, now
        mine.save()
        text = f"{hospital.name} {'now ' * bool(was)}offers: {in_words(places)}."
        log(actor, incident, "answered", text, was=in_words(was) if was else "")
    settle_if_answered(incident)
    return mine


def settle_if_answered(incident: Incident) -> None:
    if not selectors.awaited_answers().filter(poll__incident=incident).exists():
        settle(f"silent:{incident.pk}")


def require_voice(user: User, hospital: Hospital) -> None:
    require(user, DISPATCH | {Role.ED_STAFF})
    if user.is_ed_staff and user.organization_id != hospital.pk:
        raise PermissionDenied("This is for that hospital's own staff, dispatchers and EMS staff.")


def phone_numbers() -> dict[int, str]:
    return dict(HospitalContacts.objects.exclude(ed_phone="").values_list("hospital", "ed_phone"))


def chase() -> None:
    """Page each silent hospital again, and tell dispatch whom to phone."""
    long_ago = timezone.now() - timedelta(minutes=current_county().med_alerts.poll_minutes)
    for poll in Poll.objects.filter(open=True, chased=False, opened_at__lte=long_ago):
        with transaction.atomic():
            incident = Incident.objects.select_for_update(no_key=True).get(pk=poll.incident_id)
            waiting = list(selectors.awaited_answers().filter(poll=poll, chased=False))
            # One that was asked late, on reopening, gets its full time.
            due = [each for each in waiting if each.asked_at <= long_ago]
            Answer.objects.filter(pk__in=[each.pk for each in due]).update(chased=True)
            if due == waiting:
                Poll.objects.filter(pk=poll.pk).update(chased=True)
            if due:
                _page_again(incident, [each.hospital for each in due])


def _page_again(incident: Incident, silent: Sequence[Hospital]) -> None:
    numbers = phone_numbers()
    for hospital in silent:
        tell(ed_staff(hospital), incident, f"NO ANSWER YET from {hospital.name}. {ASKING}")
    whom = "; ".join(f"{each.name} {numbers.get(each.pk, '')}".strip() for each in silent)
    tell(dispatchers(), incident, f"No answer. Phone: {whom}.", alarm=f"silent:{incident.pk}", shared=True)
    log(None, incident, "chased", f"No answer yet from: {', '.join(each.name for each in silent)}.")
