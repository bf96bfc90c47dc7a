"""Calls and trips in any order, through the real services, held to what the crews and dispatchers actually said."""

from collections import Counter
from contextlib import suppress
from itertools import count
from random import Random

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from destinations.calls import fleet
from destinations.calls.models import Assignment, Call
from destinations.calls.services import dispatching, duplicates, intake, responding
from destinations.calls.situation import Situation
from destinations.demo.dispatch import with_plan
from destinations.medalerts.services import incidents, scene
from destinations.transports.models import Shift, Transport, Unit
from destinations.transports.services import offload, trips
from edstatus.core.errors import Conflict
from edstatus.county import loader
from edstatus.county.selectors import current_version
from edstatus.county.services import load_version
from notifications.models import Page
from tests.proofs.depth import DEPTH
from tests.support.cast import confirm, decide, make_user

REFUSALS = (Conflict, PermissionDenied, ValidationError)
STEPS = 220
# How often each happens.
ACTIONS = {"take_call": 5, "send": 12, "stamp": 5, "start_trip": 8, "leave_med_alert": 3, "leave_drill": 3}
ACTIONS |= {"arrive": 10, "transfer": 16, "cancel_trip": 3, "close": 1, "merge": 1}
DEEP_STATES = {
    "called away",
    "called away by a Med-Alert",
    "a gap filled",
    "held for a second patient",
    "closed by itself",
    "closed by dispatch",
    "sent from a drill",
    "a call's trip cancelled",
}


