"""Disaster closure (VIII; Appendix 3, III.G). A hospital asks; only EMS staff close or lift (II.E)."""

from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, REPORTERS, Roles, require
from edstatus.accounts.selectors import on_call_staff
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.core.prepared import whether
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Closure, Hospital
from edstatus.hospitals.selectors import require_access
from edstatus.hospitals.services import reminders
from edstatus.hospitals.services.common import alarm_hospital, alarm_on_call, lock, page_field, redraw
from edstatus.hospitals.signals import hospital_closed, hospital_reopened
from edstatus.inbox.services import page, sentence
from edstatus.oncall import escalation
from notifications.services import settle

State = Closure.State

STANDS = {
    State.REQUESTED: "This request has not been approved, so the hospital is open.",
    State.WITHDRAWN: "This request has been withdrawn.",
    State.DENIED: "This request has already been denied.",
    State.APPROVED: "This closure has already been approved, and the hospital is closed.",
    State.LIFTED: "This closure has already been lifted.",
}


@transaction.atomic
def request_closure(*, actor: User, hospital: Hospital, reason: str) -> Closure:
    require_access(actor, hospital)
    reason = _reason(reason)
    hospital = lock(hospital.pk)
    if standing := hospital.closures.filter(state__in=Closure.UNFINISHED).first():
        raise Conflict(STANDS[State.APPROVED] if standing == hospital.closure else "A request is already waiting.")
    closure = Closure.objects.create(hospital=hospital, reason=reason, requested_by=actor)
    record(actor, "closure.requested", hospital, after={"closure": State.REQUESTED, "reason": reason})
    _ask_on_call(closure)
    settle(_hospital_alarm(closure))
    redraw(hospital)
    return closure


@transaction.atomic
def close_hospital(*, actor: User, hospital: Hospital, reason: str, cdph_notified: bool) -> Closure:
    """Close with no request. If one is waiting, this approves it, with the reason given here."""
    require(actor, EMS)
    reason = _reason(reason)
    hospital = lock(hospital.pk)
    closure = hospital.closures.filter(state__in=Closure.UNFINISHED).first()
    closure = closure or Closure.objects.create(hospital=hospital, reason=reason, requested_by=actor)
    return approve_closure(actor=actor, closure=closure, cdph_notified=cdph_notified, reason=reason)


@transaction.atomic
def approve_closure(*, actor: User, closure: Closure, cdph_notified: bool, reason: str = "") -> Closure:
    """`reason` rewords the hospital's own, which every user will now see."""
    hospital = _take(actor, closure, EMS, State.REQUESTED)
    county = current_county()
    if not cdph_notified:
        raise ValidationError({"cdph_notified": f"Confirm that {county.licensing_authority} has been notified."})
    before = {"status": "open", "closure": closure.state, "reason": closure.reason}
    closure.reason = _reason(reason or closure.reason)
    closure.cdph_notified, closure.reviewed_at, closure.prompted_at = True, timezone.now(), None
    _decide(actor, closure, State.APPROVED)
    hospital.closure = closure
    hospital.save(update_fields=["closure"])
    after = {"status": "closed", "closure": closure.state, "reason": closure.reason, "cdph_notified": True}
    record(actor, "closure.approved", hospital, before=before, after=after)
    page_field(hospital, key=f"closed:{closure.pk}", urgent=True)
    _tell_hospital(closure, f"{hospital.name} is now CLOSED to ambulances, by EMS staff.")
    hospital_closed.send(Hospital, hospital=hospital, actor=actor)
    _tell_colleagues(actor, f"{actor} has closed {hospital.name}: {sentence(closure.reason)}")
    reminders.chase(hospital, county)
    return closure


@transaction.atomic
def deny_closure(*, actor: User, closure: Closure, reason: str) -> Closure:
    hospital = _take(actor, closure, EMS, State.REQUESTED)
    closure.end_reason, closure.ended_at = _reason(reason), timezone.now()
    _decide(actor, closure, State.DENIED)
    after = {"closure": closure.state, "reason": closure.end_reason}
    record(actor, "closure.denied", hospital, before={"closure": State.REQUESTED}, after=after)
    _tell_hospital(closure, f"Closure DENIED: {hospital.name} stays open. {sentence(closure.end_reason)}")
    return closure


@transaction.atomic
def withdraw_closure(*, actor: User, closure: Closure) -> Closure:
    hospital = _take(actor, closure, REPORTERS, State.REQUESTED)
    closure.ended_at = timezone.now()
    _decide(actor, closure, State.WITHDRAWN)
    record(actor, "closure.withdrawn", hospital, before={"closure": State.REQUESTED}, after={"closure": closure.state})
    text = f"{hospital.name} has withdrawn its closure request, and stays open."
    alarm_on_call("closure", text, alarm=_on_call_alarm(closure))
    return closure


