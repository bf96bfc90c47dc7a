"""Diversion, and a county's other statuses beside open and closed.

Every change first locks every hospital, so that two hospitals diverting at once are counted one after the other.
Lapses and suspensions are due times in rows: a restart loses none.
"""

from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, PEOPLE, require
from edstatus.accounts.selectors import ed_staff, with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.core.prepared import whether
from edstatus.county.schema import County
from edstatus.county.selectors import current_county
from edstatus.county.statuses import StatusKind
from edstatus.hospitals import selectors
from edstatus.hospitals.models import Hospital, Spell, Suspension
from edstatus.hospitals.services.common import alarm_hospital, lock, page_field, redraw
from edstatus.inbox.services import page, sentence
from edstatus.oncall import escalation
from notifications.services import settle

End = Spell.End
# Two people who press the same button within this time mean one thing.
SAME_PRESS = timedelta(minutes=1)


@transaction.atomic
def set_status(*, actor: User, hospital: Hospital, status: str) -> Spell:
    """Begin it, renew it, or ask for it if it needs approval."""
    selectors.require_access(actor, hospital)
    county, hospital = _take_turn(hospital)
    kind = _kind(county, status)
    if kind.set_by == "ems":
        require(actor, EMS)
    _check_allowed(county, hospital, kind)
    current, asked = _spells_of(hospital, kind.key)
    if current and current.began_at and (not current.lapses_at or timezone.now() - current.began_at < SAME_PRESS):
        return current
    spell = asked or Spell.objects.create(hospital=hospital, status=kind.key, label=kind.label, asked_by=actor)
    if actor.is_ems or not kind.needs_approval:
        return _begin(actor, spell, hospital, kind)
    if not asked:
        record(actor, "status.requested", hospital, after={"status": kind.label})
        text = f"{hospital.name} asks for {kind.label}. Nothing changes until you approve."
        escalation.begin("status_request", text, alarm=_asked_alarm(spell))
        redraw(hospital)
    return spell


@transaction.atomic
def approve(*, actor: User, spell: Spell) -> Spell:
    county, hospital = _take_request(actor, spell)
    kind = _kind(county, spell.status)
    _check_allowed(county, hospital, kind)
    return _begin(actor, spell, hospital, kind)


@transaction.atomic
def deny(*, actor: User, spell: Spell, reason: str) -> Spell:
    reason = one_line("reason", reason, limit=200, missing="Give the reason.")
    _, hospital = _take_request(actor, spell)
    _end(actor, spell, End.DENIED, reason=reason)
    _tell_hospital(spell, f"{spell.label} DENIED for {hospital.name}. {sentence(reason)}")
    return spell


@transaction.atomic
def clear_status(*, actor: User, hospital: Hospital, status: str) -> Spell:
    """End it, and withdraw any request for it."""
    selectors.require_access(actor, hospital)
    county, hospital = _take_turn(hospital)
    kind = _kind(county, status)
    if kind.set_by == "ems":
        require(actor, EMS)
    current, asked = _spells_of(hospital, kind.key)
    if (spell := current or asked) is None:
        raise Conflict(f"{kind.label} is not set at {hospital.name}. It has lapsed, or someone has cleared it.")
    if asked:
        _end(actor, asked, End.WITHDRAWN)
    if current:
        _end(actor, current, End.CLEARED)
        page_field(hospital, f"{kind.label} has ended.")
        if actor.is_ems:
            _tell_hospital(current, f"EMS staff have ended {kind.label} at {hospital.name}.")
    return spell


@whether
def _any_unended() -> QuerySet[Spell]:
    return selectors.unended_spells()


def sweep() -> None:
    county = current_county()
    if not (county.statuses or _any_unended()):
        return
    for spell in selectors.unended_spells():
        if _is_due(county, spell):
            with transaction.atomic():
                county, hospital = _take_turn(spell.hospital)
                spell.refresh_from_db()
                if not spell.ended_at and _is_due(county, spell):
                    _prompt_or_retire(county, spell, hospital)
    for kind in county.statuses:
        if _too_many(kind):  # as when a hospital that has it reopens
            with transaction.atomic():
                _lock_all()
                _suspend_if_too_many(kind)
    over = Suspension.objects.filter(ends_at__lte=timezone.now(), end_told=False)
    for suspension in over.all() if county.statuses else ():
        with transaction.atomic():
            if over.filter(pk=suspension.pk).update(end_told=True):
                _tell_everyone(f"{suspension.label} is no longer suspended. A hospital may set it again.")


def _begin(actor: User, spell: Spell, hospital: Hospital, kind: StatusKind) -> Spell:
    now, (current, _) = timezone.now(), _spells_of(hospital, kind.key)
    if current:
        _end(actor, current, End.RENEWED, at=now)
    spell.began_at, spell.lapses_at = now, now + timedelta(minutes=kind.lapses_minutes) if kind.lapses_minutes else None
    spell.save()
    record(actor, "status.set", hospital, after={"status": kind.label, "lapses_at": spell.lapses_at})
    escalation.end(_asked_alarm(spell))
    settle(_hospital_alarm(spell))
    redraw(hospital)
    if _suspend_if_too_many(kind):
        spell.refresh_from_db()
        return spell
    page_field(hospital)
    if actor.is_ems:
        _tell_hospital(spell, f"EMS staff have set {kind.label} at {hospital.name}. The ED is still open.")
    return spell


