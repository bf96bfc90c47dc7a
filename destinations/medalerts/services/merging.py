"""Putting right a declaration that should not have been made: merging it into another, or voiding it."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from destinations.medalerts import selectors
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Answer, Incident, Patient
from destinations.medalerts.services import incidents, polls, reconciling, vehicles
from destinations.medalerts.services.common import lock, log, tell
from destinations.medalerts.services.headcount import at_scene
from destinations.transports.services.common import lock_routing
from edstatus.accounts.models import User
from edstatus.core.errors import Conflict, one_line
from edstatus.hospitals.selectors import hospitals
from edstatus.inbox.services import sentence
from notifications.services import settle

State = Incident.State


@dataclass(frozen=True)
class Merged:
    incident: Incident
    # What a person should check.
    warnings: list[str]


@transaction.atomic
def merge(*, actor: User, incident: Incident, into: Incident) -> Merged:
    """One event was declared twice. `into` goes on, with the patients, vehicles, answers and timelines of both."""
    selectors.require_runs(actor, incident)
    lock_routing()
    kept = lock(into, follow=True)
    if kept.duplicates.filter(pk=incident.pk).exists():
        return Merged(kept, [f"{incident} had already been merged into {kept}."])
    duplicate = lock(incident)
    _check(duplicate, kept)
    told = [*selectors.hospital_staff(duplicate), *selectors.leaders(duplicate)]

    outcome = reconciling.combine(duplicate, kept)
    _keep_answers(duplicate, kept)
    new_hazard = duplicate.hazmat != kept.hazmat
    _keep_details(duplicate, kept)
    duplicate.duplicates.update(merged_into=kept)
    duplicate.merged_into = kept
    _withdraw(duplicate)
    vehicles.restate_loads(actor, kept)

    log(actor, duplicate, "merged", f"Merged into {kept.named}.")
    log(actor, kept, "merged", " ".join([f"{duplicate.named} is merged into this one.", *outcome.account]))
    going_on = "The scene is STILL ACTIVE." if kept.active else "Go on registering patients."
    news = f"{duplicate.named} is this same incident, and is merged into {kept}. {going_on} {polls.summary(kept)}"
    told += [*selectors.hospital_staff(kept), *selectors.leaders(kept)]
    tell(told, kept, news, topic="med_alert", alarm=f"news:{kept.pk}" if new_hazard else "")
    return Merged(kept, outcome.warnings)


@transaction.atomic
def void(*, actor: User, incident: Incident, reason: str) -> Incident:
    """It was declared in error, and nobody has been tagged, sent or registered. Its count is struck out."""
    routing = lock_routing()
    incident = lock(incident)
    selectors.require_runs(actor, incident)
    reason = one_line("reason", reason, limit=200, missing="Say why it should not have been declared.")
    if why_not := bar_to_voiding(incident):
        raise Conflict(why_not)
    was_active, incident.void = incident.active, True
    Patient.objects.filter(incident=incident).delete()
    _withdraw(incident)
    log(actor, incident, "voided", f"Void: declared in error. {sentence(reason)}")
    news = f"{incident} is VOID: it was declared in error. {sentence(reason)} {incidents.still_active(incident)}"
    tell([*selectors.hospital_staff(incident), *selectors.leaders(incident)], incident, news.strip(), topic="med_alert")
    if was_active:
        incidents.review_routing(actor, incident, routing)
    return incident


def bar_to_voiding(incident: Incident) -> str:
    if incident.overload:
        return "A system overload goes with centralized routing. End it instead."
    if incident.patients.count() > len(at_scene(incident)[1]):
        return "Some of its patients have been tagged, sent or registered. Merge it into the right one, or end it."
    return ""


def _check(duplicate: Incident, kept: Incident) -> None:
    if duplicate == kept:
        raise ValidationError({"into": "Choose another Med-Alert. One cannot be merged into itself."})
    if duplicate.drill != kept.drill:
        raise Conflict("A drill and a real incident cannot be merged.")
    if duplicate.overload or kept.overload:
        raise Conflict("A system overload has no scene, so it cannot be merged.")
    if duplicate.active and not kept.active:
        raise Conflict(f"{kept} has ended, and this one is active. Merge {kept} into this one instead.")


def _keep_answers(duplicate: Incident, kept: Incident) -> None:
    """Two offers from one hospital are of the same beds, so the later stands. Nobody is asked a second time."""
    poll = kept.polls.latest("pk")
    standing = {each.hospital_id: each for each in selectors.latest_answers(kept)}
    for theirs in selectors.latest_answers(duplicate).filter(hospital__closure=None):
        ours = standing.get(theirs.hospital_id) or Answer(poll=poll, hospital=theirs.hospital, asked_at=theirs.asked_at)
        if theirs.revised_at and (ours.revised_at is None or theirs.revised_at > ours.revised_at):
            if ours.answered_at is None:
                ours.asked_at, ours.answered_at = theirs.asked_at, theirs.answered_at
            for name in (*ACUITIES, "revised_at"):
                setattr(ours, name, getattr(theirs, name))
        ours.save()
    poll.chased = False
    poll.save()
    polls.settle_if_answered(kept)


def _keep_details(duplicate: Incident, kept: Incident) -> None:
    if duplicate.scene and not kept.scene:
        kept.move_to(duplicate)
    if not (kept.commander or kept.commander_name):
        kept.commander, kept.commander_name = duplicate.commander, duplicate.commander_name
    kept.scene_lead = kept.scene_lead or duplicate.scene_lead
    kept.hazmat |= duplicate.hazmat
    kept.save()


def _withdraw(incident: Incident) -> None:
    incident.state, incident.closed_at = State.CLOSED, timezone.now()
    incidents.stand_down(incident)
    settle(f"news:{incident.pk}", *(f"register:{incident.pk}:{each.pk}" for each in hospitals()))
