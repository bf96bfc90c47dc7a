"""The busiest minute: twenty ambulances for one door, two Med-Alerts, a closure and a closure request.

Whatever already stands is left as it is, so it can be asked for again at any time.
"""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from destinations.demo import bus_crash, cast, simulation
from destinations.medalerts.selectors import real_and_active
from destinations.medalerts.services import incidents, polls, scene
from destinations.transports import selectors
from destinations.transports.models import Transport
from destinations.transports.services import decisions, offload, trips
from edstatus.accounts.models import User
from edstatus.core.errors import Conflict
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Closure, Hospital, Report
from edstatus.hospitals.services import closures, reports


@dataclass(frozen=True)
class Run:
    """One ambulance. It is `away` so many minutes, or has `waited` so many at the door."""

    age: int
    note: str
    category: str = ""
    findings: tuple[str, ...] = ()
    away: int = 0
    waited: int = 0
    seen: bool = True  # acknowledged on the way, or triaged at the door


RUNS = [
    Run(80, "Fall, hip pain", "orthopedic", waited=34),
    Run(71, "Short of breath", waited=27),
    Run(45, "Abdominal pain", waited=18),
    Run(88, "Weak and dizzy", waited=12, seen=False),
    Run(33, "Seizure, now awake", waited=3, seen=False),
    Run(76, "Facial droop, onset 40 min ago", "stroke", away=5),
    Run(52, "Back pain", away=7),
    Run(29, "38 weeks, contractions", "obstetrical", away=8),
    Run(67, "Fever, confused", away=9),
    Run(19, "Ankle injury", "orthopedic", away=11),
    Run(58, "Vomiting", away=12),
    Run(84, "Fainted, now awake", away=14),
    Run(40, "Allergic reaction, improving", away=15),
    Run(63, "High blood sugar", away=17),
    Run(37, "Headache", away=19),
    Run(49, "Cut hand", away=13, seen=False),
    Run(24, "Motorcycle, unresponsive", "trauma", away=6, seen=False),
    Run(61, "CPR in progress", findings=("cardiopulmonary_arrest",), away=3, seen=False),
]
FIRST_UNIT = 21
CENSUS = {
    "staffed_beds": 32,
    "med_surg_holds": 12,
    "icu_holds_1to1": 1,
    "icu_holds_1to2": 3,
    "esi_1": 0,
    "esi_2": 3,
    "esi_3": 13,
    "esi_4": 6,
    "esi_5": 4,
}
CRASH, LEAK = "Bus crash, Hwy 99 at Olive Drive", "Ammonia leak, packing house on Edison Hwy"
CRASH_SITE, LEAK_SITE = Point(latitude=35.412, longitude=-119.058), Point(latitude=35.352, longitude=-118.89)
# Immediate, delayed and minor. San Joaquin has yet to answer.
OFFERS = {"kern-medical": (3, 4, 10), "mercy": (1, 2, 5), "heart": (1, 1, 3), "mercy-southwest": (1, 2, 4)}
VEHICLES = [
    ("Mutual aid 51", "kern-medical", {"immediate": 2}),
    ("Mutual aid 52", "kern-medical", {"delayed": 1, "minor": 3}),
    ("Mutual aid 53", "mercy-southwest", {"delayed": 2}),
]


def fits() -> bool:
    """It is written for Kern's hospitals."""
    return {*OFFERS, "memorial"} <= set(current_county().by_slug)


def is_on() -> bool:
    return real_and_active().filter(title=CRASH).exists()


def begin() -> None:
    """All of it, or none if visitors have changed the county too far."""
    if not fits():
        raise Conflict("The busiest minute is written for Kern County, and this demo is of another.")
    try:
        with transaction.atomic():
            _stage()
    except (Conflict, ObjectDoesNotExist, PermissionDenied, ValidationError) as error:
        cause = " ".join(error.messages) if isinstance(error, ValidationError) else error
        raise Conflict(f"The busiest minute cannot start in this demo as it stands. {cause}") from error


