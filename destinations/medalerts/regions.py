from functools import cached_property
from typing import Any, NamedTuple

from destinations.medalerts import likeness, listing, overview, paging, receiving, selectors, sending
from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.facts import Facts
from destinations.medalerts.models import Incident
from destinations.medalerts.offers import offers_of
from destinations.medalerts.services import planning
from destinations.medalerts.services.common import MESSAGE
from destinations.medalerts.table import Table, whole_table
from destinations.transports.models import Event, HospitalContacts, Transport
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, DISPATCH, PEOPLE
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Closure
from edstatus.hospitals.regions import OfOneHospital, Reporter
from edstatus.hospitals.selectors import hospitals
from edstatus.live.cues import rows
from edstatus.live.regions import ANY_EMS_STAFF, Common, Region, Viewer, Watched, shared
from edstatus.paging.feeds import PROGRESS
from edstatus.web.components import kept_rows

# Announced with every change to any incident. Incidents share hospitals, so each watches all.
CHANGE = "med-alert"


_incident = shared(selectors.incident_numbered)
_facts = shared(Facts)
_vehicles = shared(overview.vehicles)
_plan_is_current = shared(planning.follows)


@shared
def _table(facts: Facts) -> Table:
    return whole_table(facts)


@shared
def _involved(facts: Facts) -> set[int | None]:
    return {each.hospital_id for each in facts.every_answer} | {each.gone_to for each in facts.patients}


@shared
def _trips(facts: Facts) -> list[str]:
    return [rows(Transport, pk=pk) for pk in {each.transport_id for each in facts.patients} if pk]


class OfOneIncident(Region[Viewer]):
    roles = PEOPLE
    pk: int

    @cached_property
    def incident(self) -> Incident:
        return _incident(self.pk)

    @cached_property
    def facts(self) -> Facts:
        return _facts(self.incident)

    @cached_property
    def table(self) -> Table:
        return _table(self.facts)

    @property
    def is_planning(self) -> bool:
        return self.incident.active and bool(self.table.totals.get("at_scene"))

    def runs(self, user: User) -> bool:
        return selectors.runs(user, self.incident)

    def involves(self, user: User) -> bool:
        """As `selectors.involved`, with no query for each viewer."""
        return not user.is_ed_staff or user.organization_id in _involved(self.facts)

    def about(self) -> dict[str, Any]:
        return {"incident": self.incident, "withdrawn": self.incident.void or self.incident.merged_into_id}

    def watches(self, viewer: Viewer) -> Watched:
        return [CHANGE, Closure, *_trips(self.facts)]


class Paging(OfOneIncident[bool]):
    """For those who may declare one, and so are waiting to know that it was heard."""

    name, template = "incident-paging", "medalerts/live/paging.html"

    def audience(self, user: User) -> bool:
        return user.role in DECIDERS

    def context(self, viewer: bool) -> dict[str, Any]:
        return {"paging": paging.of(self.facts) if viewer and self.incident.active else None}

    def watches(self, viewer: bool) -> Watched:
        return [CHANGE, PROGRESS] if viewer else []


class Summary(OfOneIncident[bool]):
    name, template = "incident", "medalerts/live/incident.html"

    def audience(self, user: User) -> bool:
        return self.runs(user)

    def context(self, viewer: bool) -> dict[str, Any]:
        alike = likeness.alike(self.incident) if viewer and self.incident.state != Incident.State.CLOSED else []
        return self.about() | {"table": self.table, "at_scene": overview.load_of(self.table.at_scene), "alike": alike}


class Part(NamedTuple):
    """What somebody does in an incident. Each region fills in only what it shows, so as to have few audiences."""

    runs: bool = False
    dispatches: bool = False
    commands: bool = False
    involved: bool = False
    plans: bool = False
    hospital: str = ""


class Actions(OfOneIncident[Part]):
    """The one part that differs by hospital."""

    name, template = "incident-actions", "medalerts/live/actions.html"

    def audience(self, user: User) -> Part:
        hospital = user.organization.slug if user.is_ed_staff else ""
        return Part(self.runs(user), user.role in DISPATCH, user.pk == self.incident.commander_id, hospital=hospital)

    def context(self, viewer: Part) -> dict[str, Any]:
        return self.about() | viewer._asdict()

    def watches(self, viewer: Part) -> Watched:
        return [CHANGE]


class NextVehicle(OfOneIncident[Part]):
    name, template = "plan", "medalerts/live/plan.html"

    def audience(self, user: User) -> Part:
        return Part(runs=self.runs(user), involved=not user.is_ed_staff)

    @cached_property
    def proposal(self) -> dict[str, Any]:
        if not self.is_planning:
            return {"cleared": self.incident.active and bool(self.table.totals["all"])}
        centres = current_county().trauma_centers if self.incident.trauma else ()
        return {
            "proposes": True,
            "load": sending.first(sending.loads(self.facts, self.table), centres),
            "unmet": self.facts.plan.unmet if self.facts.plan else [],
            "plan_is_current": _plan_is_current(self.facts),
        }

    def context(self, viewer: Part) -> dict[str, Any]:
        stranded = [each for each in _vehicles(self.facts) if each.closed] if viewer.runs else []
        return self.about() | {"runs": viewer.runs, "stranded": stranded} | (self.proposal if viewer.involved else {})

    def watches(self, viewer: Part) -> Watched:
        return [*super().watches(viewer), planning.PLANNED]


