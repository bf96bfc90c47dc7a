from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from django.shortcuts import get_object_or_404

from destinations.medalerts import likeness, paging, selectors
from destinations.medalerts.models import Answer, Incident, Patient, Plan
from destinations.medalerts.offers import offers_of
from destinations.medalerts.services import planning, polls, registration
from destinations.medalerts.table import Table, table
from destinations.transports.models import HospitalContacts, Transport
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, DISPATCH, PEOPLE
from edstatus.hospitals.models import Closure
from edstatus.hospitals.regions import OfOneHospital, Reporter
from edstatus.hospitals.selectors import hospitals
from edstatus.live.cues import rows
from edstatus.live.regions import ANY_EMS_STAFF, Common, Region, Viewer, Watched, shared
from edstatus.paging.feeds import PROGRESS
from edstatus.web.views import paged

# Announced with every entry on any incident's timeline. Incidents share hospitals, so each watches all.
CHANGE = "med-alert"


@shared
def _incident(pk: int) -> Incident:
    return get_object_or_404(selectors.incidents(), pk=pk)


@shared
def _table(incident: Incident) -> Table:
    return table(incident, ANY_EMS_STAFF)


@shared
def _vehicles(incident: Incident) -> list[Transport]:
    sent = Transport.objects.filter(casualties__incident=incident).distinct()
    return list(sent.select_related("unit", "hospital").order_by("-pk"))


@shared
def _polled(incident: Incident) -> set[int]:
    return set(Answer.objects.filter(poll__incident=incident).values_list("hospital", flat=True))


@shared
def _receiving(incident: Incident) -> set[int]:
    return set(Patient.objects.filter(incident=incident).values_list("gone_to", flat=True))  # type: ignore[misc]


class OfOneIncident(Region[Viewer]):
    roles = PEOPLE
    pk: int

    @property
    def incident(self) -> Incident:
        return _incident(self.pk)

    def runs(self, user: User) -> bool:
        return selectors.runs(user, self.incident)

    def involves(self, user: User) -> bool:
        """As `selectors.involved`, with no query for each viewer."""
        hospital = user.organization_id
        return not user.is_ed_staff or hospital in _polled(self.incident) or hospital in _receiving(self.incident)

    def about(self) -> dict[str, Any]:
        return {"incident": self.incident, "withdrawn": self.incident.void or self.incident.merged_into_id}

    def watches(self, viewer: Viewer) -> Watched:
        return [CHANGE, Closure, *_vehicles(self.incident)]


class Paging(OfOneIncident[bool]):
    """For those who may declare one, and so are waiting to know that it was heard."""

    name, template = "incident-paging", "medalerts/live/paging.html"

    def audience(self, user: User) -> bool:
        return user.role in DECIDERS

    def context(self, viewer: bool) -> dict[str, Any]:
        return {"paging": paging.of(self.incident) if viewer and self.incident.state == Incident.State.ACTIVE else None}

    def watches(self, viewer: bool) -> Watched:
        return [CHANGE, PROGRESS] if viewer else []


class Summary(OfOneIncident[bool]):
    name, template = "incident", "medalerts/live/incident.html"

    def audience(self, user: User) -> bool:
        return self.runs(user)

    def context(self, viewer: bool) -> dict[str, Any]:
        alike = likeness.alike(self.incident) if viewer and self.incident.state != Incident.State.CLOSED else []
        return self.about() | {"table": _table(self.incident), "alike": alike}


class Part(NamedTuple):
    """What somebody does in an incident. Each region fills in only what it shows, so as to have few audiences."""

    runs: bool = False
    dispatches: bool = False
    commands: bool = False
    involved: bool = False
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


class Proposal(OfOneIncident[Part]):
    name, template = "plan", "medalerts/live/plan.html"

    def audience(self, user: User) -> Part:
        return Part(runs=self.runs(user), involved=not user.is_ed_staff)

    @cached_property
    def proposal(self) -> dict[str, Any]:
        if not (self.incident.active and _table(self.incident).totals.get("at_scene")):
            return {}
        return {
            "proposes": True,
            "table": _table(self.incident),
            "plan": Plan.objects.filter(incident=self.incident).first(),
            "plan_is_current": planning.is_current(self.incident),
        }

    def context(self, viewer: Part) -> dict[str, Any]:
        return self.about() | {"runs": viewer.runs} | (self.proposal if viewer.involved else {})