def _stage() -> None:
    if not Report.objects.exists():
        simulation.write_history()
    door, nurse = _hospital("kern-medical"), _nurse("kern-medical")
    reports.submit_report(actor=nurse, hospital=door, census=CENSUS)
    simulation.leave_to_visitor(nurse)
    _close_memorial()
    if not _has_closure("mercy"):
        closures.request_closure(actor=_nurse("mercy"), hospital=_hospital("mercy"), reason="Burst water main")
    declared = set(real_and_active().values_list("title", flat=True))
    if CRASH not in declared:
        _crash()
    if LEAK not in declared:
        patients = {"delayed": 2, "minor": 7}
        dispatcher = _user("dispatch")
        incidents.declare(
            actor=dispatcher, title=LEAK, patients=patients, hazmat=True, location=LEAK_SITE, area="metro"
        )
    for number, run in enumerate(RUNS, FIRST_UNIT):
        if transport := _set_off(cast.simulated_crew(number), run, door):
            _get_on(transport, run, nurse)


def _close_memorial() -> None:
    """With the BLS crew on its way there, so that a visitor in that role is rerouted."""
    if not _has_closure("memorial"):
        memorial = _hospital("memorial")
        _set_off(_user("crew-bls"), Run(72, "Fall, wrist"), memorial, level="bls")
        closures.close_hospital(actor=_user("oncall"), hospital=memorial, reason="Fire in the ED", cdph_notified=True)


def _crash() -> None:
    lead = _user("supervisor")
    incident = incidents.declare(
        actor=lead, title=CRASH, patients=bus_crash.PATIENTS, location=CRASH_SITE, area="metro"
    )
    for slug, (immediate, delayed, minor) in OFFERS.items():
        if not (hospital := _hospital(slug)).closed:
            places: dict[str, Any] = {"immediate": immediate, "delayed": delayed, "minor": minor}
            polls.answer(actor=_nurse(slug), incident=incident, hospital=hospital, **places)
    for vehicle, slug, counts in VEHICLES:
        if not (hospital := _hospital(slug)).closed:
            sent = scene.send(actor=lead, incident=incident, hospital=hospital, vehicle=vehicle, counts=counts)
            trips.acknowledge(actor=_nurse(slug), transport=sent)
            _put_back(sent, 1, "acknowledged_at")


def _set_off(crew: User, run: Run, hospital: Hospital, level: str = "als") -> Transport | None:
    if selectors.transports_for(crew).filter(state__in=Transport.ACTIVE).exists():
        return None
    door = current_county().by_slug[hospital.slug]
    # Scattered to the south, further out the longer it has to drive.
    south, east = 0.004 * (run.away or 3), 0.002 * (run.age % 21 - 10)
    question = {
        "level": level,
        "age": {"value": run.age, "unit": "years"},
        "categories": [run.category] if run.category else [],
        "findings": run.findings,
        "requested": hospital.slug,
        "location": {"latitude": door.latitude - south, "longitude": door.longitude + east},
    }
    decision = decisions.work_out(crew, question, None, in_worker=True)
    decision.save()
    return trips.confirm_destination(
        actor=crew, decision=decision, hospital=hospital, note=run.note, reason="The family insists"
    )


def _get_on(transport: Transport, run: Run, nurse: User) -> None:
    now = timezone.now()
    if run.seen or run.waited:
        trips.acknowledge(actor=nurse, transport=transport)
    if run.waited:
        _put_back(transport, run.waited + 8, "started_at", "sent_at", "expected_at", "acknowledged_at")
        offload.arrive(actor=transport.started_by, transport=transport, at=now - timedelta(minutes=run.waited))
        if run.seen:
            offload.triage(actor=nurse, transport=transport)
            _put_back(transport, run.waited - 4, "triaged_at")
    else:
        Transport.objects.filter(pk=transport.pk).update(expected_at=now + timedelta(minutes=run.away))
        if run.seen:
            _put_back(transport, 3, "started_at", "sent_at", "acknowledged_at")


def _put_back(transport: Transport, minutes: int, *times: str) -> None:
    """Directly, since the services take their time from the server."""
    earlier = {name: F(name) - timedelta(minutes=minutes) for name in times}
    Transport.objects.filter(pk=transport.pk).update(**earlier)


def _has_closure(slug: str) -> bool:
    return Closure.objects.filter(hospital__slug=slug, state__in=Closure.UNFINISHED).exists()


def _hospital(slug: str) -> Hospital:
    return Hospital.objects.get(slug=slug)


def _user(username: str) -> User:
    return User.objects.get(username=username)


def _nurse(slug: str) -> User:
    return _user(f"nurse-{slug}")
