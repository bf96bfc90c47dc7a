"""Closures and transports in any order, through the real services, with time passing and sweeps."""

from collections import Counter
from datetime import timedelta
from random import Random

from django.apps import apps
from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection, transaction
from django.http import Http404
from django.utils import timezone
from django.utils.module_loading import import_string
from hypothesis import note
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from destinations.medalerts.models import Incident
from destinations.transports import selectors
from destinations.transports.models import Decision, Event, Position, RoutingRequest, Transport
from destinations.transports.services import decisions, offload, positions, requests, routing, trips
from destinations.transports.services.common import lock_routing
from destinations.transports.traffic import traffic
from edstatus.audit.models import Entry
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.hospitals.board import board
from edstatus.hospitals.models import Closure, Hospital
from edstatus.hospitals.services import closures, reports
from notifications.models import Page
from tests.proofs.depth import DEPTH, examples
from tests.support.cast import ADULT, WEDNESDAY_NOON, alarms, census, crewed, start

REFUSALS = (Conflict, PermissionDenied, ValidationError, Http404)
EN_ROUTE, WAITING, DONE = Transport.State.EN_ROUTE, Transport.State.WAITING, Transport.State.DONE
# So few that actions collide: the two with nurses, and the one trauma centre.
SLUGS = ("mercy", "heart", "kern-medical")
QUESTIONS = [{}, {"requested": "mercy"}, {"categories": ["trauma"]}, {"findings": ["respiratory_arrest"]}]
QUESTIONS += [{"requested": "heart", "findings": ["unresponsive"]}]
# Closures and trips move only along these.
CLOSURE_MOVES = {"requested": {"withdrawn", "denied", "approved"}, "approved": {"lifted"}}
TRIP_MOVES = {
    "en_route": {"waiting", "cancelled"},
    "waiting": {"en_route", "done", "clock_closed"},
    "done": {"en_route"},
    "clock_closed": {"done"},
}
# How often each happens.
ACTIONS = {"report": 1, "request_closure": 1, "close_hospital": 2, "rule_on_closure": 4, "time_passes": 5}
ACTIONS |= {"set_routing": 2, "start_trip": 2, "confirm_late": 1, "give_order": 1, "divert": 2}
ACTIONS |= {"arrive": 5, "move_trip": 5, "drive": 2, "start_twice": 1}
DEEP_STATES = {
    "a crew rerouted",
    "a trip diverted",
    "a turn taken",
    "an order followed",
    "a never event",
    "two patients aboard",
    "a patient started twice",
}
# Hypothesis favours the smallest and the repeated, so each step takes its details from dice that it seeds.
SEEDS = st.integers(0, 2**32)


def database():
    with connection.cursor() as cursor:

        def rows(model):
            cursor.execute(f"SELECT * FROM {model._meta.db_table} ORDER BY {model._meta.pk.column}")
            return cursor.fetchall()

        return {model._meta.label: rows(model) for model in apps.get_models() if model._meta.app_label != "auth"}


def closed_slugs():
    return set(Closure.objects.filter(state="approved").values_list("hospital__slug", flat=True))


def last_pk(model):
    return model.objects.order_by("pk").values_list("pk", flat=True).last() or 0


def routing_row():
    now = selectors.routing()
    return now.mode, now.reason, now.until, now.turns


def after_each_change(check):
    return precondition(lambda machine: machine.changed)(invariant()(check))