class Shifts:
    """Two crewed units, one dispatcher, a Med-Alert and a drill."""

    def __init__(self, cast, dice):
        self.cast, self.dice, self.reached, self.serial = cast, dice, Counter(), count(1)
        text = with_plan(loader.KERN.read_text(), "monterey")
        load_version(actor=cast.admin, text=text, replaces=current_version().number)
        second = Unit.objects.create(provider=cast.provider, name="Medic 2", level="als")
        self.crews = {cast.unit: cast.crew, second: make_user("second", "crew", cast.provider)}
        Shift.objects.create(user=self.crews[second], unit=second)
        self.incident = incidents.declare(actor=cast.on_call, title="Crash", patients={"minor": 60})
        self.drill = incidents.declare(actor=cast.on_call, title="Exercise", patients={"minor": 60}, drill=True)
        # What the test itself has been told, to hold the database to.
        self.claimed = {}  # each trip that a crew said was a call's, and the assignment that it had
        self.closed_by_hand = set()

    def step(self):
        (name,) = self.dice.choices(list(ACTIONS), ACTIONS.values())
        before = {each.pk: each for each in self.on_calls()}
        with suppress(*REFUSALS, IndexError), transaction.atomic():  # an IndexError is nothing to choose from
            getattr(self, name)()
        for each in Assignment.objects.filter(pk__in=before, step="clear"):
            self.check_how_it_came_off(each, name)
        self.check()

    def any(self, rows):
        return self.dice.choice(list(rows))

    def on_calls(self):
        return Assignment.objects.exclude(step="clear").select_related("unit", "call")

    def unit_to_load(self):
        """Mostly one that is on a call, or the units would seldom be free to take one."""
        return self.any(self.crews) if self.dice.random() < 0.15 else self.any(self.on_calls().order_by("pk")).unit

    def open_calls(self):
        return Call.objects.filter(outcome="").order_by("pk")

    def aboard(self, unit):
        return set(unit.transports.filter(state__in=Transport.ACTIVE, drill=False).values_list("pk", flat=True))

    def trips_of(self, assignment):
        mine = [pk for pk, each in self.claimed.items() if each == assignment.pk]
        return Transport.objects.filter(pk__in=mine).exclude(state="cancelled")

    # What people do

    def take_call(self):
        if self.open_calls().count() < 2:
            details = {"address": "1 Main St", "complaint": f"Complaint {next(self.serial)}", "determinant": "9E1"}
            intake.take_call(actor=self.cast.dispatcher, details=details)

    def send(self):
        call, unit = self.any(self.open_calls()), self.any(self.crews)
        drilling, uncovered = unit.transports.filter(drill=True, state__in=Transport.ACTIVE).exists(), call.waiting_for
        dispatching.send(actor=self.cast.dispatcher, call=call, units=[unit])
        self.reached["sent from a drill"] += drilling
        self.reached["a gap filled"] += uncovered == "Uncovered"

    def stamp(self):
        mine = self.any(self.on_calls())
        step = self.any(["en_route", "on_scene", "at_patient", "at_patient"])
        responding.stamp(actor=self.crews[mine.unit], call=mine.call, assignment=mine, step=step)

    def start_trip(self):
        unit = self.unit_to_load()
        crew, mine = self.crews[unit], self.on_calls().filter(unit=unit).first()
        said = self.any([{"for_call": True}, {"for_call": True}, {"for_call": False}, {}])
        patient = {"age": {"value": next(self.serial) % 80 + 18, "unit": "years"}, "requested": "mercy"}
        answer = confirm(crew, decide(crew, **patient), "mercy", reason="Asked for", another_patient=True, **said)
        assert answer.status_code < 500
        if answer.status_code == 201 and mine and said.get("for_call", mine.arrived):
            self.claimed[answer.json()["id"]] = mine.pk

    def leave_med_alert(self, incident=None):
        unit = self.any(self.crews) if incident else self.unit_to_load()
        vehicle = {"unit": unit, "counts": {"minor": 1}, "hospital": self.cast.mercy}
        scene.send(actor=self.cast.on_call, incident=incident or self.incident, **vehicle)

    def leave_drill(self):
        self.leave_med_alert(self.drill)

    def trip(self, state):
        return self.any(Transport.objects.filter(state=state, drill=False).order_by("pk"))

    def arrive(self):
        offload.arrive(actor=self.cast.nurse, transport=self.trip("en_route"))

    def transfer(self):
        trip = self.trip("waiting")
        offload.transfer_care(actor=self.cast.nurse, transport=trip, receiver_name="Charge nurse", receiver_role="rn")
        self.reached["held for a second patient"] += self.on_calls().filter(unit=trip.unit).exists()

    def cancel_trip(self):
        trip = trips.cancel(actor=self.cast.dispatcher, transport=self.trip("en_route"), reason="Refused")
        self.reached["a call's trip cancelled"] += trip.pk in self.claimed

    def close(self):
        call = self.any(self.open_calls())
        dispatching.close(actor=self.cast.dispatcher, call=call, outcome="cancelled", why="Called back")
        self.closed_by_hand.add(call.pk)
        self.reached["closed by dispatch"] += 1

    def merge(self):
        call = self.any(self.open_calls())
        duplicates.close_as_duplicate(actor=self.cast.dispatcher, call=call, of=self.any(self.open_calls()))
        self.closed_by_hand.add(call.pk)

    # What must hold

    def check_how_it_came_off(self, assignment, action):
        call = assignment.call
        if call.pk in self.closed_by_hand:
            return
        if self.trips_of(assignment):
            assert not self.aboard(assignment.unit), "it cleared with a patient still aboard"
            self.reached["closed by itself"] += bool(call.outcome)
            return
        alarms = Page.objects.sounding().filter(user=self.cast.dispatcher, message__alarm=f"uncovered:{call.pk}")
        assert (call.outcome, alarms.exists()) == ("", True), "its call's patient was left, and nobody was told"
        if not self.on_calls().filter(call=call):
            assert (call.waiting_for, "ambulance" in Situation(call).proposals) == ("Uncovered", True)
        self.reached["called away by a Med-Alert" if action == "leave_med_alert" else "called away"] += 1

    def check(self):
        on_calls = {each.unit: each for each in self.on_calls()}
        for each in fleet.fleet():
            mine, aboard = on_calls.get(each.unit), self.aboard(each.unit)
            assert each.free == (not mine and not aboard), "only real work, and all of it, keeps a unit from a call"
            if mine:
                assert not mine.call.outcome
                assert not each.unit.transports.filter(drill=True, state="en_route"), "a drill kept a unit with a call"
                assert bool(aboard) == (mine.step == "transporting") == self.trips_of(mine).exists()
                assert not aboard or self.claimed.get(mine.transport_id) == mine.pk
        complaints = dict(Assignment.objects.values_list("pk", "call__complaint"))
        for pk, note in Transport.objects.values_list("pk", "note"):
            assert note == complaints.get(self.claimed.get(pk), ""), "a trip has the complaint of its own call only"
        for call in Call.objects.exclude(outcome="").exclude(pk__in=self.closed_by_hand):
            assert any(self.trips_of(each).filter(state="done") for each in call.assignments.all())


@pytest.mark.parametrize("seed", range(DEPTH))
def test_calls_and_trips_in_any_order(cast, seed):
    shifts = Shifts(cast, Random(seed))
    for _ in range(STEPS):
        shifts.step()
    # The invariants prove nothing of a state that was not reached.
    missed = DEEP_STATES - set(+shifts.reached)
    assert len(missed) <= len(DEEP_STATES) // 2, missed