class Tally(OfOneIncident[Part]):
    name, template = "tally", "medalerts/live/tally.html"

    def audience(self, user: User) -> Part:
        return Part(self.runs(user), user.role in DISPATCH, involved=self.involves(user), plans=not user.is_ed_staff)

    def context(self, viewer: Part) -> dict[str, Any]:
        table, active = self.table, self.incident.active
        runs = viewer.runs and active
        powers = overview.Powers(viewer.plans, viewer.dispatches and active, runs, runs and not self.incident.overload)
        lines = overview.lines(self.facts, table, powers) if viewer.involved else []
        cells = [cell for row in table.rows for cell in row.cells]
        assigns = viewer.runs and self.is_planning
        return self.about() | {
            "acuities": ACUITIES,
            "lines": kept_rows("medalerts/line.html", lines),
            "involved": viewer.involved,
            "calls": powers.calls,
            "shows_plan": viewer.plans and any(each.unassigned for each in cells),
            "shows_assigned": any(each.assigned for each in cells),
            "shows_others": bool(table.shared),
            "assigns": assigns,
            "plan_is_current": assigns and _plan_is_current(self.facts),
            "as_proposed": all(each.assigned == each.proposed for each in cells),
        }

    def watches(self, viewer: Part) -> Watched:
        return [*super().watches(viewer), HospitalContacts, planning.PLANNED]


class Vehicles(OfOneIncident[Part]):
    name, template = "vehicles", "medalerts/live/vehicles.html"
    # For a phone, where the list is folded unless a vehicle is bound for a closed hospital.
    brief: bool = False

    def audience(self, user: User) -> Part:
        return Part(self.runs(user), user.role in DISPATCH, user.pk == self.incident.commander_id, self.involves(user))

    def context(self, viewer: Part) -> dict[str, Any]:
        incident = self.incident
        correctable = viewer.runs and incident.state != Incident.State.CLOSED and not incident.overload
        sent = [each._replace(linked=viewer.runs) for each in _vehicles(self.facts)] if viewer.involved else []
        on_the_road, finished = ([each for each in sent if each.on_the_road == wanted] for wanted in (True, False))
        shown = {
            "on_the_road": on_the_road,
            "on_the_road_rows": kept_rows("medalerts/sent.html", on_the_road),
            "finished": finished,
            "finished_rows": kept_rows("medalerts/sent.html", finished),
            "unfolded": not self.brief or any(each.closed for each in sent),
            "correctable": correctable,
        }
        return self.about() | viewer._asdict() | shown


class Timeline(OfOneIncident[bool]):
    name, template = "timeline", "medalerts/live/timeline.html"
    # For a phone, where only what people wrote is unfolded.
    brief: bool = False

    def audience(self, user: User) -> bool:
        return self.involves(user)

    def context(self, viewer: bool) -> dict[str, Any]:
        return overview.timeline(self.incident, brief=self.brief) if viewer else {}

    def watches(self, viewer: bool) -> Watched:
        return [*super().watches(viewer), MESSAGE]


class Patients(OfOneIncident[int | None]):
    """Its audience is the hospital whose patients are shown, or None for all."""

    name, template = "patients", "medalerts/live/patients.html"

    def audience(self, user: User) -> int | None:
        selectors.require_oversees(user, self.incident)
        return user.organization_id if user.is_ed_staff else None

    def context(self, viewer: int | None) -> dict[str, Any]:
        patients = selectors.patients_for(ANY_EMS_STAFF, self.incident)
        # Those still at the scene come first: there is most to decide about them.
        shown = sorted((each for each in patients if viewer in (None, each.gone_to)), key=lambda each: each.left)
        return self.about() | {"patients": shown, "names": {each.pk: each.name for each in hospitals()}}


class Incidents(Common):
    name, template, roles = "incidents", "medalerts/live/incidents.html", PEOPLE
    page: str

    def context(self, viewer: None) -> dict[str, Any]:
        return listing.page_of(self.page)

    def watches(self, viewer: None) -> Watched:
        return [CHANGE, Transport]


class OurPatients(OfOneHospital):
    name, template = "our-patients", "medalerts/live/ours.html"
    pk: int

    @property
    def incident(self) -> Incident:
        return _incident(self.pk).merged_into or _incident(self.pk)

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return receiving.at(self.ed, self.incident)

    def watches(self, viewer: Reporter) -> Watched:
        return [
            CHANGE,
            rows(Closure, hospital=self.ed),
            rows(Transport, hospital=self.ed),
            *_trips(_facts(self.incident)),
        ]


class OurIncidents(OfOneHospital):
    """Those that are polling it, or that have sent it a patient who is still to be registered."""

    name, template = "hospital-incidents", "medalerts/desk.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return {"hospital": self.ed, "offers": offers_of(self.ed.pk)}

    def watches(self, viewer: Reporter) -> Watched:
        return [CHANGE, rows(Event, hospital=self.ed)]