class County(RuleBasedStateMachine):
    def __init__(self, cast, clock, reached):
        super().__init__()
        self.cast, self.clock, self.reached, self.county = cast, clock, reached, current_county()
        self.start, self.began = transaction.savepoint(), timezone.now()
        self.states, self.changed, self.crew = {}, True, cast.crew
        # What the test itself has been told, to hold the database to.
        self.turns = list(self.county.rotation)

    def teardown(self):
        transaction.set_rollback(False)
        transaction.savepoint_rollback(self.start)
        self.clock.move_to(self.began, tick=False)

    # Acting

    def act(self, service, actor, audit, *, pages=(), **arguments):
        """Its result, or None if it is refused. Now and then the wrong person tries."""
        cast = self.cast
        if self.dice.random() < 0.08:
            actor = self.dice.choice([cast.wall, cast.other_nurse])
        before, entry, page = database(), last_pk(Entry), last_pk(Page)
        note(f"{actor}: {service.__name__}({arguments})")
        try:
            result = service(actor=actor, **arguments)
        except REFUSALS as refusal:
            note(f"    refused: {refusal}")
            assert database() == before, "a refused action changed something"
            self.reached["a refusal"] += 1
            return None
        assert actor != cast.wall
        self.reached[service.__name__] += 1
        if database() != before:
            self.changed = True
            said = Entry.objects.filter(pk__gt=entry, actor=actor).values_list("action", flat=True)
            assert any(each.startswith(audit) for each in said), f"no {audit} entry"
            paged = set(Page.objects.filter(pk__gt=page).values_list("user", "message__kind"))
            assert {(user.pk, kind) for user, kind in pages if user} <= paged
        return result or True

    def pick(self, rows, **fitting):
        """One of the newest few, and mostly one that the action fits."""
        found = list((rows.filter(**fitting) if self.dice.random() < 0.85 else rows).order_by("-pk")[:3])
        return self.dice.choice(found) if found else None

    def hospital(self):
        return Hospital.objects.get(slug=self.dice.choice(SLUGS))

    def nurse_at(self, hospital):
        return {self.cast.mercy: self.cast.nurse, self.cast.heart: self.cast.other_nurse}.get(hospital)

    def staff_for(self, hospital):
        return self.nurse_at(hospital) or self.cast.on_call

    def moment_in(self, trip):
        """As a phone with no signal would report it later. Now and then it is impossible."""
        so_far = timezone.now() - trip.started_at
        return self.dice.choice([timezone.now()] * 5 + [trip.started_at + so_far * each for each in (0, 0, 0.5, -1, 2)])

    @initialize(seed=SEEDS)
    def a_busy_night(self, seed):
        self.dice, self.seeds = Random(seed), Counter()
        for action in (self.set_routing, self.start_trip):
            action()
        self.close_hospital()

    @rule(seed=SEEDS)
    def something_happens(self, seed):
        """One rule for all, since Hypothesis switches rules off for a whole run, and deep states need every kind."""
        self.seeds[seed] += 1
        self.dice, self.changed = Random(f"{seed} {self.seeds[seed]}"), False
        self.crew = self.dice.choice([self.cast.crew, self.cast.partner, self.cast.other_crew])
        getattr(self, self.dice.choices(list(ACTIONS), ACTIONS.values())[0])()

    def time_passes(self):
        minutes, self.changed = self.dice.choice([0, 4, 25, 25, 130, 250]), True
        self.clock.move_to(timezone.now() + timedelta(minutes=minutes, seconds=1), tick=False)
        note(f"{minutes} minutes pass")
        if self.dice.random() < 0.8:
            self.sweep()
            self.check_what_a_sweep_owes()
            before = database()
            self.sweep()
            assert database() == before, "a second sweep found more to do"

    def sweep(self):
        for sweep in settings.SWEEPS:
            if sweep.split(".")[1] in ("hospitals", "oncall", "transports", "medalerts"):
                import_string(sweep)()

    # Closures

    def report(self):
        at, counts = self.hospital(), census(self.dice.choice([0, 5, 12, 30, 501]))
        self.act(reports.submit_report, self.staff_for(at), "census.reported", hospital=at, census=counts)

    def request_closure(self):
        at, pages = self.hospital(), [(self.cast.on_call, "closure_request")]
        self.act(closures.request_closure, self.staff_for(at), "closure.req", pages=pages, hospital=at, reason="Fire")

    def close_hospital(self):
        at = self.hospital()
        pages = [(self.cast.crew, "status"), (self.nurse_at(at), "closure")]
        details = {"hospital": at, "reason": "Flood", "cdph_notified": self.dice.random() < 0.9}
        self.act(closures.close_hospital, self.cast.on_call, "closure.approved", pages=pages, **details)

    def rule_on_closure(self):
        if not (closure := self.pick(Closure.objects, state__in=Closure.UNFINISHED)):
            return self.request_closure()
        ems, staff, why = self.cast.on_call, self.staff_for(closure.hospital), {"reason": "As it stands"}
        field, hospital = (self.cast.crew, "status"), (self.nurse_at(closure.hospital), "closure")
        undecided = [
            (closures.approve_closure, ems, "approved", [field, hospital], {"cdph_notified": True}),
            (closures.deny_closure, ems, "denied", [hospital], why),
            (closures.withdraw_closure, staff, "withdrawn", [(ems, "closure")], {}),
        ]
        in_force = [
            *[(closures.lift_closure, ems, "lifted", [field, hospital], why)] * 2,
            (closures.ask_to_reopen, staff, "ready", [(ems, "closure_request")], {}),
            (closures.keep_closed, ems, "reviewed", [], {}),
        ]
        fitting = undecided if closure.state == "requested" else in_force
        service, actor, audit, pages, more = self.dice.choice(fitting * 4 + undecided + in_force)
        return self.act(service, actor, f"closure.{audit}", pages=pages, closure=closure, **more)

    # Transports

    def set_routing(self, modes=("normal", "rotation", "rotation", "centralized")):
        mode, was = self.dice.choice(modes), selectors.routing().in_force
        until = self.dice.choice([None, timezone.now() + timedelta(minutes=20)])
        pages = [(self.cast.crew, "routing"), (self.cast.nurse, "routing")]
        details = {"mode": mode, "reason": "Storm", "until": until}
        if self.act(routing.set_routing, self.cast.on_call, "routing.set", pages=pages, **details) and mode != was:
            self.turns = list(self.county.rotation)

    def ask(self, transport=None):
        before = routing_row()
        asker, another = self.crew_of(transport.unit) if transport else self.crew, self.dice.choice([None, False, True])
        question = ADULT | self.dice.choice(QUESTIONS)
        decision = decisions.recommend(actor=asker, question=question, transport=transport, another_patient=another)
        assert routing_row() == before, "asking took a turn"
        self.check_decision(decision)
        return decision

    def crew_of(self, unit):
        return self.cast.crew if unit == self.cast.unit else self.cast.other_crew

    def drive(self):
        place = self.dice.choice(self.county.places)
        positions.report_position(actor=self.crew, unit=self.crew.shift.unit, point=place)

    def start_twice(self):
        """Both phones of one crew have asked about one patient."""
        question, before = ADULT | self.dice.choice(QUESTIONS), Transport.objects.count()
        for decision in [
            decisions.recommend(actor=each, question=question) for each in (self.cast.crew, self.cast.partner)
        ]:
            self.confirm(decision)
        assert Transport.objects.count() <= before + 1

    def check_decision(self, decision):
        result = Decision.objects.get(pk=decision.pk).recommendation
        assert not {result.destination, result.advise} & closed_slugs()
        assert decision.replay() == result

    def confirm(self, decision):
        order = decision.requests.filter(state="ordered").last()
        given = order.hospital if order else Hospital.objects.filter(slug=decision.recommendation.destination).first()
        to = self.dice.choice([given or self.hospital()] * 3 + [self.hospital()])
        reason, insists = "" if to == given and self.dice.random() < 0.8 else "Traffic", self.dice.random() < 0.3
        crew, mode, trip = decision.asked_by, selectors.routing().in_force, decision.transport
        was = {
            each.hospital
            for each in selectors.on_the_way(crew.shift.unit)
            if each == trip or not each.chased or each.pk in decision.aboard
        }
        details, page = (
            {"decision": decision, "hospital": to, "reason": reason, "confirm_closed": insists},
            last_pk(Page),
        )
        if not (trip := self.act(trips.confirm_destination, crew, ("transport.sent", "routing.withdrawn"), **details)):
            return False
        if not decision.choices.exists():
            self.reached["a patient started twice"] += 1
            return bool(trip.warnings)
        told = set(Page.objects.filter(pk__gt=page).values_list("user", "message__kind"))
        assert {(nurse.pk, "inbound") for each in {trip.hospital, *was} if (nurse := self.nurse_at(each))} <= told
        # With someone sicker aboard, the unit keeps the destination that it had.
        if decision.choices.get().departure.startswith("With another patient aboard"):
            assert not reason
            return True
        assert trip.hospital == to
        assert not to.closed or (reason and insists and (self.cast.on_call.pk, "departure") in told)
        assert mode != "centralized" or reason or order or decision.recommendation.extremis
        if mode == "rotation" and to not in was and to.slug in self.turns:
            self.turns.append(self.turns.pop(self.turns.index(to.slug)))
            self.reached["a turn taken"] += 1
        self.reached.update({"a trip diverted": bool(was - {to}), "an order followed": bool(order and not reason)})
        return True

    def start_trip(self):
        if not self.confirm(decision := self.ask()):
            pages, details = [(self.cast.on_call, "routing_request")], {"sex": "other", "impression": "Stable"}
            self.act(requests.ask_for_order, self.crew, "routing.req", pages=pages, decision=decision, **details)

    def confirm_late(self):
        """The board may have changed since, or it may have been confirmed already."""
        self.confirm(self.pick(Decision.objects, choices=None) or self.ask())

    def give_order(self):
        if not RoutingRequest.objects.filter(state="waiting").exists():
            self.set_routing(["centralized"])
            self.start_trip()
        if not (request := self.pick(RoutingRequest.objects, state="waiting")):
            return
        to, pages = self.hospital(), [(request.asked_by, "routing_order")]
        if self.act(requests.give_order, self.cast.on_call, "routing.ord", pages=pages, request=request, hospital=to):
            assert not to.closed
            self.confirm(request.decision)

    def divert(self):
        trip = self.pick(Transport.objects, state=EN_ROUTE)
        if trip and trip.decision_id:
            self.confirm(self.ask(trip))
        elif trip:
            details = {"transport": trip, "hospital": (to := self.hospital()), "reason": "Traffic"}
            pages = [(self.nurse_at(to), "inbound"), (self.nurse_at(trip.hospital), "inbound")]
            if self.act(trips.redirect, self.cast.dispatcher, "transport.sent", pages=pages, **details):
                assert not to.closed

    def arrive(self):
        if trip := self.pick(Transport.objects, state__in=self.dice.choice([[EN_ROUTE], [EN_ROUTE], [WAITING, DONE]])):
            actor = self.dice.choice([self.cast.dispatcher, self.staff_for(trip.hospital)])
            if self.act(offload.arrive, actor, "transport.", transport=trip, at=self.moment_in(trip)):
                assert trip.state != EN_ROUTE or not selectors.on_the_way(trip.unit), "someone aboard did not arrive"
        else:
            self.start_trip()

    def move_trip(self):
        receiver, why = {"receiver_name": "Charge nurse", "receiver_role": "rn"}, {"reason": "A slip"}
        service, states, more, time = self.dice.choice(
            [
                *[(offload.transfer_care, [WAITING], receiver, "at")] * 3,
                (offload.correct, [WAITING, DONE], why, self.dice.choice(["arrived_at", "transferred_at"])),
                (offload.undo_arrival, [WAITING, DONE], {}, None),
                (offload.close_clock, [WAITING], why, None),
                (trips.cancel, [EN_ROUTE], why, None),
            ]
        )
        if trip := self.pick(Transport.objects, state__in=states):
            either = (
                service in (offload.transfer_care, offload.correct, offload.undo_arrival) and self.dice.random() < 0.5
            )
            actor = self.staff_for(trip.hospital) if either else self.cast.dispatcher
            pages = [(self.nurse_at(trip.hospital), "inbound")] * (service is trips.cancel)
            more |= {time: self.moment_in(trip)} if time else {}
            self.act(service, actor, "transport.", pages=pages, transport=trip, **more)
        else:
            self.arrive()

    # What always holds

    @after_each_change
    def the_board_agrees_with_the_closures(self):
        unfinished = Closure.objects.filter(state__in=Closure.UNFINISHED).values_list("hospital", flat=True)
        assert len(unfinished) == len(set(unfinished))
        assert {each.slug for each in board(self.county) if each.closed} == closed_slugs()

    @after_each_change
    def closures_and_trips_move_only_as_they_may(self):
        for model, moves in ((Closure, CLOSURE_MOVES), (Transport, TRIP_MOVES)):
            for pk, state in model.objects.values_list("pk", "state"):
                was, self.states[model, pk] = self.states.get((model, pk), state), state
                assert state == was or state in moves.get(was, ())

    @after_each_change
    def offload_times_are_in_order_and_fit_the_state(self):
        for trip in Transport.objects.all():
            times = [each for each in (trip.started_at, trip.arrived_at, trip.transferred_at, timezone.now()) if each]
            assert times == sorted(times)
            assert (trip.arrived_at is None) == (trip.state in (EN_ROUTE, "cancelled"))
            assert (trip.transferred_at is not None) == bool(trip.receiver_name) == (trip.state == DONE)

    @after_each_change
    def a_decision_is_acted_on_once(self):
        acted_on = Event.objects.exclude(decision=None).values_list("decision", flat=True)
        assert len(acted_on) == len(set(acted_on))

    @after_each_change
    def ambulance_counts_are_the_real_trips(self):
        trips = Transport.objects.filter(state__in=Transport.ACTIVE).values_list("hospital__slug", "state", "unit")
        shown = Counter()
        for each in traffic(self.county):
            shown.update({(each.hospital, EN_ROUTE): each.inbound, (each.hospital, WAITING): each.waiting})
        assert shown == Counter((slug, state) for slug, state, _ in set(trips))

    @after_each_change
    def a_unit_is_on_its_way_to_one_place(self):
        bound = list(Transport.objects.filter(state=EN_ROUTE).values_list("unit", "hospital"))
        assert len(set(bound)) == len(dict(bound))
        self.reached["two patients aboard"] += len(bound) > len(dict(bound))

    @after_each_change
    def the_ed_has_every_finding_and_an_urgent_patient_sounds_only_until_heard(self):
        for trip in Transport.objects.select_related("decision"):
            assert set(trip.findings) == set(trip.decision.question["findings"] if trip.decision else ())
            assert all(self.county.extremis.findings[key].lower() in trip.patient for key in trip.findings)
            sounding = Page.objects.sounding().filter(message__alarm=f"inbound:{trip.pk}")
            assert sounding.exists() == bool(trip.unheard and self.nurse_at(trip.hospital))

    @after_each_change
    def the_rotation_is_every_hospital_in_the_order_of_its_last_turn(self):
        assert selectors.routing().queue(self.county) in (None, tuple(self.turns))

    def check_what_a_sweep_owes(self):
        now = selectors.routing()
        assert now.mode == now.in_force
        if not now.centralized:
            assert not RoutingRequest.objects.filter(kind="order", state="waiting").exists()
            assert not Incident.objects.filter(state="active", overload=True, drill=False).exists()
        for trip in Transport.objects.select_related("hospital"):
            told = Page.objects.filter(message__alarm__endswith=f":{trip.pk}").values_list("message__kind", flat=True)
            if trip.state == EN_ROUTE and trip.hospital.closed:
                assert trip.closure_known_id == trip.hospital.closure_id
                aboard = [
                    f"{kind}:{each.pk}" for each in trip.unit.transports.all() for kind in ("reroute", "departure")
                ]
                assert Page.objects.filter(message__alarm__in=aboard).exists()
                self.reached["a crew rerouted"] += "reroute" in told
            if trip.drill:
                assert not {"offload_delay", "never_event"} & set(told)
            elif waited := trip.offload:
                assert trip.state == DONE or waited <= timedelta(minutes=20) or "offload_delay" in told
                assert waited <= timedelta(minutes=240) or "never_event" in told
                self.reached["a never event"] += waited > timedelta(minutes=240)
        for decision in Decision.objects.filter(made_at=timezone.now(), computed_by="worker"):
            self.check_decision(decision)
            assert timezone.now() - decision.located <= Position.FRESH_FOR, "rerouted from a place that it has left"


