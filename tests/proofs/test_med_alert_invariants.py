"""Overlapping Med-Alerts, recorded twice, merged and voided, among the county's closures and trips, in any order."""

from collections import Counter
from datetime import timedelta
from random import Random

from django.utils import timezone
from hypothesis.stateful import initialize, rule, run_state_machine_as_test

from destinations.medalerts import selectors
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Answer, Incident, Patient, Plan
from destinations.medalerts.report import report
from destinations.medalerts.services import (
    incidents,
    merging,
    planning,
    polls,
    registration,
    rerouting,
    scene,
    vehicles,
)
from destinations.medalerts.table import table
from destinations.transports.models import Transport
from destinations.transports.services.common import lock_routing
from edstatus.hospitals.models import Closure, Hospital
from edstatus.hospitals.services import closures
from notifications.models import Message
from tests.proofs.depth import DEPTH, examples
from tests.proofs.test_invariants import EN_ROUTE, SEEDS, County, after_each_change, closed_slugs, last_pk, routing_row
from tests.support.cast import WEDNESDAY_NOON

# Two declarations with one title are of one event.
EVENTS = ("Bus crash", "Bus crash", "Fire")
# The crew's own unit, however it is typed, and two others.
VEHICLES = {"Medic 1": "Medic 1", "medic1": "Medic 1", "Bus 1": "Bus 1", "BUS-1": "Bus 1", "Bus 2": "Bus 2"}
# How often each happens.
ACTIONS = {
    "close_hospital": 2,
    "reopen": 3,
    "time_passes": 3,
    "start_trip": 1,
    "arrive": 4,
    "move_trip": 2,
    "divert": 1,
}
ACTIONS |= {"declare": 2, "join": 1, "merge": 2, "run_incident": 2, "answer_poll": 4, "recount": 1, "describe": 4}
ACTIONS |= {"accept_plan": 3, "send_vehicle": 6, "reroute": 2, "register": 3, "unregister": 1}
DEEP_STATES = {
    "a departure recorded twice",
    "a departure corrected",
    "a patient on an ordinary trip",
    "a drill refused a busy unit",
    "a drill's vehicle on the road",
    "a merge of two that had both sent patients",
    "a merge with one tag in both",
    "a duplicate ended",
    "a plan made around another incident",
    "a plan made around a closure",
    "a plan made after some have left",
    "an offer voided",
    "an assignment undone",
    "a vehicle rerouted",
    "a patient registered from a vehicle",
}


def everyone(incident):
    return Patient.objects.filter(incident=incident)


def living(patients):
    return patients.filter(acuity__in=ACUITIES, walk_in=False).count()


def whereabouts():
    return dict(Patient.objects.filter(left=True).values_list("pk", "gone_to"))


def loads(patients):
    """By hospital and acuity: sent or assigned."""
    return Counter((each.gone_to or each.hospital_id, each.acuity) for each in patients)


def loads_of_others(incident):
    others = Patient.objects.filter(incident__drill=incident.drill).exclude(incident=incident)
    others = others.exclude(incident__closed_at__lte=incident.declared_at)
    long_before = incident.declared_at - timedelta(hours=2)
    return loads(each for each in others if not (each.arrived_at and each.arrived_at < long_before))