class Tally(OfOneIncident[Part]):
    name, template = "tally", "medalerts/live/tally.html"

    def audience(self, user: User) -> Part:
        return Part(dispatches=user.role in DISPATCH, involved=self.involves(user))

    @cached_property
    def unregistered(self) -> set[int]:
        overdue = registration.unregistered().filter(incident=self.incident, reminders=2)
        return set(overdue.values_list("transport__hospital", flat=True))

    def context(self, viewer: Part) -> dict[str, Any]:
        whole = _table(self.incident)
        return self.about() | {
            "table": whole if viewer.involved else replace(whole, rows=[]),
            "dispatches": viewer.dispatches,
            "phones": polls.phone_numbers() if viewer.dispatches else {},
            "unregistered": self.unregistered,
        }

    def watches(self, viewer: Part) -> Watched:
        return [*super().watches(viewer), HospitalContacts]


class Vehicles(OfOneIncident[Part]):
    name, template = "vehicles", "medalerts/live/vehicles.html"

    def audience(self, user: User) -> Part:
        return Part(self.runs(user), user.role in DISPATCH, user.pk == self.incident.commander_id, self.involves(user))

    def context(self, viewer: Part) -> dict[str, Any]:
        incident = self.incident
        correctable = viewer.runs and incident.state != Incident.State.CLOSED and not incident.overload
        shown = {"vehicles": _vehicles(incident) if viewer.involved else [], "correctable": correctable}
        return self.about() | viewer._asdict() | shown


class Timeline(OfOneIncident[bool]):
    name, template = "timeline", "medalerts/live/timeline.html"

    def audience(self, user: User) -> bool:
        return self.involves(user)

    def context(self, viewer: bool) -> dict[str, Any]:
        entries = selectors.entries(self.incident).select_related("by__organization", "incident").order_by("-pk")
        # One more than is shown, to tell that there are more.
        return self.about() | {"timeline": list(entries[:61]) if viewer else []}


class Patients(OfOneIncident[int | None]):
    """Its audience is the hospital whose patients are shown, or None for all."""

    name, template = "patients", "medalerts/live/patients.html"

    def audience(self, user: User) -> int | None:
        selectors.require_oversees(user, self.incident)
        return user.organization_id if user.is_ed_staff else None

    def context(self, viewer: int | None) -> dict[str, Any]:
        patients = selectors.patients_for(ANY_EMS_STAFF, self.incident)
        shown = [each for each in patients if viewer in (None, each.gone_to)]
        return self.about() | {"patients": shown, "names": {each.pk: each.name for each in hospitals()}}


class Incidents(Common):
    name, template, roles = "incidents", "medalerts/live/incidents.html", PEOPLE
    page: str

    def context(self, viewer: None) -> dict[str, Any]:
        return {"rows": paged(selectors.incidents(), self.page)}

    def watches(self, viewer: None) -> Watched:
        return [CHANGE]


class OurPatients(OfOneHospital):
    name, template = "our-patients", "medalerts/live/ours.html"
    pk: int

    @property
    def incident(self) -> Incident:
        return _incident(self.pk).merged_into or _incident(self.pk)

    def context(self, viewer: Reporter) -> dict[str, Any]:
        here = Patient.objects.sent_to(self.ed.pk).filter(incident=self.incident).select_related("transport__unit")
        coming = {each.transport for each in here if each.transport and each.transport.state == "en_route"}
        return {
            "incident": self.incident,
            "patients": sorted(here, key=lambda each: (bool(each.registered_at), not each.arrived_at)),
            "coming": sorted(coming, key=str),
        }

    def watches(self, viewer: Reporter) -> Watched:
        return [CHANGE, rows(Closure, hospital=self.ed), *_vehicles(self.incident)]


class OurIncidents(OfOneHospital):
    """Those that are polling it, or that have sent it a patient who is still to be registered."""

    name, template = "hospital-incidents", "medalerts/desk.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return {"hospital": self.ed, "offers": offers_of(self.ed.pk)}

    def watches(self, viewer: Reporter) -> Watched:
        return [CHANGE, rows(Transport, hospital=self.ed)]
