"""Declaring, leading, ending and closing an incident (VII.C, and VII.D.1, 2 and 12 to 14)."""

from collections import Counter
from collections.abc import Collection, Mapping
from datetime import timedelta
from statistics import mean
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from destinations.medalerts import likeness, selectors
from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.services import polls, vehicles
from destinations.medalerts.services.common import check_counts, in_words, lock, log, tell
from destinations.medalerts.services.headcount import add_patients
from destinations.transports.models import Routing
from destinations.transports.roads import travel_minutes
from destinations.transports.services.common import lock_routing
from destinations.transports.services.routing import set_routing
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, DISPATCH, EMS, PEOPLE, Role, require
from edstatus.accounts.selectors import dispatchers, on_call_staff, with_role
from edstatus.core.errors import Conflict, one_line, one_of
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.inbox.services import raise_alarm, sentence
from edstatus.oncall.models import Contact
from edstatus.oncall.services import contact_on_call
from notifications.services import settle

State = Incident.State

AREAS = ("county", "metro", "reach")
AT_SCENES = {Role.CREW, Role.SUPERVISOR}


class AlreadyDeclared(Conflict):
    """An active incident, which the user has not been shown, may be the same one."""


def doubts(*, patients: Mapping[str, int], location: Point | None = None, **details: Any) -> list[str]:
    """Takes what `declare` does. Nothing is refused for these: the first count is often wrong."""
    draft = Incident(**{name: details[name] for name in ("title", "drill", "overload") if name in details})
    likeness.place(draft, location)
    return too_few(patients=patients, **details) + likeness.queries(draft)


def too_few(*, patients: Mapping[str, int], hazmat: bool = False, overload: bool = False, **details: Any) -> list[str]:
    count, least = sum(patients.values()), current_county().med_alerts.least_patients
    if count >= least or hazmat or overload:
        return []
    return [f"A Med-Alert is for {least} or more patients, or hazardous materials. This has {count}."]


def declare(
    *,
    actor: User,
    title: str,
    patients: Mapping[str, int],
    hazmat: bool = False,
    drill: bool = False,
    overload: bool = False,
    trauma: bool | None = None,
    location: Point | None = None,
    area: str = "county",
    distinct_from: Collection[int] | None = None,
) -> Incident:
    """Given `distinct_from`, it is refused while any other active incident may be the same one."""
    require(actor, EMS if overload else DECIDERS)
    title = one_line("title", title, limit=100, missing="Say what has happened, and where.")
    check_counts(patients)
    one_of("area", area, AREAS, missing="Choose the area.")
    incident = Incident(title=title, hazmat=hazmat, drill=drill, overload=overload, area=area, declared_by=actor)
    incident.distinct_from = sorted(distinct_from or ())
    incident.trauma = not hazmat if trauma is None else trauma
    incident.scene_lead = actor if actor.role in AT_SCENES else None
    _locate(incident, location)  # it may wait on the road server, so before any lock
    with transaction.atomic():
        routing = lock_routing()
        if distinct_from is not None and (queries := likeness.queries(incident)):
            raise AlreadyDeclared(" ".join(queries))
        _open(actor, incident, patients)
        if overload and not drill and not routing.centralized:
            set_routing(actor=actor, mode=Routing.Mode.CENTRALIZED, reason=title)
    return incident


def join(
    *,
    actor: User,
    incident: Incident,
    patients: Mapping[str, int] | None = None,
    hazmat: bool = False,
    location: Point | None = None,
) -> Incident:
    """In place of declaring it again. It gains what it lacked: a lead, a count, a location or word of a hazard."""
    require(actor, DECIDERS)
    check_counts(counts := patients or {})
    seen = Incident()
    if location:
        _locate(seen, location)
    with transaction.atomic():
        lock_routing()
        incident = lock(incident, State.ACTIVE, follow=True)
        if incident.overload:
            raise Conflict("A system overload has no scene to join.")
        was, said = _described(incident), [f"{actor} has joined."]
        if incident.scene_lead is None and actor.role in AT_SCENES:
            incident.scene_lead = actor
            said = [f"{actor} has joined, and is the scene lead."]
        if any(counts.values()):
            said.append(_second_count(actor, incident, counts))
        incident.hazmat |= hazmat
        if location and not incident.scene:
            incident.move_to(seen)
        log(actor, incident, "joined", " ".join(said))
        _save_news(actor, incident, was)
    return incident


def follow_routing(actor: User | None, routing: Routing, **kwargs: Any) -> None:
    """Centralized routing is reserved for a Med-Alert (III.A.3), so it opens one, and takes that one with it."""
    if not routing.centralized:
        for incident in selectors.real_and_active().filter(overload=True):
            _end(actor, lock(incident), "Centralized routing has ended.")
    elif actor and not selectors.real_and_active().exists():
        incident = Incident(title=f"System overload: {routing.reason}"[:100], overload=True, declared_by=actor)
        _open(actor, incident, {})


