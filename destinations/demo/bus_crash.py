"""A made-up incident that plays out over a few minutes, and hospitals that answer any poll."""

from contextlib import suppress
from datetime import timedelta
from random import Random
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from destinations.demo.cast import simulated_lead
from destinations.demo.censuses import profile
from destinations.demo.simulation import LAGGARD, simulated_nurses
from destinations.medalerts import selectors
from destinations.medalerts.models import Incident, Patient, Plan
from destinations.medalerts.services import incidents, planning, polls, registration, scene
from destinations.transports.models import Transport
from destinations.transports.services import offload
from edstatus.accounts.models import User
from edstatus.core.errors import Conflict
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Hospital

SCENE = Point(latitude=35.442, longitude=-119.077)
PATIENTS = {"immediate": 5, "delayed": 8, "minor": 13, "deceased": 1}
PARENTS = {6: [1], 14: [7], 15: [7, 16]}
# Far quicker than life, so that a visitor sees it through.
DRIVE, POLL = timedelta(seconds=45), timedelta(seconds=25)

random = Random()


def play() -> Incident:
    lead = simulated_lead()
    if playing := selectors.real_and_active().filter(declared_by=lead).first():
        return playing
    county = current_county()
    title, site, area = "Bus crash, Hwy 99 at 7th Standard", SCENE, "metro"
    if not (county.metro and county.in_metro(SCENE)):
        place = county.places[0] if county.places else county.hospitals[0]
        title, area = f"Bus crash near {place.name}"[:100], "county"
        site = Point(latitude=place.latitude, longitude=place.longitude)
    incident = incidents.declare(actor=lead, title=title, patients=PATIENTS, location=site, area=area)
    needs = [each.key for each in county.categories if each.key == "pediatric"]
    incidents.hand_over(actor=lead, incident=incident, commander_name="Battalion chief, county fire")
    for child, parents in PARENTS.items():
        scene.describe(actor=lead, incident=incident, number=child, parents=parents, categories=needs)
    return incident


def move_on() -> None:
    nurses, lead = simulated_nurses(), simulated_lead()
    # A visitor may have acted on any of this since it was read.
    with suppress(Conflict, ValidationError):
        _answer_polls(nurses)
        _receive(lead, nurses)
        for incident in selectors.real_and_active().filter(scene_lead=lead, declared_at__lt=timezone.now() - POLL):
            _send_next(lead, incident)


def _answer_polls(nurses: dict[Hospital, User]) -> None:
    for awaited in selectors.awaited_answers().exclude(hospital__slug=LAGGARD):
        if (nurse := nurses.get(awaited.hospital)) and random.random() < 0.7:
            beds = profile(awaited.hospital.slug)[0]
            places: dict[str, Any] = {
                "immediate": beds // 12 + (awaited.hospital.slug == "kern-medical"),
                "delayed": beds // 8,
                "minor": beds // 4,
            }
            polls.answer(actor=nurse, incident=awaited.poll.incident, hospital=awaited.hospital, **places)


def _send_next(lead: User, incident: Incident) -> None:
    waiting = [each for each in Patient.objects.filter(incident=incident) if each.stage == "at_scene"]
    if not waiting:
        incidents.end(actor=lead, incident=incident)
    elif planning.is_current(incident):
        plan = Plan.objects.get(incident=incident).assignments
        if slug := plan.get(str(waiting[0].number)):
            aboard = [each.number for each in waiting if plan.get(str(each.number)) == slug][:3]
            vehicle = f"Mutual aid {20 + incident.timeline.filter(text__contains=' left for ').count()}"
            scene.send(
                actor=lead, incident=incident, hospital=Hospital.objects.get(slug=slug), vehicle=vehicle, numbers=aboard
            )


def _receive(lead: User, nurses: dict[Hospital, User]) -> None:
    due = Transport.objects.filter(started_by=lead, state__in=Transport.ACTIVE, sent_at__lt=timezone.now() - DRIVE)
    for transport in due:
        if transport.arrived_at is None:
            offload.arrive(actor=lead, transport=transport)
            continue
        offload.transfer_care(actor=lead, transport=transport, receiver_name="Triage nurse", receiver_role="rn")
        if transport.hospital and (nurse := nurses.get(transport.hospital)):
            for patient in transport.casualties.filter(registered_at=None):
                tag = patient.tag or f"T{1000 + patient.pk}"
                registration.register(actor=nurse, incident=patient.incident, hospital=transport.hospital, tag=tag)
