"""What the table, the plan and the page are all worked out from. Each part is read once, when first wanted."""

from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from destinations.medalerts import sharing
from destinations.medalerts.models import Answer, Incident, Patient, Plan, Poll, stage_of
from destinations.transports.models import HospitalContacts
from edstatus.core.prepared import Prepared
from edstatus.hospitals.models import Hospital


class Casualty(NamedTuple):
    """A `Patient` that is only counted. There may be hundreds, and a model costs ten times as much to make."""

    number: int
    acuity: str
    trauma: bool
    categories: list[str]
    parents: list[int]
    hospital_id: int | None
    transport_id: int | None
    registered_at: datetime | None
    reminders: int
    left: bool
    gone_to: int | None
    arrived_at: datetime | None

    @property
    def stage(self) -> str:
        return stage_of(self.acuity, left=self.left, arrived=bool(self.arrived_at))


@Prepared
def _patients(incident_id: int) -> QuerySet[Patient, Any]:
    return Patient.objects.filter(incident=incident_id).values_list(*Casualty._fields)


@Prepared
def _answers(incident_id: int) -> QuerySet[Answer]:
    return Answer.objects.filter(poll__incident=incident_id).order_by("pk")


@Prepared
def _latest_poll(incident_id: int) -> QuerySet[Poll, Any]:
    return Poll.objects.filter(incident=incident_id).order_by("-pk").values_list("pk")[:1]


@Prepared
def _plan(incident_id: int) -> QuerySet[Plan]:
    return Plan.objects.filter(incident=incident_id)


@Prepared
def _hospitals() -> QuerySet[Hospital]:
    return Hospital.objects.order_by("position")


@Prepared
def _phones() -> QuerySet[HospitalContacts, Any]:
    return HospitalContacts.objects.values_list("hospital", "ed_phone")


class Facts:
    def __init__(self, incident: Incident) -> None:
        self.incident = incident

    @cached_property
    def patients(self) -> list[Casualty]:
        return list(map(Casualty._make, _patients(self.incident.pk)))

    @cached_property
    def every_answer(self) -> list[Answer]:
        """To any of its polls, oldest first, with those that are void."""
        return _answers(self.incident.pk)

    @cached_property
    def answers(self) -> dict[int, Answer]:
        """Those that stand, by hospital."""
        latest = [pk for (pk,) in _latest_poll(self.incident.pk)]
        return {each.hospital_id: each for each in self.every_answer if each.poll_id in latest and not each.void}

    @cached_property
    def claims(self) -> sharing.Claims:
        return sharing.claims_around(self.incident)

    @cached_property
    def plan(self) -> Plan | None:
        return next(iter(_plan(self.incident.pk)), None)

    @cached_property
    def hospitals(self) -> list[Hospital]:
        """With any that has since left the county's list."""
        return _hospitals()

    @cached_property
    def phones(self) -> dict[int, str]:
        """Each ED's, by hospital."""
        return dict(_phones())
