"""Made-up crews that ask, drive, wait and hand over, through the same services as a real one."""

from contextlib import suppress
from datetime import timedelta
from random import Random

from django.core.exceptions import ValidationError
from django.db.models import F
from django.utils import timezone

from destinations.demo.cast import simulated_crews
from destinations.demo.simulation import simulated_nurses
from destinations.transports import selectors
from destinations.transports.models import Decision, RoutingRequest, Transport
from destinations.transports.services import decisions, offload, requests, trips
from destinations.transports.standing import standing
from edstatus.accounts.models import User
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital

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
                offload.arrive(actor=crew, transport=transport, at=timezone.now() - earlier + timedelta(minutes=6))


def move_units() -> None:
    nurses = {hospital.pk: nurse for hospital, nurse in simulated_nurses().items()}
    for crew in simulated_crews():
        # A visitor may have acted on this unit or changed the county file since it was read.
        with suppress(Conflict, ValidationError):
            if transport := selectors.transports_for(crew).filter(state__in=Transport.ACTIVE).first():
                _go_on(crew, transport, nurses.get(transport.hospital_id or 0))
            elif (
                asked := selectors.requests_for(crew)
                .filter(decision=crew.decisions.last(), decision__choices=None)
                .last()
            ):
                if asked.state != RoutingRequest.State.WAITING:
                    _confirm(crew, asked.decision) or _take_call(crew)
            elif random.random() < 0.04:
                _take_call(crew)


def _take_call(crew: User) -> Transport | None:
    county = current_county()
    places = [each for each in county.named_points.values() if each.within(county.metro.boundary)]
    scene, (categories, impression) = random.choice(places or county.hospitals), random.choice(PATIENTS)
    question = {
        "level": "als",
        "age": {"value": random.randint(18, 92), "unit": "years"},
        "categories": categories,
        "requested": random.choice([None, *county.rotation]),
        "location": {"latitude": scene.latitude, "longitude": scene.longitude},
    }
    decision = decisions.work_out(crew, question, None, in_worker=True)
    decision.save()
    if standing(decision, selectors.routing()).needs_order:
        requests.ask_for_order(
            actor=crew, decision=decision, sex=random.choice(["female", "male"]), impression=impression
        )
    return _confirm(crew, decision, impression)


def _confirm(crew: User, decision: Decision, note: str = "") -> Transport | None:
    now = standing(decision, selectors.routing())
    if now.destination is None or now.outdated:
        return None
    hospital = Hospital.objects.get(slug=now.destination)
    return trips.confirm_destination(actor=crew, decision=decision, hospital=hospital, note=note)


def _go_on(crew: User, transport: Transport, nurse: User | None) -> None:
    if transport.state == Transport.State.WAITING:
        if nurse and not transport.triaged_at and random.random() < 0.1:
            offload.triage(actor=nurse, transport=transport)
        score = transport.hospital.report.score if transport.hospital and transport.hospital.report else 5
        if (transport.offload or timedelta()) > timedelta(minutes=min(score * 1.5, 35)) and random.random() < 0.2:
            offload.transfer_care(actor=crew, transport=transport, receiver_name="Triage nurse", receiver_role="rn")
    elif transport.hospital and transport.hospital.closed:
        if rerouted := transport.second_thoughts.last():
            _confirm(crew, rerouted)
    elif transport.expected_at is None or transport.expected_at <= timezone.now():
        offload.arrive(actor=crew, transport=transport)
    elif nurse and not transport.acknowledged_at:
        trips.acknowledge(actor=nurse, transport=transport)