def test_the_invariants_hold_whatever_happens(db, time_machine, request):
    time_machine.move_to(WEDNESDAY_NOON, tick=False)
    cast, reached = request.getfixturevalue("cast"), Counter()
    cast.partner, cast.other_crew = crewed(cast, unit=cast.unit), crewed(cast)
    lock_routing()  # makes its row, which would otherwise pass for the first action's change
    run_state_machine_as_test(lambda: County(cast, time_machine, reached), settings=examples(3, stateful_step_count=50))
    missed = DEEP_STATES - set(+reached)
    # The invariants prove nothing of a state that no run reached. A short run has room for only some.
    assert len(missed) <= (0 if DEPTH >= 10 else len(DEEP_STATES) * 2 // 3), missed


# Too rare for a short run to be sure of.


def test_a_crews_late_word_of_an_early_arrival_can_make_a_never_event(cast, later):
    trip = start(cast)
    later(250)
    offload.arrive(actor=cast.nurse, transport=trip)
    offload.transfer_care(actor=cast.nurse, transport=trip, receiver_name="Charge nurse", receiver_role="rn")
    assert "never_event" not in alarms(cast.on_call)
    offload.arrive(actor=cast.crew, transport=trip, at=trip.started_at)
    assert "never_event" in alarms(cast.on_call)
