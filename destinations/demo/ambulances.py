"""Made-up crews that ask, drive, wait and hand over, through the same services as a real one."""

from contextlib import suppress
from datetime import timedelta
from random import Random
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F
from django.utils import timezone

from destinations.calls.models import Assignment
from destinations.calls.selectors import own_assignment
from destinations.calls.services import responding
from destinations.demo import driving
from destinations.demo.cast import simulated_crews
from destinations.demo.simulation import simulated_nurses
from destinations.medalerts.services import rerouting
from destinations.transports import selectors
from destinations.transports.models import Decision, RoutingRequest, Transport
from destinations.transports.services import decisions, offload, requests, trips
from destinations.transports.standing import standing
from edstatus.accounts.models import User
from edstatus.core.errors import Conflict
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.hospitals.selectors import find_hospital

PATIENTS = [
    ([], "Abdominal pain"),
    ([], "Weak and dizzy"),
    ([], "Short of breath"),
    (["orthopedic"], "Fall, wrist"),
    (["cardiac"], "Chest pain"),
    (["stroke"], "Facial droop"),
    (["trauma"], "Collision"),
]

random = Random()


def set_scene() -> None:
    """So that the demo opens with some units on the road and some at the door."""
    for n, crew in enumerate(simulated_crews()[:5]):
        if transport := _take_call(crew):
            earlier = timedelta(minutes=(0, 0, 9, 16, 30)[n])
            times = {name: F(name) - earlier for name in ("started_at", "sent_at", "expected_at")}
            Transport.objects.filter(pk=transport.pk).update(**times)
            if earlier:
                driving.be_at(crew, current_county().destinations[transport.slug])
                offload.arrive(actor=crew, transport=transport, at=timezone.now() - earlier + timedelta(minutes=6))


def move_units() -> None:
    nurses = {hospital.pk: nurse for hospital, nurse in simulated_nurses().items()}
    for crew in simulated_crews():
        # A visitor may have acted on this unit or changed the county file since it was read.
        with suppress(Conflict, ValidationError):
            _move(crew, nurses)


def _move(crew: User, nurses: dict[int, User]) -> None:
    transport = selectors.transports_for(crew).filter(state__in=Transport.ACTIVE).first()
    asked = selectors.requests_for(crew).filter(decision__choices=None).last()
    if transport and transport.state == Transport.State.WAITING:
        _wait(crew, transport, nurses.get(transport.hospital_id or 0))
    elif asked and asked.state == RoutingRequest.State.WAITING:
        driving.stay(crew)
    elif transport and transport.hospital and transport.hospital.closed:
        _turn(crew, transport)
    elif transport:
        _drive(crew, transport, nurses.get(transport.hospital_id or 0))
    elif asked and asked.decision == crew.decisions.last() and _confirm(crew, asked.decision):
        return
    elif assignment := own_assignment(crew):
        _respond(crew, assignment)
    elif random.random() < 0.04:
        _take_call(crew)


def _take_call(crew: User, scene: Point | None = None) -> Transport | None:
    county = current_county()
    places = [each for each in county.named_points.values() if county.in_metro(each)]
    scene, (categories, impression) = scene or random.choice(places or county.hospitals), random.choice(PATIENTS)
    question = {
        "level": "als",
        "age": {"value": random.randint(18, 92), "unit": "years"},
        "categories": [each.key for each in county.categories if each.key in categories],
        "requested": random.choice([None, *county.rotation]),
        "location": {"latitude": scene.latitude, "longitude": scene.longitude},
    }
    transport = _ask(crew, question, impression)
    driving.be_at(crew, scene)
    return transport


def _respond(crew: User, assignment: Assignment) -> None:
    """To a call that a visitor has sent it on."""
    call = assignment.call
    if assignment.arrived:
        _take_call(crew, call.point)
    elif assignment.step in (Assignment.Step.DISPATCHED, Assignment.Step.ACKNOWLEDGED):
        driving.stay(crew)
        responding.stamp(actor=crew, call=call, assignment=assignment, step=Assignment.Step.EN_ROUTE)
    elif call.point is None or driving.drive(crew, call.point):
        responding.stamp(actor=crew, call=call, assignment=assignment, step=Assignment.Step.AT_PATIENT)


def _ask(crew: User, question: dict[str, Any], impression: str, transport: Transport | None = None) -> Transport | None:
    decision = decisions.work_out(crew, question, transport, in_worker=True)
    decision.save()
    if standing(decision, selectors.routing()).needs_order:
        sex = random.choice(["female", "male"])
        requests.ask_for_order(actor=crew, decision=decision, sex=sex, impression=impression)
    return _confirm(crew, decision, "" if own_assignment(crew) else impression)


def _confirm(crew: User, decision: Decision, note: str = "") -> Transport | None:
    now = standing(decision, selectors.routing())
    if now.destination is None or now.outdated:
        return None
    hospital = find_hospital(now.destination)
    neighbour = "" if hospital else now.destination
    return trips.confirm_destination(actor=crew, decision=decision, hospital=hospital, neighbour=neighbour, note=note)


def _drive(crew: User, transport: Transport, nurse: User | None) -> None:
    goal = current_county().destinations.get(transport.slug)
    if transport.decision and not driving.has_reported(crew, since=transport.decision.made_at):
        driving.be_at(crew, transport.decision.location)
    elif goal is None or driving.drive(crew, goal):
        offload.arrive(actor=crew, transport=transport)
    elif nurse and not transport.acknowledged_at:
        trips.acknowledge(actor=nurse, transport=transport)


def _turn(crew: User, transport: Transport) -> None:
    """Its hospital has closed. It takes the destination that it was offered, or asks from where it is."""
    driving.stay(crew)
    if transport.decision is None:
        if instead := rerouting.suggestion(transport):
            rerouting.confirm(actor=crew, transport=transport, hospital=instead.hospital)
        return
    offered = transport.second_thoughts.filter(choices=None).last()
    if not (offered and _confirm(crew, offered)):
        question = transport.decision.question
        _ask(crew, decisions.from_here(transport, question) or question, transport.note or "Rerouted", transport)


def _wait(crew: User, transport: Transport, nurse: User | None) -> None:
    if nurse and not transport.triaged_at and random.random() < 0.1:
        offload.triage(actor=nurse, transport=transport)
    score = transport.hospital.report.score if transport.hospital and transport.hospital.report else 5
    if (transport.offload or timedelta()) > timedelta(minutes=min(score * 1.5, 35)) and random.random() < 0.2:
        offload.transfer_care(actor=crew, transport=transport, receiver_name="Triage nurse", receiver_role="rn")
