"""A county with some of everything in it, made through the services, and every way to read it."""

import json
import re
from datetime import UTC, datetime, timedelta
from io import BytesIO
from itertools import count

from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from destinations.calls.services import addresses, dispatching, intake, responding
from destinations.demo.dispatch import with_plan
from destinations.maps import services as maps
from destinations.medalerts.services import identity, incidents, planning, polls, registration, scene
from destinations.offload.sentinels import review_list
from destinations.offload.services import imports, review
from destinations.records import services as records
from destinations.transports.services import decisions, delays, offload, positions, requests, routing, trips, units
from edstatus.accounts import invitations
from edstatus.accounts import services as accounts
from edstatus.accounts.models import User
from edstatus.core.periods import Period
from edstatus.county import loader
from edstatus.county.selectors import current_county, current_version
from edstatus.county.services import load_version
from edstatus.hospitals.models import Hospital, Suspension
from edstatus.hospitals.reporting import ReportPage
from edstatus.hospitals.services import advisories, alerts, closures, reports, statuses
from edstatus.live.listeners import EXTRAS, PROGRAMS, Listener
from edstatus.oncall import roster, rotations
from edstatus.oncall.services import contact_on_call, mark_handled
from edstatus.paging import replies
from edstatus.paging import services as paging
from edstatus.readiness import statements
from edstatus.readiness.models import Backup, BackupSchedule
from notifications import outbox
from notifications.channels.base import PermanentFailure
from notifications.models import Delivery
from tests.proofs.depth import DEPTH
from tests.support.cast import ADULT, api, browser, census, crewed, make_user
from tests.support.counties import STATUSES
from tests.support.epcr import HEADER, export
from tests.support.layers import stations
from tests.test_every_route import ROUTES, methods, routes

# Those who see the most come first.
READERS = ("admin", "nurse", "crew", "dispatcher", "supervisor", "on_call", "other_nurse", "wall", "stranger")
# The pages that show a hospital or a crew something that they do not show EMS staff.
BY_ROLE = re.compile(
    r"(board|pages|contact|calls|destination)/|(hospitals|decisions|transports|med-alerts|calls)/<\w+>/"
)


FAR_OFF = datetime(2099, 1, 1, tzinfo=UTC)


class Typed(str):
    """Stands for what someone types into the field of this name."""