@transaction.atomic
def ask_to_reopen(*, actor: User, closure: Closure) -> Closure:
    hospital = _take(actor, closure, REPORTERS, State.APPROVED)
    if closure.ready_at:
        raise Conflict("On-call staff have already been told. If it cannot wait, contact them.")
    closure.ready_at = timezone.now()
    closure.save()
    record(actor, "closure.ready_to_reopen", hospital, before={"ready": False}, after={"ready": True})
    text = f"{hospital.name} is ready to reopen. It stays closed until you lift the closure."
    escalation.begin("closure_request", text, alarm=_on_call_alarm(closure))
    return closure


@transaction.atomic
def keep_closed(*, actor: User, closure: Closure) -> Closure:
    """The answer to a review, or to a hospital that asked to reopen."""
    hospital = _take(actor, closure, EMS, State.APPROVED)
    before = {"reviewed_at": closure.reviewed_at}
    if closure.ready_at:
        _tell_hospital(closure, f"{hospital.name} stays CLOSED: EMS staff have reviewed it and kept the closure.")
    closure.reviewed_at, closure.prompted_at, closure.ready_at = timezone.now(), None, None
    closure.save()
    record(actor, "closure.reviewed", hospital, before=before, after={"reviewed_at": closure.reviewed_at})
    return closure


@transaction.atomic
def lift_closure(*, actor: User, closure: Closure, reason: str) -> Closure:
    hospital = _take(actor, closure, EMS, State.APPROVED)
    closure.state, closure.end_reason, closure.ended_at = State.LIFTED, _reason(reason), timezone.now()
    closure.save()
    # It was not asked for updates while closed, so any lateness counts from now.
    hospital.closure, hospital.due_at = None, max(hospital.due_at, closure.ended_at)
    hospital.save(update_fields=["closure", "due_at"])
    after = {"status": "open", "closure": closure.state, "reason": closure.end_reason}
    record(actor, "closure.lifted", hospital, before={"status": "closed", "closure": State.APPROVED}, after=after)
    settle(f"closed:{hospital.pk}")
    page_field(hospital, "Closure lifted.", key=f"lifted:{closure.pk}", urgent=True)
    _tell_hospital(closure, f"{hospital.name} is OPEN to ambulances again. {sentence(closure.end_reason)}")
    hospital_reopened.send(Hospital, hospital=hospital, actor=actor)
    _tell_colleagues(actor, f"{actor} has reopened {hospital.name}.")
    reminders.chase(hospital, current_county())
    return closure


@whether
def _any_in_hand() -> QuerySet[Closure]:
    return Closure.objects.filter(state__in=[State.REQUESTED, State.APPROVED])


def sweep() -> None:
    """Prompt a review of each closure, and repeat a request that was heard and then forgotten."""
    if not _any_in_hand():
        return
    now, every = timezone.now(), current_county().intervals
    review = Q(state=State.APPROVED, last__lte=now - timedelta(minutes=every.review_closure_minutes))
    undecided = Q(state=State.REQUESTED, last__lte=now - timedelta(minutes=every.tell_on_call_minutes))
    due = Closure.objects.alias(last=Coalesce("prompted_at", "reviewed_at", "requested_at")).filter(review | undecided)
    for closure in due.filter(hospital__active=True):
        with transaction.atomic():
            hospital = lock(closure.hospital_id)
            if not due.filter(pk=closure.pk).update(prompted_at=now):
                continue
            if closure.state == State.REQUESTED:
                if not escalation.under_way(_on_call_alarm(closure)):
                    _ask_on_call(closure)
            else:
                text = f"Review the closure of {hospital.name}: {sentence(closure.reason)} Lift it or keep it."
                alarm_on_call("closure_review", text, alarm=_on_call_alarm(closure))
            redraw(hospital)


def _ask_on_call(closure: Closure) -> None:
    text = f"CLOSURE REQUEST from {closure.hospital.name}: {sentence(closure.reason)} It stays open until you approve."
    escalation.begin("closure_request", text, alarm=_on_call_alarm(closure))


def _tell_colleagues(actor: User, text: str) -> None:
    page(on_call_staff().exclude(pk=actor.pk), "closure", text, urgent=True)


def _take(actor: User, closure: Closure, roles: Roles, expected: Closure.State) -> Hospital:
    """Lock, then look again: of two people acting at once, the second learns what the first did."""
    require(actor, roles)
    require_access(actor, closure.hospital)
    hospital = lock(closure.hospital_id)
    closure.refresh_from_db()
    if closure.state != expected:
        raise Conflict(STANDS[State(closure.state)])
    settle(_on_call_alarm(closure))
    redraw(hospital)
    return hospital


def _decide(actor: User, closure: Closure, state: Closure.State) -> None:
    closure.state, closure.decided_by, closure.decided_at = state, actor, timezone.now()
    closure.save()


def _reason(text: str) -> str:
    return one_line("reason", text, limit=200, missing="Give the reason.")


def _tell_hospital(closure: Closure, text: str) -> None:
    alarm_hospital(closure.hospital, "closure", text, alarm=_hospital_alarm(closure))


def _on_call_alarm(closure: Closure) -> str:
    return f"closure-asked:{closure.hospital_id}"


def _hospital_alarm(closure: Closure) -> str:
    return f"closure-answered:{closure.hospital_id}"