class Incidents(County):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        # What the test itself has been told, by incident. An offer is its places, and when they were given.
        self.patients, self.offers = Counter(), {}

    @initialize(seed=SEEDS)
    def a_busy_night(self, seed):
        self.dice, self.seeds = Random(seed), Counter()
        for title in EVENTS:
            self.declare(title)
            self.answer_poll()
            self.send_vehicle()

    @rule(seed=SEEDS)
    def something_happens(self, seed):
        self.seeds[seed] += 1
        self.dice, self.changed = Random(f"{seed} {self.seeds[seed]}"), False
        self.clock.move_to(timezone.now() + timedelta(seconds=1), tick=False)
        getattr(self, self.dice.choices(list(ACTIONS), ACTIONS.values())[0])()

    def incident(self):
        return self.pick(Incident.objects, state="active", overload=False)

    def in_incident(self, service, actor, incident, **more):
        """Nothing done in a drill, and no vehicle of any incident, touches the county's routing."""
        before = routing_row()
        result = incident and self.act(service, actor, "med_alert.", incident=incident, **more)
        if incident and (incident.drill or service is not incidents.end):
            assert routing_row() == before
        return result

    # Closures

    def close_hospital(self):
        before, assigned = closed_slugs(), Patient.objects.filter(left=False, hospital__isnull=False).count()
        super().close_hospital()
        for slug in closed_slugs() - before:
            name = Hospital.objects.get(slug=slug).name
            for incident in Incident.objects.filter(state="active"):
                assert incident.timeline.filter(at=timezone.now(), text__startswith=f"{name} has CLOSED").exists()
                self.reached["an offer voided"] += bool(self.offers.get(incident.pk, {}).pop(slug, None))
        still = Patient.objects.filter(left=False, hospital__isnull=False).count()
        self.reached["an assignment undone"] += still < assigned

    def reopen(self):
        if closure := self.pick(Closure.objects, state="approved"):
            pages = [(self.nurse_at(closure.hospital), "med_alert")] * Incident.objects.filter(state="active").exists()
            self.act(closures.lift_closure, self.cast.on_call, "closure.l", pages=pages, closure=closure, reason="Dry")

    def reroute(self):
        stranded = Transport.objects.filter(state=EN_ROUTE, decision=None, hospital__closure__isnull=False)
        trip = stranded.exclude(casualties=None).first()
        if trip is None or rerouting.decided_aboard(trip):
            return self.close_hospital()
        to = rerouting.suggestion(trip).hospital
        assert not to.closed
        if self.act(rerouting.confirm, self.cast.dispatcher, "transport.sent", transport=trip, hospital=to):
            self.reached["a vehicle rerouted"] += 1
        return None

    # Incidents

    def counts(self):
        return {acuity: self.dice.randint(1, 4) for acuity in ACUITIES}

    def declare(self, title=None):
        drill, overload = (title is None and self.dice.random() < chance for chance in (0.4, 0.15))
        details = {"patients": {} if overload else self.counts(), "drill": drill, "overload": overload}
        details["title"] = title or self.dice.choice(EVENTS)
        pages = [(self.nurse_at(each), "med_alert") for each in Hospital.objects.filter(closure=None)]
        same = Incident.objects.filter(state="active", title=details["title"], drill=drill, overload=False)
        queried = [each for each in incidents.doubts(**details) if "the same one?" in each]
        assert len(queried) == (0 if overload else same.count())
        before = routing_row()
        if incident := self.act(incidents.declare, self.cast.on_call, "med_alert.declared", pages=pages, **details):
            self.patients[incident.pk] = sum(details["patients"].values())
            assert routing_row() == before or (overload and not drill)

    def join(self):
        incident, counts = self.incident(), self.counts()
        uncounted = incident and not everyone(incident.merged_into or incident).filter(walk_in=False).exists()
        if (joined := self.in_incident(incidents.join, self.cast.crew, incident, patients=counts)) and uncounted:
            self.patients[joined.pk] += sum(counts.values())

    def merge(self):
        duplicate = self.incident()
        if not (into := duplicate and self.pick(Incident.objects.exclude(pk=duplicate.pk), state="active")):
            return self.declare()
        into = into.merged_into or into
        sides = [everyone(each) for each in (duplicate, into)]
        larger, lines = max(map(living, sides)), sum(selectors.entries(each).count() for each in (duplicate, into))
        tags = [set(side.exclude(tag="").values_list("tag", flat=True)) for side in sides]
        untagged = {(each.pk, each.gone_to) for side in sides for each in side if each.left and not each.tag}
        both_sent = all(side.filter(left=True).exists() for side in sides)
        if not self.in_incident(merging.merge, self.cast.dispatcher, duplicate, into=into) or duplicate.merged_into:
            return None
        now, told_apart = everyone(into), [each.pk for each in scene.at_scene(Incident.objects.get(pk=into.pk))[0]]
        certain = living(now.filter(left=True)) + living(now.filter(pk__in=told_apart))
        # Two records of one tag may disagree on whether the patient is alive, or walked in.
        assert larger - len(tags[0] & tags[1]) <= living(now) <= max(larger, certain)
        assert untagged <= set(whereabouts().items())
        assert tags[0] | tags[1] <= {each.tag for each in now}
        assert selectors.entries(into).count() >= lines + 2
        self.patients[into.pk], self.patients[duplicate.pk] = now.count(), 0
        offers = [*self.offers.get(into.pk, {}).items(), *self.offers.pop(duplicate.pk, {}).items()]
        self.offers[into.pk] = dict(sorted(offers, key=lambda each: each[1][1]))
        self.reached["a merge of two that had both sent patients"] += both_sent
        self.reached["a merge with one tag in both"] += bool(tags[0] & tags[1])
        return None

    def run_incident(self):
        service = self.dice.choice([incidents.end, incidents.close, merging.void, polls.poll_again])
        incident = self.pick(Incident.objects, state="ended" if service is incidents.close else "active")
        more, page = {"reason": "Done"} if service in (incidents.close, merging.void) else {}, last_pk(Message)
        if not self.in_incident(service, self.cast.on_call, incident, **more):
            return
        if service is polls.poll_again:
            self.offers.pop(incident.pk, None)
            return
        if service is merging.void:
            self.patients[incident.pk] = 0
        if Incident.objects.filter(state="active", title=incident.title, drill=incident.drill, overload=False).exists():
            assert not Message.objects.filter(pk__gt=page, text__contains="is clear").exists()
            self.reached["a duplicate ended"] += service is incidents.end

    def answer_poll(self):
        incident, at = self.incident(), self.hospital()
        places = {acuity: self.dice.choice([0, 2, 4]) for acuity in ACUITIES}
        self.clock.move_to(timezone.now() + timedelta(seconds=1), tick=False)
        if answer := self.in_incident(polls.answer, self.staff_for(at), incident, hospital=at, **places):
            self.offers.setdefault(answer.poll.incident_id, {})[at.slug] = places, timezone.now()

    # Patients

    def still_there(self, incident):
        return everyone(incident).filter(left=False)

    def recount(self):
        incident, acuity, count = self.incident(), self.dice.choice([*ACUITIES, "deceased"]), self.dice.randint(0, 4)
        was = self.still_there(incident).filter(acuity=acuity).count()
        if self.in_incident(scene.recount, self.cast.dispatcher, incident, counts={acuity: count}):
            self.patients[incident.pk] += count - was

    def tag(self):
        return f"T{self.dice.randint(1, 4)}"

    def describe(self):
        if patients := list(everyone(self.incident())):
            patient, other = self.dice.choices(patients, k=2)
            changes = self.dice.choice(
                [
                    {"acuity": self.dice.choice([*ACUITIES, "deceased"])},
                    *[{"tag": self.tag()}] * 2,
                    {"parents": [other.number]},
                    {"hospital": self.hospital()},
                ]
            )
            self.in_incident(scene.describe, self.cast.dispatcher, patient.incident, number=patient.number, **changes)

    def accept_plan(self):
        if self.dice.random() < 0.8:
            planning.replan()
            self.check_plans()
        before = whereabouts()
        self.in_incident(scene.accept_plan, self.cast.dispatcher, self.incident())
        assert whereabouts() == before

    def send_vehicle(self):
        if not (incident := self.incident()):
            return self.declare()
        kept, to, acuity = incident.merged_into or incident, self.hospital(), self.dice.choice(ACUITIES)
        typed, again = self.dice.choice(list(VEHICLES)), self.dice.choice(["same"] * 4 + ["correct", "more", "new"])
        someone = self.pick(everyone(incident))
        load = {"numbers": [someone.number]} if someone and self.dice.random() < 0.3 else {"counts": {acuity: 2}}
        its = Transport.objects.filter(unit__name__in=[name for name in VEHICLES if VEHICLES[name] == VEHICLES[typed]])
        under_way, busy = (
            list(its.filter(state=EN_ROUTE, drill=kept.drill)),
            its.filter(state__in=Transport.ACTIVE, drill=False).exists(),
        )
        loaded = any(each.casualties.exists() for each in under_way)
        before, known, trips = whereabouts(), set(everyone(kept)), last_pk(Transport)
        details = {"hospital": to, "vehicle": typed, "again": again, **load}
        left = self.in_incident(vehicles.depart, self.cast.dispatcher, incident, **details)
        if kept.drill and busy:
            assert not left
            self.reached["a drill refused a busy unit"] += 1
        if not left:
            return None
        trip, uncounted = left.transport, set(everyone(kept)) - known
        if again == "new":  # which moves the first run on by two steps
            self.states |= {(Transport, each.pk): "waiting" for each in under_way}
        assert len(uncounted) <= 2
        assert {each.transport for each in uncounted} <= {trip}
        self.patients[kept.pk] += len(uncounted)
        if under_way and again == "same":
            assert (trip in under_way, last_pk(Transport), bool(left.warnings)) == (True, trips, True)
            assert not loaded or whereabouts() == before
            self.reached["a departure recorded twice" if loaded else "a patient on an ordinary trip"] += 1
        elif trip.pk > trips:
            assert (to.closed, trip.drill, trip.casualties.count()) == (False, kept.drill, 1 + ("counts" in load))
        self.reached["a departure corrected"] += again == "correct" and trip.pk <= trips
        return None

    def register(self):
        expected = self.pick(Patient.objects, registered_at=None, transport__arrived_at__isnull=False)
        incident = expected.incident if expected else self.incident()
        at = expected.transport.hospital if expected and expected.transport else self.hospital()
        known = set(Patient.objects.values_list("pk", flat=True))
        details = {"hospital": at, "tag": self.tag(), "walk_in": self.dice.random() < 0.4}
        if patient := self.in_incident(registration.register, self.staff_for(at), incident, **details):
            assert (patient.gone_to, patient.stage) == (at.pk, "arrived")
            assert patient.pk in known or patient.walk_in
            self.patients[patient.incident_id] += patient.pk not in known
            self.reached["a patient registered from a vehicle"] += patient.transport is not None

    def unregister(self):
        if patient := self.pick(Patient.objects, registered_at__isnull=False):
            staff = self.staff_for(patient.hospital)
            if self.in_incident(registration.unregister, staff, patient.incident, number=patient.number):
                self.patients[patient.incident_id] -= patient.walk_in

    # What always holds

    @after_each_change
    def patients_are_conserved_and_the_table_adds_up(self):
        assert Counter(Patient.objects.values_list("incident", flat=True)) == +self.patients
        for incident in Incident.objects.exclude(state="closed"):
            shown, patients = table(incident, self.cast.on_call), list(everyone(incident))
            gone = shown.out_of_county + sum(row.others + sum(cell.sent for cell in row.cells) for row in shown.rows)
            assert sum(shown.at_scene.values()) + gone + shown.totals.get("deceased", 0) == len(patients)
            assert {number for each in patients for number in each.parents} <= {each.number for each in patients}
            ours, others = loads(patients), loads_of_others(incident)
            for row in shown.rows if incident.active else ():
                said, _ = self.offers.get(incident.pk, {}).get(row.hospital.slug, (dict.fromkeys(ACUITIES), None))
                assert {cell.acuity: cell.offered for cell in row.cells} == said
                for cell in row.cells:
                    key = row.hospital.pk, cell.acuity
                    assert (cell.elsewhere, cell.remaining is None) == (others[key], cell.offered is None)
                    assert cell.offered is None or max(0, cell.remaining) == max(
                        0, cell.offered - ours[key] - others[key]
                    )

    @after_each_change
    def a_vehicle_with_an_immediate_patient_is_urgent(self):
        assert not Patient.objects.filter(acuity="immediate", transport__state=EN_ROUTE, transport__urgent=False)

    @after_each_change
    def the_reports_have_every_patient_exactly_once(self):
        with_patients = Incident.objects.exclude(patients=None)
        listed = [(each.pk, fate.number) for each in with_patients for fate in report(each, self.cast.on_call).patients]
        assert sorted(listed) == sorted(Patient.objects.values_list("incident", "number"))

    @after_each_change
    def every_open_hospital_is_polled_and_a_closed_one_holds_nothing(self):
        is_open = set(Hospital.objects.filter(closure=None).values_list("pk", flat=True))
        for incident in Incident.objects.filter(state="active"):
            assert {each.hospital_id for each in selectors.latest_answers(incident)} == is_open
        assert not Patient.objects.filter(left=False, hospital__closure__isnull=False).exists()
        assert not Answer.objects.filter(poll__open=True).exclude(poll__incident__state="active").exists()

    def check_what_a_sweep_owes(self):
        super().check_what_a_sweep_owes()
        self.check_plans()

    def check_plans(self):
        closed, ids = closed_slugs(), dict(Hospital.objects.values_list("slug", "pk"))
        for incident in Incident.objects.filter(state="active", overload=False):
            plan, proposed = Plan.objects.get(incident=incident).assignments, Counter()
            patients = everyone(incident).filter(acuity__in=ACUITIES)
            for patient in patients:
                planned = plan[str(patient.number)]
                assert ids[planned] == patient.gone_to if patient.left else planned not in closed
                proposed[planned, patient.acuity] += not patient.left
                self.reached["a plan made after some have left"] += patient.left
                self.reached["a plan made around a closure"] += bool(closed and not patient.left)
            sent, others = loads(patients.filter(left=True)), loads_of_others(incident)
            for acuity in ACUITIES:
                room = {
                    slug: max(0, places[acuity] - sent[ids[slug], acuity] - others[ids[slug], acuity])
                    for slug, (places, _) in self.offers.get(incident.pk, {}).items()
                }
                # While offered places are enough, no hospital gets more than it has left.
                if 0 < patients.filter(left=False, acuity=acuity).count() <= sum(room.values()):
                    assert all(proposed[slug, acuity] <= room.get(slug, 0) for slug in ids)
                    self.reached["a plan made around another incident"] += any(
                        others[ids[each], acuity] for each in room
                    )


