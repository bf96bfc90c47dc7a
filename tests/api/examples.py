"""For each operation, a request that succeeds. Generated requests start from it, so that they reach the services."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from io import BytesIO

from django.core.management.color import no_style
from django.db import connection
from django.db.models import F
from django.utils import timezone

from destinations.calls.models import Assignment, Call
from destinations.calls.services import addresses
from destinations.calls.services.dispatching import send
from destinations.calls.services.intake import take_call
from destinations.calls.services.responding import post_unit
from destinations.demo.dispatch import with_plan
from destinations.medalerts.models import Incident
from destinations.medalerts.services.planning import replan
from destinations.medalerts.services.polls import answer
from destinations.medalerts.services.scene import recount
from destinations.offload.models import Batch, Dispute
from destinations.transports.models import RoutingRequest, Transport, Unit
from destinations.transports.services.requests import ask_for_order
from edstatus.accounts.models import Duty, User
from edstatus.county import loader
from edstatus.county.geography import Point
from edstatus.county.selectors import current_version
from edstatus.paging.services import send_test
from notifications.models import Delivery
from tests.support.cast import ADULT, DOWNTOWN, census, decide
from tests.support.epcr import export, uploaded
from tests.support.layers import stations
from tests.support.paging import phone
from tests.support.records import EXCEPTION, records


@dataclass(frozen=True)
class Example:
    """`after` is what comes first: other operations' examples, or functions. `path` replaces the usual records."""

    role: str = "admin"
    body: dict | None = None
    after: tuple[str | Callable, ...] = ()
    path: dict = field(default_factory=dict)
    query: dict = field(default_factory=dict)


def by(role, /, *after, **body):
    return Example(role, body or None, after)