@transaction.atomic
def report_from_hospital(*, actor: User, text: str) -> Contact:
    """Patients often reach a door before any notice does."""
    require(actor, {Role.ED_STAFF})
    text = one_line("text", text, limit=400, missing="Say what you are seeing.")
    contact = contact_on_call(actor=actor, text=f"POSSIBLE MED-ALERT. {text}", urgent=True)
    news = f"POSSIBLE MED-ALERT, from {actor.organization}: {sentence(text)}"
    raise_alarm(
        with_role({Role.DISPATCHER}), "med_alert", news, alarm=f"possible:{contact.pk}", link=reverse("declare")
    )
    return contact


def update(*, actor: User, incident: Incident, **changes: Any) -> Incident:
    """Change any of `title`, `hazmat` and `location`. Hospitals are paged, since each changes how they prepare."""
    selectors.require_runs(actor, incident)
    if location := changes.get("location"):
        _locate(incident, location)
    with transaction.atomic():
        lock_routing()
        current = lock(incident, State.ACTIVE)
        was = _described(current)
        current.title = one_line("title", changes.get("title", current.title), limit=100)
        current.hazmat = changes.get("hazmat", current.hazmat)
        if location:
            current.move_to(incident)
        _save_news(actor, current, was)
    return current


@transaction.atomic
def hand_over(*, actor: User, incident: Incident, **leaders: Any) -> Incident:
    """Change any of `scene_lead`, `commander` and `commander_name`. Anyone at the scene may take a vacant lead."""
    require(actor, DECIDERS)
    incident = lock(incident, State.ACTIVE)
    stepping_up = incident.scene_lead is None and leaders == {"scene_lead": actor}
    own_command = actor == incident.commander and leaders.get("scene_lead", incident.scene_lead) == incident.scene_lead
    if not (stepping_up or own_command):
        selectors.require_runs(actor, incident)
    was, before = _leaders(incident), {incident.scene_lead, incident.commander}
    for post in ("scene_lead", "commander"):
        if (person := leaders.get(post)) and not (person.is_active and person.role in DECIDERS):
            raise ValidationError({post: "Choose one of the field personnel or EMS staff."})
        setattr(incident, post, leaders.get(post, getattr(incident, post)))
    name = leaders.get("commander_name", incident.commander_name)
    incident.commander_name = "" if incident.commander else one_line("commander_name", name, limit=100, missing=None)
    incident.save()
    if _leaders(incident) != was:
        log(actor, incident, "handed_over", _leaders(incident), was=was)
        concerned = {each for each in (*before, incident.scene_lead, incident.commander) if each and each != actor}
        tell(concerned, incident, _leaders(incident), alarm=f"leaders:{incident.pk}")
    return incident


@transaction.atomic
def post_message(*, actor: User, incident: Incident, text: str, page_hospitals: bool = False) -> Incident:
    require(actor, PEOPLE)
    lock_routing()
    incident = lock(incident, follow=True)
    text = one_line("text", text, limit=500, missing="Write the message.")
    if page_hospitals:
        selectors.require_runs(actor, incident)
        tell(selectors.hospital_staff(incident), incident, sentence(text), alarm=f"news:{incident.pk}")
    log(actor, incident, "message", text, message=True)
    return incident


@transaction.atomic
def end(*, actor: User, incident: Incident) -> Incident:
    """The scene is clear. Hospitals go on entering patients."""
    routing = lock_routing()
    incident = lock(incident, State.ACTIVE)
    selectors.require_runs(actor, incident)
    if incident.overload and not actor.is_ems:
        raise PermissionDenied("A system overload goes with centralized routing, so only EMS staff end it.")
    left = sum(each.stage == "at_scene" for each in Patient.objects.filter(incident=incident))
    _end(actor, incident, f"{left} still shown at the scene, and not transported." if left else "")
    review_routing(actor, incident, routing)
    return incident


def review_routing(actor: User, incident: Incident, routing: Routing) -> None:
    """After an incident has stopped being active."""
    if routing.centralized and not incident.drill and not selectors.real_and_active().exists():
        if incident.overload:
            set_routing(actor=actor, mode=Routing.Mode.NORMAL, reason="The system overload has ended")
        else:
            text = "The last Med-Alert has ended, and centralized routing is still in force. Cancel it if you can."
            raise_alarm(on_call_staff(), "routing", text, alarm="routing-left-on", link=reverse("routing"))


@transaction.atomic
def close(*, actor: User, incident: Incident, reason: str = "") -> Incident:
    require(actor, DISPATCH)
    incident, hours = lock(incident, State.ENDED), current_county().med_alerts.close_after_hours
    early = f"It ended less than {hours} hours ago. Say why it should close now." if is_early(incident) else None
    reason = one_line("reason", reason, limit=200, missing=early)
    incident.state, incident.closed_at = State.CLOSED, timezone.now()
    incident.save()
    log(actor, incident, "closed", f"Closed. {reason}".strip(), was=State.ENDED)
    return incident


def is_early(incident: Incident) -> bool:
    wait = timedelta(hours=current_county().med_alerts.close_after_hours)
    return incident.ended_at is None or timezone.now() < incident.ended_at + wait


