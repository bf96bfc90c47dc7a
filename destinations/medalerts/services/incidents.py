"""Declaring, leading, ending and closing an incident (VII.C, and VII.D.1, 2 and 12 to 14)."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from statistics import mean
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from destinations.medalerts import selectors
from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.services import polls, scene
from destinations.medalerts.services.common import check_counts, in_words, lock, log, tell
from destinations.transports.models import Routing
from destinations.transports.roads import travel_minutes
from destinations.transports.services.common import lock_routing
from destinations.transports.services.routing import set_routing
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, DISPATCH, EMS, PEOPLE, Role, require
from edstatus.accounts.selectors import dispatchers, on_call_staff, with_role
from edstatus.core.errors import one_line, one_of
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals as all_hospitals
from edstatus.inbox.services import raise_alarm, sentence
from edstatus.oncall.models import Contact
from edstatus.oncall.services import contact_on_call
from notifications.services import settle

State = Incident.State

AREAS = ("county", "metro", "reach")
AT_SCENES = {Role.CREW, Role.SUPERVISOR}


def doubts(*, patients: Mapping[str, int], location: Point | None = None, **details: Any) -> list[str]:
    """Takes what `declare` does. Nothing is refused for these: the first count is often wrong."""
    county, count, found = current_county(), sum(patients.values()), []
    if (
        count < (least := county.med_alerts.least_patients)
        and not details.get("hazmat")
        and not details.get("overload")
    ):
        found.append(f"A Med-Alert is for {least} or more patients, or hazardous materials. This has {count}.")
    if location and not details.get("drill"):
        same_scene = selectors.real_and_active().filter(scene=county.whereabouts(location))
        found += [
            f"{each} is already active near there: {sentence(each.title)} Is this the same one?" for each in same_scene
        ]
    return found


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
) -> Incident:
    require(actor, EMS if overload else DECIDERS)
    title = one_line("title", title, limit=100, missing="Say what has happened, and where.")
    check_counts(patients)
    one_of("area", area, AREAS, missing="Choose the area.")
    incident = Incident(title=title, hazmat=hazmat, drill=drill, overload=overload, declared_by=actor)
    incident.trauma = not hazmat if trauma is None else trauma
    incident.scene_lead = actor if actor.role in AT_SCENES else None
    _locate(incident, location)  # it may wait on the road server, so before any lock
    with transaction.atomic():
        routing = lock_routing()
        _open(actor, incident, patients, area)
        if overload and not drill and not routing.centralized:
            set_routing(actor=actor, mode=Routing.Mode.CENTRALIZED, reason=title)
    return incident


def follow_routing(actor: User | None, routing: Routing, **kwargs: Any) -> None:
    """Centralized routing is reserved for a Med-Alert (III.A.3), so it opens one, and takes that one with it."""
    if not routing.centralized:
        for incident in selectors.real_and_active().filter(overload=True):
            _end(actor, lock(incident), "Centralized routing has ended.")
    elif actor and not selectors.real_and_active().exists():
        incident = Incident(title=f"System overload: {routing.reason}"[:100], overload=True, declared_by=actor)
        _open(actor, incident, {}, "county")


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
        current = lock(incident, State.ACTIVE)
        was = _described(current)
        current.title = one_line("title", changes.get("title", current.title), limit=100)
        current.hazmat = changes.get("hazmat", current.hazmat)
        if location:
            current.scene, current.minutes = incident.scene, incident.minutes
        current.save()
        if _described(current) != was:
            log(actor, current, "updated", f"Now: {_described(current)}", was=was)
            tell(
                selectors.hospital_staff(current), current, f"Update. {_described(current)}", alarm=f"news:{current.pk}"
            )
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
    incident = lock(incident)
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
    if routing.centralized and not incident.drill and not selectors.real_and_active().exists():
        if incident.overload:
            set_routing(actor=actor, mode=Routing.Mode.NORMAL, reason="The system overload has ended")
        else:
            text = "The last Med-Alert has ended, and centralized routing is still in force. Cancel it if you can."
            raise_alarm(on_call_staff(), "routing", text, alarm="routing-left-on", link=reverse("routing"))
    return incident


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


def _open(actor: User, incident: Incident, patients: Mapping[str, int], area: str) -> None:
    incident.save()
    scene.add_patients(incident, patients)
    log(actor, incident, "declared", f"Declared. {_described(incident)} Patients: {in_words(patients)}.")
    polls.open_poll(incident, _in_area(incident, area))
    others = (each for each in selectors.leaders(incident) if each != actor)
    tell(
        others,
        incident,
        f"Declared by {actor}. {polls.summary(incident)}",
        alarm=f"declared:{incident.pk}",
        topic="med_alert",
    )


def _end(actor: User | None, incident: Incident, note: str) -> None:
    incident.state, incident.ended_at = State.ENDED, timezone.now()
    incident.save()
    incident.polls.update(open=False)
    Patient.objects.filter(incident=incident, registered_at=None).update(hospital=None)
    settle(*(f"{name}:{incident.pk}" for name in ("declared", "leaders", "silent")))
    log(actor, incident, "ended", f"Ended. {note}".strip(), was=State.ACTIVE)
    news = "Ended." if incident.overload else "Ended: the scene is clear. Go on registering patients as they arrive."
    tell([*selectors.hospital_staff(incident), *selectors.leaders(incident)], incident, news, topic="med_alert")


def _locate(incident: Incident, location: Point | None) -> None:
    """With no location, travel is reckoned from the middle of the metro hospitals."""
    county = current_county()
    central = [each for each in county.hospitals if each.metro] or list(county.hospitals)
    middle = Point(latitude=mean(each.latitude for each in central), longitude=mean(each.longitude for each in central))
    incident.minutes = travel_minutes(county, location or middle, air=False)[0]
    incident.scene = county.whereabouts(location) if location else ""


def _in_area(incident: Incident, area: str) -> Sequence[Hospital]:
    county, everywhere = current_county(), list(all_hospitals())
    chosen = {
        "metro": [each for each in everywhere if county.by_slug[each.slug].metro],
        "reach": [each for each in everywhere if incident.minutes.get(each.slug, 0) <= county.med_alerts.reach_minutes],
    }.get(area, everywhere)
    return chosen if any(not each.closed for each in chosen) else everywhere


def _described(incident: Incident) -> str:
    where = f" Scene {incident.scene}." if incident.scene else ""
    return f"{sentence(incident.title)}{where}{' HAZARDOUS MATERIALS.' * incident.hazmat}"


def _leaders(incident: Incident) -> str:
    commander = incident.commander or incident.commander_name or "nobody"
    return f"Scene lead: {incident.scene_lead or 'nobody'}. Incident commander: {commander}."