class Examples:
    """An operation that is not listed needs only an administrator, and the usual record behind its address."""

    def __init__(self, cast):
        self.cast, self.records = cast, records(cast)
        self.spare = self._posted("Medic 3")
        self.fresh = decide(cast.crew)
        incident = self.records["med-alerts"]
        recount(actor=cast.admin, incident=incident, counts={"immediate": 1, "minor": 2})
        answer(actor=cast.nurse, incident=incident, hospital=cast.mercy, immediate=1, delayed=2, minor=3)
        replan()
        self.listed = self._people() | self._hospitals() | self._transports() | self._med_alerts() | self._calls()
        self.listed |= self._paging() | self._reports()

    def __getitem__(self, name):
        return self.listed.get(name, Example())

    def path(self, name):
        record = self.records.get(name.split()[1].replace("calls/units", "units").split("/")[0])
        usual = {"id": record and record.pk, "slug": "mercy", "number": 1} | self[name].path
        return {key: value() if callable(value) else value for key, value in usual.items() if f"{{{key}}}" in name}

    def _posted(self, name):
        unit = Unit.objects.create(provider=self.cast.provider, name=name, level="als")
        post_unit(actor=self.cast.admin, unit=unit, point=Point(**DOWNTOWN), in_service=True)
        return unit

    def _people(self):
        person = {
            "name": "Relief",
            "email": "relief@example.org",
            "role": "crew",
            "organization": self.cast.provider.pk,
        }
        county = with_plan(loader.KERN.read_text(), "rice")
        return {
            "POST organizations/": by("admin", name="Desert Ambulance"),
            "POST accounts/": by("admin", username="relief", **person),
            "PATCH accounts/{id}/": by("admin", **person),
            "POST accounts/{id}/unblock/": by("admin", "POST accounts/{id}/block/"),
            "POST accounts/{id}/invite/": Example(after=("POST accounts/",), path={"id": _newest_account}),
            "POST invitations/": by("admin", "POST accounts/"),
            "GET invitations/": by("admin", "POST invitations/"),
            "POST tokens/": by("nurse", name="Bed system"),
            "POST map/layers/": by("admin", name="Landing zones", file=stations()),
            "PUT map/tiles/": by("admin", url="http://127.0.0.1:9/{z}/{x}/{y}.png", attribution="The county"),
            "POST county/preview/": by("admin", text=county),
            "POST county/versions/": by("admin", text=county, replaces=current_version().number),
        }

    def _hospitals(self):
        closed, other = "POST closures/{id}/approve/", {"slug": "heart"}
        return {
            "POST hospitals/{slug}/census/": by("nurse", **census(40), phoned_in_by=""),
            "POST hospitals/{slug}/advisories/": by("nurse", text="No cath lab"),
            "POST hospitals/{slug}/closures/": Example("on_call", {"reason": "Fire"}, path=other),
            "PUT hospitals/{slug}/phones/": by("nurse", ed_phone="555-0100"),
            closed: by("on_call", cdph_notified=True),
            "POST closures/{id}/deny/": by("on_call", reason="Not a disaster"),
            "POST closures/{id}/lift/": by("on_call", closed, reason="Repaired"),
            "POST closures/{id}/keep/": by("on_call", closed),
            "POST closures/{id}/ready/": by("nurse", closed),
            "POST hospitals/{slug}/statuses/": by("nurse", status="diversion"),
            "POST hospitals/{slug}/statuses/{key}/clear/": Example("nurse", path={"key": "diversion"}),
            "POST status-requests/{id}/deny/": by("on_call", reason="Two are already out"),
            "PUT update-interval/": by("on_call", minutes=30),
            "POST update-alerts/": by("on_call", "POST update-alerts/{id}/end/", reason="Storm", hospitals=["mercy"]),
            "POST contacts/": by("nurse", text="Please call", urgent=False),
        }

    def _transports(self):
        cast, decision = self.cast, self.records["decisions"]
        step = "POST transports/{{id}}/{}/".format
        arrived, receiver = step("arrive"), {"receiver_name": "Charge nurse", "receiver_role": "rn"}
        waiting, wanted = step("waiting-room"), {"sex": "female", "impression": "Chest pain"}
        return {
            "POST decisions/": by("crew", **ADULT),
            "POST units/": by("supervisor", name="Medic 9", level="bls"),
            "POST units/{id}/retire/": Example("supervisor", path={"id": self.spare.pk}),
            "PUT units/{id}/position/": Example("crew", DOWNTOWN, path={"id": cast.unit.pk}),
            "GET units/{id}/position/": Example("crew", after=("PUT units/{id}/position/",), path={"id": cast.unit.pk}),
            "GET no-signal/": by("crew"),
            "POST transports/late/": by(
                "crew", question=ADULT, hospital="mercy", at=timezone.now().isoformat(), unit=self.spare.pk
            ),
            "GET shift/": by("crew"),
            "PUT shift/": by("crew", unit=self.spare.pk),
            "POST transports/": by(
                "crew", decision=self.fresh["id"], hospital=self.fresh["destination"], unit=self.spare.pk, reason="Near"
            ),
            step("decisions"): by("crew", **ADULT),
            step("divert"): by("crew", hospital="memorial", reason="Traffic"),
            step("cancel"): by("crew", reason="Refused care"),
            step("note"): by("crew", note="Stable"),
            step("advise"): by("nurse", advice="Use the north door"),
            step("not-arrived"): by("crew", arrived),
            step("triage"): by("nurse", arrived),
            step("not-triaged"): by("nurse", step("triage")),
            step("not-transferred"): by("nurse", arrived),
            step("transfer"): by("crew", arrived, **receiver),
            step("correct"): by("crew", step("transfer"), reason="Misheard", receiver_name="Triage nurse"),
            step("close-clock"): by("crew", arrived, reason="Forgotten"),
            waiting: by("crew", arrived, _wait_an_hour, criteria=list(range(1, 30)), consulted=True),
            step("waiting-room/ruling"): by("nurse", waiting, agreed=True),
            "PUT routing/": by("on_call", mode="centralized", reason="Earthquake"),
            "POST routing-requests/": by("crew", "PUT routing/", decision=decision.pk, **wanted),
            "POST routing-requests/out-of-county/": by("crew", decision=self.fresh["id"], **EXCEPTION),
            "POST routing-requests/{id}/order/": Example(
                "on_call",
                {"hospital": "memorial"},
                ("PUT routing/", lambda: ask_for_order(actor=cast.crew, decision=decision, **wanted)),
                path={"id": lambda: RoutingRequest.objects.latest("pk").pk},
            ),
            "POST routing-requests/{id}/refuse/": by("on_call", reason="A bed is free here"),
        }

    def _med_alerts(self):
        step, places = "POST med-alerts/{{id}}/{}/".format, {"immediate": 1, "delayed": 2, "minor": 3}
        newest = {"id": lambda: Incident.objects.latest("pk").pk}
        return {
            "POST med-alerts/": by("supervisor", title="Bus crash", patients=places, location=DOWNTOWN),
            "POST med-alerts/warn/": by("nurse", text="Six walk-ins with burns"),
            "POST med-alerts/search/": by("nurse", words="Private"),
            "PATCH med-alerts/{id}/": by("supervisor", title="Tanker crash", hazmat=True),
            "PUT med-alerts/{id}/capacity/{slug}/": by("nurse", **places),
            step("leaders"): by("supervisor", commander="on-call"),
            step("messages"): by("supervisor", text="Road closed"),
            step("count"): by("supervisor", counts=places),
            step("send"): by("supervisor", hospital="mercy", vehicle="Bus 1", counts={"minor": 1}),
            step("close"): by("dispatcher", step("end"), reason="All are home"),
            step("join"): by("crew", patients=places, location=DOWNTOWN),
            step("merge"): Example(
                "dispatcher", {"into": self.records["med-alerts"].pk}, ("POST med-alerts/",), newest
            ),
            step("void"): Example("dispatcher", {"reason": "False report"}, ("POST med-alerts/",), newest),
            "POST transports/{id}/med-alert-reroute/": Example(
                "dispatcher",
                {"hospital": "heart"},
                (step("send"), "POST closures/{id}/approve/"),
                {"id": lambda: Transport.objects.latest("pk").pk},
            ),
            step("register/{slug}"): by("nurse", tag="T2", walk_in=True),
            "PATCH med-alerts/{id}/patients/{number}/": Example(
                "supervisor", {"acuity": "delayed"}, path={"number": 2}
            ),
            "PUT med-alerts/{id}/patients/{number}/identity/": by("nurse", name="Another Name"),
        }

    def _calls(self):
        step, dispatcher = "POST calls/{{id}}/{}/".format, self.cast.dispatcher
        # The shared call's unit is already transporting, and its row was numbered by hand.
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), [Assignment]):
                cursor.execute(statement)
        call = self.records["calls"] = take_call(actor=dispatcher, details={"address": "2 Main St", "unsecured": True})[
            0
        ]
        send(actor=dispatcher, call=call, units=[self._posted("Medic 4")], why="Nearest")
        sent = call.assignments.get().pk
        points = b"Address,Lat,Lon\n100 Main St,35.14,-119.45\n"
        waiting = addresses.read(actor=self.cast.admin, file=BytesIO(points), name="points.csv").pk
        other, _ = take_call(actor=dispatcher, details={"address": "2 Main St"})
        return {
            "GET calls/addresses/": Example("dispatcher", after=("POST calls/addresses/use/",), query={"q": "100 ma"}),
            "PUT calls/addresses/files/": by("admin", file=points),
            "POST calls/addresses/use/": by("admin", file=waiting),
            "POST calls/addresses/remove/": Example(
                "admin", body={"file": waiting}, after=("POST calls/addresses/use/", "PUT calls/addresses/files/")
            ),
            step("duplicate"): Example("dispatcher", {"of": call.pk}, path={"id": other.pk}),
            "POST calls/": by("dispatcher", address="3 Main St", determinant="10D01"),
            "PATCH calls/{id}/": by("dispatcher", determinant="17B01"),
            "PUT calls/units/{id}/": by("dispatcher", **DOWNTOWN),
            step("send"): by("dispatcher", units=[self.spare.pk], why="Nearest"),
            step("note"): by("dispatcher", text="Dog in the yard"),
            step("mark"): by("dispatcher", lambda: Call.objects.update(plan_name="policy-7440"), key="transferred"),
            step("priority"): by("dispatcher", mode="emergency", priority="4", why="Less urgent"),
            step("stamp"): by("dispatcher", assignment=sent, step="on_scene"),
            step("direct"): by("dispatcher", assignment=sent, order="downgraded", asker=str(sent), why="Fog"),
            step("close"): by("dispatcher", step("stamp"), outcome="unfounded", why="Searched, and called back"),
        }

    def _paging(self):
        gateway, later = "snpp://127.0.0.1:9", self.cast.duty.ends_at + timedelta(days=1)
        soon = [(timezone.now() + timedelta(hours=each)).isoformat() for each in (1, 2)]
        spare = Duty.objects.create(officer=self.cast.admin, starts_at=self.cast.duty.ends_at, ends_at=later)
        test = send_test(actor=self.cast.crew).deliveries.get(target=self.records["addresses"])
        shift = {"starts_at": later.isoformat(), "ends_at": (later + timedelta(hours=12)).isoformat()}
        return {
            "GET pages/": by("crew"),
            "POST pages/{id}/acknowledge/": by("crew"),
            "PATCH me/paging/": by("crew", on_duty=False, hospitals=["mercy"]),
            "POST me/push/": by("crew", endpoint="https://web.push.apple.com/abc", keys=phone()[2]),
            "GET addresses/": by("crew"),
            "POST addresses/": by("crew", gateway=self.records["gateways"].pk, value="5550102"),
            "POST addresses/{id}/remove/": by("crew"),
            "POST addresses/{id}/prove/": by("crew", code=test.code),
            "POST reach/test/": by("admin", user="crew"),
            "POST gateways/": by("admin", name="Second carrier", url=gateway),
            "POST gateways/{id}/url/": by("admin", url=gateway),
            "POST pagers/": by("admin", name="North fleet", url=f"{gateway}/5550103", topics=["status"]),
            "POST deliveries/{id}/resend/": Example(
                after=(_fail_every_delivery,), path={"id": lambda: Delivery.objects.latest("pk").pk}
            ),
            "POST roster/": by("admin", officer="on-call", backup="admin", **shift),
            "POST roster/overrides/": by("admin", officer="admin", starts_at=soon[0], ends_at=soon[1]),
            "POST roster/{id}/give-back/": Example(
                after=("POST roster/overrides/", self._note_override), path={"id": lambda: self.overridden}
            ),
            "POST roster/{id}/swap/": by("admin", other=spare.pk),
            "POST rotations/": by(
                "admin", name="Nights", officers=["on-call", "admin"], first_day=soon[0][:10], starts="17:00"
            ),
            "POST rotations/{id}/end/": by("admin", ends_at=soon[0]),
        }

    def _note_override(self):
        self.overridden = Duty.objects.exclude(usual_officer=None).get().pk

    def _reports(self):
        today, period = timezone.now().date() - timedelta(days=1), {"period": "2026-Q1"}
        rows = [("R2", "Elsewhere General", "2026-02-02 13:00", "2026-02-02 13:45")]
        latest, step = {"id": lambda: Batch.objects.latest("pk").pk}, "POST imports/{{id}}/{}/".format
        read = partial(uploaded, self.cast, export(rows))
        unreadable = partial(uploaded, self.cast, export(rows, header=("A", "B", "C", "D")))
        return {
            "POST imports/": by("admin", files=[export(rows)]),
            "GET imports/{id}/": Example(after=(read,), path=latest),
            step("columns"): Example("admin", {"arrived": "C", "transferred": "D"}, (unreadable,), latest),
            step("confirm"): Example(after=(read,), path=latest),
            step("discard"): Example(after=(read,), path=latest),
            "GET imports/destinations/": by("admin", step("confirm")),
            "POST imports/destinations/": by(
                "admin", destination=self.records["offload"].destination_id, hospital="heart"
            ),
            "GET review/": Example(query=period),
            "GET review/report/": Example(query=period),
            "POST review/": by("admin", kind=3, hospital="mercy", day=today.isoformat(), text="Worse while waiting"),
            "PUT review/{quarter}/{key}/": Example(
                body={"finding": "Short of staff"}, path={"quarter": "2026-Q1", "key": "6-mercy"}
            ),
            "POST hospitals/{slug}/policies/": by("nurse", pdf=b"%PDF-1.4 %%EOF"),
            "GET apot/": Example(query=period),
            "GET offload/": Example(query=period),
            "POST offload/{id}/dispute/": by("nurse", Dispute.objects.all().delete, reason="Wrong"),
            "POST disputes/{id}/decide/": by("admin", state="upheld", outcome="The clock was wrong"),
            "POST complaints/": by("crew", day=today.isoformat(), text="Kept waiting"),
            "POST complaints/{id}/close/": by("admin", outcome="Discussed"),
            "POST training/{id}/": by("admin", day=today.isoformat()),
        }


def _wait_an_hour():
    hour = timedelta(hours=1)
    Transport.objects.update(started_at=F("started_at") - hour, arrived_at=F("arrived_at") - hour)


def _newest_account():
    return User.objects.latest("pk").pk


def _fail_every_delivery():
    Delivery.objects.update(state=Delivery.State.FAILED, finished_at=timezone.now())