def remind_to_close() -> None:
    now, hours = timezone.now(), current_county().med_alerts.close_after_hours
    not_today = Q(reminded_at=None) | Q(reminded_at__lte=now - timedelta(days=1))
    due = Incident.objects.filter(not_today, state=State.ENDED, ended_at__lte=now - timedelta(hours=hours))
    for incident in due:
        with transaction.atomic():
            if due.filter(pk=incident.pk).update(reminded_at=now):
                tell(dispatchers(), incident, f"It ended over {hours} hours ago. Close it.", urgent=False)


def _open(actor: User, incident: Incident, patients: Mapping[str, int]) -> None:
    incident.save()
    add_patients(incident, patients)
    log(actor, incident, "declared", f"Declared. {_described(incident)} Patients: {in_words(patients)}.")
    polls.open_poll(incident, area := polls.in_area(incident))
    if closed := [each.name for each in area if each.closed]:
        log(actor, incident, "hospital_closed", f"CLOSED, and so not polled: {', '.join(closed)}.")
    others = (each for each in selectors.leaders(incident) if each != actor)
    tell(
        others,
        incident,
        f"{polls.summary(incident)} Declared by {actor}.".lstrip(),
        alarm=f"declared:{incident.pk}",
        topic="med_alert",
    )


def stand_down(incident: Incident) -> None:
    """It is no longer active, so nothing of it waits for an answer or holds a place."""
    incident.ended_at = incident.ended_at or timezone.now()
    incident.save()
    incident.polls.update(open=False)
    Patient.objects.filter(incident=incident, registered_at=None).update(hospital=None)
    settle(*(f"{name}:{incident.pk}" for name in ("declared", "leaders", "silent", "count", "places")))


def still_active(incident: Incident) -> str:
    """What must go with any news that an incident is over, lest it be taken for another."""
    others = selectors.incidents().filter(state=State.ACTIVE, drill=incident.drill, overload=False)
    names = [each.named for each in others.exclude(pk=incident.pk).reverse()]
    return f"STILL ACTIVE: {', '.join(names)}." if names else ""


def _end(actor: User | None, incident: Incident, note: str) -> None:
    incident.state = State.ENDED
    stand_down(incident)
    log(actor, incident, "ended", f"Ended. {note}".strip(), was=State.ACTIVE)
    if incident.overload:
        news = "Ended."
    elif likeness.alike(incident):
        news = "This record has ended, but it may be a duplicate: go on expecting patients."
    else:
        news = "Ended: the scene is clear. Go on registering patients as they arrive."
    everyone = [*selectors.hospital_staff(incident), *selectors.leaders(incident)]
    tell(everyone, incident, f"{news} {still_active(incident)}".strip(), topic="med_alert")


def _second_count(actor: User, incident: Incident, counts: Mapping[str, int]) -> str:
    """Two counts of one scene are never added. The scene lead judges between them."""
    standing = Counter(incident.patients.filter(walk_in=False).values_list("acuity", flat=True))
    if not standing:
        add_patients(incident, counts)
        tell(selectors.hospital_staff(incident), incident, f"Update. {polls.summary(incident)}")
        return f"Patients: {in_words(counts)}."
    if +Counter(counts) != standing:
        lead = [incident.scene_lead] if incident.scene_lead else dispatchers()
        text = f"{actor} counts {in_words(counts)}. The record has {in_words(standing)}. Recount if it is wrong."
        tell([each for each in lead if each != actor], incident, text, alarm=f"count:{incident.pk}", shared=True)
    return f"Their count, which is not added: {in_words(counts)}."


def _save_news(actor: User, incident: Incident, was: str) -> None:
    incident.save()
    if (now := _described(incident)) != was:
        log(actor, incident, "updated", f"Now: {now}", was=was)
        tell(selectors.hospital_staff(incident), incident, f"Update. {now}", alarm=f"news:{incident.pk}")
        vehicles.restate_loads(actor, incident)
        if incident.area == "reach":
            polls.ask_too(actor, incident, polls.in_area(incident))


def _locate(incident: Incident, location: Point | None) -> None:
    """With no location, travel is reckoned from the middle of the metro hospitals."""
    county = current_county()
    central = [each for each in county.hospitals if each.metro] or list(county.hospitals)
    middle = Point(latitude=mean(each.latitude for each in central), longitude=mean(each.longitude for each in central))
    minutes, incident.travel = travel_minutes(county, location or middle, air=False)
    incident.minutes = {slug: minutes[slug] for slug in county.by_slug}  # a neighbour is in no poll or plan
    likeness.place(incident, location)


def _described(incident: Incident) -> str:
    where = f" Scene {incident.scene}." if incident.scene else ""
    return f"{sentence(incident.title)}{where}{' HAZARDOUS MATERIALS.' * incident.hazmat}"


def _leaders(incident: Incident) -> str:
    commander = incident.commander or incident.commander_name or "nobody"
    return f"Scene lead: {incident.scene_lead or 'nobody'}. Incident commander: {commander}."