def test_the_invariants_of_med_alerts_hold_whatever_happens(db, time_machine, request):
    time_machine.move_to(WEDNESDAY_NOON, tick=False)
    cast, reached = request.getfixturevalue("cast"), Counter()
    lock_routing()  # makes its row, which would otherwise pass for the first action's change
    settings = examples(3, stateful_step_count=40)
    run_state_machine_as_test(lambda: Incidents(cast, time_machine, reached), settings=settings)
    missed = DEEP_STATES - set(+reached)
    # The invariants prove nothing of a state that no run reached. A short run has room for only some.
    assert len(missed) <= (0 if DEPTH >= 10 else len(DEEP_STATES) * 2 // 3), missed


# Too rare for a short run to be sure of.


def test_a_changed_tag_is_on_record_without_the_tag(cast):
    incident = incidents.declare(actor=cast.on_call, title="Crash", patients={"minor": 1})
    for tag in ("T1", "T2"):
        scene.describe(actor=cast.on_call, incident=incident, number=1, tag=tag)
    assert incident.timeline.latest("pk").text == "Patient 1: minor, trauma, tagged. The tag has changed."


def test_a_walk_in_who_is_struck_out_is_no_longer_a_parent(cast):
    incident = incidents.declare(actor=cast.on_call, title="Crash", patients={"minor": 2})
    walk_in = registration.register(actor=cast.nurse, incident=incident, hospital=cast.mercy, tag="T1")
    scene.describe(actor=cast.on_call, incident=incident, number=1, parents=[2, walk_in.number])
    registration.unregister(actor=cast.nurse, incident=incident, number=walk_in.number)
    assert incident.patients.get(number=1).parents == [2]