class BusyCounty:
    """Each `grow` adds rows of every kind, both to the county and to the records that `subjects` names."""

    def __init__(self, cast):
        self.cast, self.serial, self.subjects, self.more_hospitals = cast, count(1), {}, ""

    def text(self, field, limit):
        return f"{field[:20]} {next(self.serial)}"

    def do(self, service, actor, **arguments):
        typed = {name: self.text(each, None) for name, each in arguments.items() if isinstance(each, Typed)}
        return service(actor=actor, **arguments | typed)

    def county_file(self):
        return with_plan(loader.KERN.read_text(), "pinellas") + STATUSES + self.more_hospitals

    def subject(self, kind, record):
        """The first of its kind, which addresses will name."""
        return self.subjects.setdefault(kind, record)

    def grow(self):
        self.n = next(self.serial)
        for part in (self.places, self.people, self.status, self.trips, self.med_alert, self.calls, self.records):
            part()
        self.pages()
        self.map()
        self.readiness()

    def readiness(self):
        vouched = statements.readings()[self.n % 40 :][:1]
        self.do(statements.confirm, self.cast.admin, statements=vouched, confirmed_by=Typed("confirmed by"))
        Backup.objects.create(at=timezone.now(), path="/nowhere/backup.zip", rows=1, size=1)
        BackupSchedule.objects.get_or_create(folder="/nowhere", every_hours=24, keep_days=7, due_at=FAR_OFF)

    def places(self):
        slugs = [f"open-{self.n}", f"closed-{self.n}"]
        for slug in slugs:
            self.more_hospitals += f'\n[[hospitals]]\nslug = "{slug}"\nname = "Hospital {slug}"\nmetro = true\n'
            self.more_hospitals += "helipad = false\nlatitude = 35.36\nlongitude = -119.06\n"
        load_version(actor=self.cast.admin, text=self.county_file(), replaces=current_version().number)
        self.open, self.closed = (Hospital.objects.get(slug=slug) for slug in slugs)
        self.cast.mercy.refresh_from_db()

    def people(self):
        cast, do = self.cast, self.do
        provider = do(accounts.create_provider, cast.admin, name=Typed("provider name"))
        details = {"username": f"new-{self.n}", "role": "crew", "organization": provider}
        self.subject("accounts", do(accounts.create_account, cast.admin, name=Typed("person's name"), **details)[0])
        details |= {"username": f"invited-{self.n}", "email": "invited@example.org", "origin": "http://testserver"}
        do(invitations.create_and_invite, cast.admin, name=Typed("person's name"), **details)
        self.nurse = make_user(f"nurse-{self.n}", "ed_staff", self.open)
        self.crew = make_user(f"crew-{self.n}", "crew", cast.provider)
        self.officer = make_user(f"officer-{self.n}", "on_call", cast.admin.organization)
        self.dispatcher = make_user(f"dispatcher-{self.n}", "dispatcher", cast.provider)
        for each in (self.nurse, self.crew, self.officer, self.dispatcher):
            each.name = do(accounts.update_account, cast.admin, user=each, name=Typed("person's name")).name
        do(responding.certify, cast.admin, dispatchers=list(User.objects.filter(role="dispatcher")))
        for each in (cast.admin, cast.nurse, cast.crew):
            do(accounts.create_token, each, name=Typed("token name"))
        start = cast.duty.ends_at + timedelta(days=self.n)
        shift = {"officer": self.officer, "backup": cast.on_call, "ends_at": start + timedelta(hours=8)}
        self.subject("roster", do(roster.add_duty, cast.admin, starts_at=start, **shift))
        soon = timezone.now() + timedelta(hours=self.n)
        do(roster.override, cast.admin, officer=self.officer, starts_at=soon, ends_at=soon + timedelta(minutes=30))
        turns = {"officers": [self.officer, cast.on_call], "first_day": soon.date(), "starts": soon.time()}
        self.subject("rotations", do(rotations.add_rotation, cast.admin, name=Typed("rotation name"), **turns))
        do(units.add_unit, cast.admin, name=Typed("unit name"), level="bls", provider=provider)
        self.unit = do(units.add_unit, cast.supervisor, name=Typed("unit name"), level="als")
        do(units.set_shift, self.crew, unit=self.unit)
        self.subject("units", cast.unit)

    def status(self):
        cast, do, ems, why = self.cast, self.do, self.officer, Typed("closure reason")
        phones = dict.fromkeys(("ed_phone", "ed_manager", "house_supervisor"), Typed("hospital phone"))
        for hospital, staff in ((cast.mercy, cast.nurse), (self.open, self.nurse)):
            do(
                reports.submit_report,
                ems,
                hospital=hospital,
                census=census(self.n % 9),
                phoned_in_by=Typed("phoned by"),
            )
            do(advisories.post_advisory, staff, hospital=hospital, text=Typed("advisory"))
            do(delays.set_contacts, staff, hospital=hospital, **phones)
            closure = do(closures.close_hospital, ems, hospital=hospital, reason=why, cdph_notified=True)
            do(closures.lift_closure, ems, closure=closure, reason=Typed("reopening reason"))
            contact = {"text": Typed("message to on-call"), "call_back": Typed("call-back number")}
            do(mark_handled, ems, contact=do(contact_on_call, cast.nurse, urgent=False, **contact))
            self.subject("contacts", do(contact_on_call, staff, urgent=True, **contact))
        Suspension.objects.update(ends_at=timezone.now())
        asked = do(statuses.set_status, cast.nurse, hospital=cast.mercy, status="bypass")
        do(statuses.deny, ems, spell=asked, reason=Typed("answer to a status request"))
        if "status-requests" not in self.subjects:
            self.subject(
                "status-requests", do(statuses.set_status, cast.other_nurse, hospital=cast.heart, status="bypass")
            )
        for hospital in (cast.mercy, self.open):
            do(statuses.set_status, ems, hospital=hospital, status="diversion")
            do(statuses.set_status, ems, hospital=hospital, status="bypass")
        self.subject("closures", do(closures.request_closure, self.nurse, hospital=self.open, reason=why))
        do(closures.close_hospital, ems, hospital=self.closed, reason=why, cdph_notified=True)
        do(alerts.issue_alert, ems, reason=Typed("update alert reason"))
        do(reports.submit_report, cast.other_nurse, hospital=cast.heart, census=census())
        do(reports.submit_report, self.nurse, hospital=self.open, census=census())

    def set_off(self, crew, hospital):
        question = ADULT | {"requested": "heart", "categories": ["stemi"]}
        decision = decisions.recommend(actor=crew, question=question, another_patient=True)
        words = {"reason": Typed("departure reason"), "note": Typed("note for the ED")}
        return self.do(trips.confirm_destination, crew, decision=decision, hospital=hospital, **words)

    def trips(self):
        cast, do, ems = self.cast, self.do, self.officer
        do(routing.set_routing, ems, mode="centralized", reason=Typed("routing reason"))
        for crew, hospital in ((self.crew, self.open), (cast.crew, cast.mercy)):
            # Everyone aboard arrives together, and the trip that addresses name must stay on its way.
            arriving = crewed(cast) if crew == cast.crew and "transports" in self.subjects else crew
            _waiting, done = (self.set_off(arriving, hospital) for _ in range(2))
            do(offload.arrive, arriving, transport=done)
            inbound = self.set_off(crew, hospital)
            do(positions.report_position, crew, unit=inbound.unit, point=current_county().places[0])
            do(offload.transfer_care, arriving, transport=done, receiver_name=Typed("receiver"), receiver_role="rn")
        self.subject("departures", inbound.events.get())
        inbound, done = self.subject("transports", inbound), self.subject("transports done", done)
        do(trips.advise, ems, transport=inbound, advice=Typed("advice to a crew"))
        do(trips.set_note, self.dispatcher, transport=inbound, note=Typed("note for the ED"))
        do(offload.correct, ems, transport=done, reason=Typed("correction reason"), receiver_name=Typed("receiver"))
        self.subject("transports cancelled", cancelled := self.set_off(self.crew, cast.mercy))
        do(trips.cancel, self.crew, transport=cancelled, reason=Typed("cancellation reason"))

        impression = Typed("impression")
        outside = {"facility": Typed("outside facility"), "arrangements": Typed("arrangements")}
        for crew, transport in ((cast.crew, None), (cast.crew, inbound), (self.crew, None)):
            decision = decisions.recommend(actor=crew, question=ADULT, transport=transport, another_patient=True)
            details = {"decision": decision, "impression": impression}
            self.subject("decisions", decision)
            self.subject(
                "routing-requests", do(requests.ask_for_order, crew, sex="other", proposed=self.open, **details)
            )
            request = do(requests.ask_to_leave_county, crew, **details, **outside)
        do(requests.grant_exception, ems, request=request, answer=Typed("answer to a crew"))
        self.subject("decisions granted", decision)
        decision = decisions.recommend(actor=self.crew, question=ADULT, another_patient=True)
        request = do(requests.ask_to_leave_county, self.crew, decision=decision, impression=impression, **outside)
        do(requests.grant_exception, ems, request=request)
        do(trips.confirm_destination, self.crew, decision=decision, hospital=None)

    def med_alert(self):
        cast, do, lead, counts = self.cast, self.do, self.dispatcher, {"immediate": 4, "delayed": 3, "minor": 4}
        details = {"title": Typed("Med-Alert title"), "patients": counts, "location": current_county().hospitals[1]}
        ended, fresh = (do(incidents.declare, cast.supervisor, **details) for _ in range(2))
        do(incidents.close, lead, incident=do(incidents.end, lead, incident=ended), reason=Typed("closing reason"))
        incident = self.subject("med-alerts", fresh)
        self.subject("med-alerts closed", ended)
        do(scene.recount, lead, incident=incident, counts={"immediate": 4, "minor": 4})
        do(incidents.hand_over, lead, incident=incident, commander_name=Typed("commander's name"))
        do(polls.poll_again, lead, incident=incident, hospitals=list(Hospital.objects.all()))
        do(polls.answer, self.nurse, incident=incident, hospital=self.open, **counts)
        do(incidents.post_message, lead, incident=incident, text=Typed("Med-Alert message"), page_hospitals=True)
        do(incidents.report_from_hospital, self.nurse, text=Typed("possible Med-Alert"))
        for hospital in (cast.mercy, self.open):
            load = {"incident": incident, "hospital": hospital, "vehicle": Typed("vehicle"), "counts": {"immediate": 1}}
            vehicle, inbound = (do(scene.send, lead, **load) for _ in range(2))
            self.subject("transports from a scene", inbound)
            do(offload.arrive, lead, transport=vehicle)
            who = {"name": Typed("patient's name"), "details": Typed("patient's details")}
            patient = do(registration.register, cast.admin, incident=incident, hospital=hospital, tag=Typed("tag"))
            do(identity.write, cast.admin, incident=incident, number=patient.number, **who)
            self.subject("patients", patient)
        child = scene.at_scene(incident)[1][-1]
        family = {"parents": [patient.number], "hospital": self.open, "tag": Typed("tag")}
        do(scene.describe, lead, incident=incident, number=child.number, **family)
        planning.replan()

    def calls(self):
        cast, do, lead = self.cast, self.do, self.dispatcher

        def take_call(actor, **details):
            return intake.take_call(actor=actor, details=details)[0]

        details = {name: Typed(f"call {name}") for name in intake.TEXTS}
        details |= {"place": current_county().places[0].name, "determinant": "6D1"}
        details |= {"age": Typed("call age"), "patients": Typed("call patients")}
        self.address_points()
        closed, fresh = (do(take_call, lead, **details) for _ in range(2))
        call = self.subject("calls", fresh)
        for each in dict.fromkeys([closed, fresh, call]):
            unit = do(units.add_unit, cast.supervisor, name=Typed("unit name"), level="als")
            do(responding.post_unit, lead, unit=unit, point=current_county().places[0], in_service=True)
            do(dispatching.send, lead, call=each, units=[unit], why=Typed("dispatch reason"))
            do(responding.stamp, lead, call=each, assignment=each.assignments.last(), step="en_route")
            do(intake.add_note, lead, call=each, text=Typed("call note"), safety=True)
        call.assignments.get_or_create(unit=cast.unit, kind="ambulance", role="ambulance")
        change = {
            "mode": "downgraded",
            "priority": [*closed.plan.priorities][-1],
            "asker": "dispatch",
            "why": Typed("dispatch reason"),
        }
        do(dispatching.reprioritize, lead, call=closed, **change)
        do(responding.stamp, lead, call=closed, assignment=closed.assignments.get(), step="on_scene")
        do(dispatching.close, lead, call=closed, outcome="done", why=Typed("call's closing reason"))

    def address_points(self):
        """One file in use, which grows, and one that was refused."""
        at, admin = current_county().places[0], self.cast.admin
        named = [(self.text("street", 120), self.text("town", 60)) for _ in range(self.n + 1)]
        rows = [(*each, at.latitude, at.longitude) for each in named]
        content = export(json.loads(json.dumps(rows).replace("\\u0000", "")), ("Address", "Town", "Lat", "Lon"))
        file = addresses.read(actor=admin, file=BytesIO(content), name=self.text("address file", 100))
        addresses.use(actor=admin, file=file)
        addresses.read(actor=admin, file=BytesIO(), name=self.text("address file", 100))

    def upload(self, rows, header):
        file = SimpleUploadedFile(self.text("file name", 100).replace("/", "").replace("\0", ""), export(rows, header))
        batch = imports.upload(actor=self.officer, files=[file])
        imports.read(batch.pk)
        batch.refresh_from_db()
        return batch

    def records(self):
        cast, do, ems, today = self.cast, self.do, self.officer, timezone.localdate()
        header = (*HEADER, "eResponse.14", "eDisposition.02")

        def rows():
            known = [(cast.mercy.name, ""), (cast.mercy.name, ""), (self.open.name, "")]
            for name, code in [*known, (self.text("ePCR destination", 255), ""), ("", self.text("ePCR code", 255))]:
                times = f"{today} 01:00", f"{today} 05:30"
                yield self.text("ePCR number", 255), name, *times, self.text("ePCR unit", 255), code

        self.subject("imports in preview", self.upload(list(rows()), header))
        self.subject("imports unread", self.upload([("1", "2")], (self.text("ePCR header", 200), "Other")))
        imports.confirm(actor=ems, batch=(batch := self.upload(list(rows()), header)))
        self.subject("imports", batch)
        first, second, third, *_ = batch.offloads.order_by("pk")
        self.subject("offload", first)
        self.subject("disputes", do(review.dispute, cast.nurse, offload=second, reason=Typed("dispute")))
        dispute = do(review.dispute, self.nurse, offload=third, reason=Typed("dispute"))
        do(review.rule_on, ems, dispute=dispute, state="rejected", outcome=Typed("dispute's outcome"))
        for hospital, staff in ((cast.mercy, cast.nurse), (self.open, self.nurse)):
            event = do(review.enter_event, ems, kind="3", hospital=hospital, day=today, text=Typed("sentinel event"))
            do(review.record_finding, ems, event=event, finding=Typed("finding"))
            self.subject("policies", do(records.file_policy, staff, hospital=hospital, pdf=ContentFile(b"%PDF- %%EOF")))
            complaint = do(records.complain, staff, day=today, text=Typed("complaint"), hospital=cast.mercy)
            self.subject("complaints", complaint)
        do(records.close_complaint, ems, complaint=complaint, outcome=Typed("complaint's outcome"))
        self.subject("training", do(records.record_training, ems, user=self.nurse, day=today))

    def pages(self):
        """Nothing is sent: the failure is marked as a sender would mark it."""
        cast, do, url = self.cast, self.do, f"snpp://127.0.0.1:{1000 + self.n}"
        gateway = self.subject("gateways", do(paging.add_gateway, cast.admin, name=Typed("gateway name"), url=url))
        for each in (cast.admin, cast.nurse, cast.crew, self.crew):
            self.subject("addresses", do(paging.add_address, each, gateway=gateway, value=f"555010{self.n}"))
        do(paging.set_preference, self.crew, on_duty=False)
        self.subject("reach", self.crew)
        replies.texted([gateway], sid=f"SM{self.n}", number="+16615550100", body="START")
        pager = do(paging.add_pager, cast.admin, name=Typed("pager name"), url=f"{url}/5550100", topics=["status"])
        do(paging.test_pager, cast.admin, address=pager)
        attempt = outbox.Line(pager.lane, urgent=False).claim()
        outbox.mark(attempt, PermanentFailure(self.text("gateway's answer", 300)))
        do(paging.test_pager, cast.admin, address=pager)
        Delivery.objects.filter(state="pending").update(due_at=timezone.now() - timedelta(minutes=5))

    def map(self):
        admin, file = self.cast.admin, ContentFile(stations(self.text("feature name", 100)))
        self.subject("map", self.do(maps.add_layer, admin, name=Typed("layer name"), file=file))
        self.do(maps.set_tiles, admin, url="http://127.0.0.1:9/{z}/{x}/{y}.png", attribution=Typed("attribution"))

    def addresses(self, route, view):
        """With each subject that fits, and for a report each scope and export."""
        kind = route.removeprefix("api/v1/").replace("calls/units", "units").split("/")[0]
        fitting = [each.pk for name, each in self.subjects.items() if name.split()[0] == kind]
        quarter = Period.quarter_of(timezone.localdate())
        if "<key>" in route:
            route = route.replace("<quarter>/<key>", f"{quarter.key}/{review_list(quarter, self.cast.mercy)[-1].key}")
        number = {
            "med-alerts": self.subjects["patients"].number,
            "calls": self.subjects["calls"].assignments.first().pk,
        }
        route = route.replace("<slug>", "mercy").replace("<number>", str(number.get(kind, current_version().number)))
        queries = [""]
        if issubclass(getattr(view, "view_class", object), ReportPage):
            queries += ["?hospital=mercy", "?format=csv", "?format=xlsx", "?format=xlsx&table=all"]
        elif route == "decisions/<pk>/confirm/":
            queries = ["?hospital=mercy"]
        pks = [None] if "<pk>" not in route else fitting if route.endswith("<pk>/") else fitting[:1]
        assert pks, f"Give BusyCounty a subject for {route}"
        return [f"/{route.replace('<pk>', str(pk))}{query}" for pk in pks for query in queries]

    def readings(self):
        """(route, role, address, a function that gets it) for every GET route. A deep run takes every role that may."""
        users = {role: getattr(self.cast, role) for role in READERS[:-1]}
        clients = {role: (browser(user), api(user)) for role, user in users.items()} | {"stranger": (Client(),) * 2}
        for route, view in routes():
            if DEPTH == 1 and route == "api/v1/schema/":  # it takes seconds to make
                continue
            allowed = ROUTES.get(route, {"admin"})
            allowed = allowed[0] if isinstance(allowed, tuple) else allowed
            roles = [each for each in READERS if each in allowed]
            roles = roles[: 1 + bool(BY_ROLE.fullmatch(route))] if DEPTH == 1 else roles
            for address in self.addresses(route, view) if "get" in methods(view) else ():
                for role in roles[:1] if "?" in address and DEPTH == 1 else roles:
                    client = clients[role][route.startswith("api/")]
                    yield route, role, address, lambda client=client, at=address: client.get(at, **{"asgi.scope": {}})


def every_audience():
    users = User.objects.all()
    screens = (Listener.of(each, token_id=None, session_key=None, screen=True, extras=EXTRAS) for each in users)
    return frozenset({PROGRAMS}.union(*(each.audiences for each in screens)))
