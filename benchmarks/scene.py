"""A Med-Alert and its ambulances, made through the services and cleared away afterwards."""

from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.history import QUESTION
from destinations.medalerts.models import Incident
from destinations.medalerts.services import incidents, polls, scene
from destinations.transports.models import Transport
from destinations.transports.services import decisions, offload, trips
from edstatus.accounts.models import User
from edstatus.county.geography import Point
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospitals
from edstatus.hospitals.services.reports import submit_report
from tests.support.cast import census

DOOR = "kern-medical"
PATIENTS = {"immediate": 10, "delayed": 20, "minor": 50}
SITE = Point(latitude=35.412, longitude=-119.058)


@contextmanager
def med_alert() -> Iterator[Incident]:
    """Every hospital has been polled, and has answered."""
    officer = _user("oncall")
    incident = incidents.declare(actor=_user("supervisor"), title="Bus crash", patients=PATIENTS, location=SITE)
    polls.poll_again(actor=officer, incident=incident, hospitals=list(hospitals()))
    for hospital in hospitals():
        nurse = _user(f"nurse-{hospital.slug}")
        submit_report(actor=nurse, hospital=hospital, census=census())
        polls.answer(actor=nurse, incident=incident, hospital=hospital, immediate=2, delayed=4, minor=10)
    yield incident
    for trip in Transport.objects.filter(state=Transport.State.EN_ROUTE):
        trips.cancel(actor=officer, transport=trip, reason="The benchmark is over")
    for trip in Transport.objects.filter(state=Transport.State.WAITING):
        offload.transfer_care(actor=officer, transport=trip, receiver_name="Triage nurse", receiver_role="rn")
    incidents.end(actor=officer, incident=incident)


def send_vehicles(incident: Incident, in_all: int) -> None:
    """To the one door, each with a patient. Every fourth is waiting there, and its ED has heard of each."""
    lead, nurse, door = _user("supervisor"), _user(f"nurse-{DOOR}"), Hospital.objects.get(slug=DOOR)
    for n in range(Transport.objects.filter(state__in=Transport.ACTIVE).count(), in_all):
        trip = scene.send(actor=lead, incident=incident, hospital=door, vehicle=f"Mutual aid {n}", counts={"minor": 1})
        trips.acknowledge(actor=nurse, transport=trip)
        if n % 4 == 0:
            offload.arrive(actor=nurse, transport=trip)


def set_off(crew: User, hospital: Hospital) -> Transport:
    decision = decisions.work_out(crew, QUESTION, None, in_worker=True)
    decision.save()
    return trips.confirm_destination(actor=crew, decision=decision, hospital=hospital, reason="The family insists")


def _user(username: str) -> User:
    return User.objects.get(username=username)