def _end(actor: User | None, spell: Spell, ending: Spell.End, *, at: datetime | None = None, reason: str = "") -> None:
    spell.ended_at, spell.ending = at or timezone.now(), ending
    spell.save()
    after = {"reason": reason} if reason else {}
    record(actor, f"status.{ending}", spell.hospital, before={"status": spell.label}, after=after)
    escalation.end(_asked_alarm(spell))
    if spell.began_at:
        settle(_hospital_alarm(spell))
    redraw(spell.hospital)


def _lapse(spell: Spell, hospital: Hospital) -> None:
    _end(None, spell, End.LAPSED, at=spell.lapses_at)
    if not hospital.closed:
        page_field(hospital, f"{spell.label} has lapsed.")
        link = reverse("desk", args=[hospital.slug])
        page(ed_staff(hospital), "status", f"{spell.label} at {hospital.name} has lapsed.", link=link)


def _is_due(county: County, spell: Spell) -> bool:
    if _is_retired(county, spell):
        return True
    notice = timedelta(minutes=0 if spell.prompted else county.status_kinds[spell.status].prompt_minutes)
    return spell.lapses_at is not None and spell.lapses_at - notice <= timezone.now()


def _is_retired(county: County, spell: Spell) -> bool:
    slug = spell.hospital.slug
    return spell.status not in county.status_kinds or slug not in county.by_slug or slug in county.special_purpose


def _prompt_or_retire(county: County, spell: Spell, hospital: Hospital) -> None:
    if _is_retired(county, spell):
        _end(None, spell, End.RETIRED)
    elif spell.lapses_at:
        spell.prompted = True
        spell.save()
        text = f"{spell.label} at {hospital.name} lapses at {county.clock(spell.lapses_at)}. Renew it, or let it end."
        if not hospital.closed:
            alarm_hospital(hospital, "status_lapsing", text, alarm=_hospital_alarm(spell))
        redraw(hospital)


def _too_many(kind: StatusKind) -> bool:
    """A closed hospital takes nobody whatever its status, so it is not counted."""
    held = selectors.spells_in_force().filter(status=kind.key, hospital__closure=None, hospital__active=True)
    return kind.suspended is not None and held.count() >= kind.suspended.at_hospitals


def _suspend_if_too_many(kind: StatusKind) -> bool:
    if kind.suspended is None or not _too_many(kind):
        return False
    now, names = timezone.now(), []
    until = now + timedelta(minutes=kind.suspended.minutes)
    Suspension.objects.create(status=kind.key, label=kind.label, began_at=now, ends_at=until)
    for spell in selectors.unended_spells().filter(status=kind.key).exclude(lapses_at__lte=now):
        _end(None, spell, End.SUSPENDED, at=now)
        if spell.began_at:
            names.append(spell.hospital.name)
            page_field(spell.hospital, f"{kind.label} has ended.")  # in place of any unsent page that says otherwise
    record(None, "status.suspension", kind.label, after={"until": until, "hospitals": ", ".join(names)})
    news = f"{kind.label} is SUSPENDED until {current_county().clock(until)}, and has ended at every hospital"
    _tell_everyone(f"{news}: {', '.join(names)}.", urgent=True)
    return True


def _check_allowed(county: County, hospital: Hospital, kind: StatusKind) -> None:
    if hospital.slug in county.special_purpose:
        raise Conflict(f"{hospital.name} is not an emergency department, so it has no statuses.")
    if hospital.closed:
        raise Conflict(f"{hospital.name} is closed, so no ambulance is sent there.")
    if suspension := selectors.suspensions().filter(status=kind.key).first():
        raise Conflict(
            f"{kind.label} is suspended until {county.clock(suspension.ends_at)}: too many hospitals had it."
        )


def _kind(county: County, status: str) -> StatusKind:
    if not county.statuses:
        raise ValidationError({"status": f"In {county.name} a hospital is open or closed. There is no other status."})
    return county.status_kinds[one_of("status", status, county.status_kinds, missing="Choose the status.")]


def _spells_of(hospital: Hospital, status: str) -> tuple[Spell | None, Spell | None]:
    """The one in force, and the one asked for."""
    spells = {bool(each.began_at): each for each in selectors.unended_spells().filter(hospital=hospital, status=status)}
    return spells.get(True), spells.get(False)


def _lock_all() -> None:
    list(Hospital.objects.select_for_update(no_key=True, of=["self"]).order_by("pk"))


def _take_turn(hospital: Hospital) -> tuple[County, Hospital]:
    """Lock, and end what has lapsed there."""
    _lock_all()
    hospital = lock(hospital.pk)
    for spell in selectors.unended_spells().filter(hospital=hospital, lapses_at__lte=timezone.now()):
        _lapse(spell, hospital)
    return current_county(), hospital


def _take_request(actor: User, spell: Spell) -> tuple[County, Hospital]:
    require(actor, EMS)
    taken = _take_turn(spell.hospital)
    spell.refresh_from_db()
    if spell.state != "requested":
        raise Conflict(f"This request has already been {'approved' if spell.began_at else spell.ending}.")
    return taken


def _tell_hospital(spell: Spell, text: str) -> None:
    alarm_hospital(spell.hospital, "status_answer", text, alarm=_hospital_alarm(spell))


def _tell_everyone(text: str, *, urgent: bool = False) -> None:
    page(with_role(PEOPLE), "status", text, urgent=urgent, link=reverse("board"))
    for hospital in selectors.hospitals():
        redraw(hospital)


def _asked_alarm(spell: Spell) -> str:
    return f"status-asked:{spell.pk}"


def _hospital_alarm(spell: Spell) -> str:
    return f"status-news:{spell.hospital_id}:{spell.status}"
