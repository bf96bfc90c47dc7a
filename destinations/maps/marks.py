"""The part of the map that changes: hospitals, units and scenes, and who is shown each."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from destinations.calls.models import Call
from destinations.maps.ground import Json, at
from destinations.maps.names import short_names
from destinations.medalerts.models import Incident
from destinations.transports.models import Position, Transport
from destinations.transports.positions import on_shift
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH, FIELD
from edstatus.core.prepared import Prepared
from edstatus.county.schema import County
from edstatus.hospitals.board import Status, board


@Prepared
def _positions() -> QuerySet[Position]:
    return on_shift().order_by("unit__name", "pk")


@Prepared
def _inbound() -> QuerySet[Transport, Any]:
    return Transport.objects.filter(state=Transport.State.EN_ROUTE).values_list("hospital", "unit")


@Prepared
def _incidents() -> QuerySet[Incident]:
    return Incident.objects.filter(state=Incident.State.ACTIVE).defer("minutes").order_by("pk")


@Prepared
def _calls() -> QuerySet[Call]:
    return Call.objects.filter(outcome="").defer("planned", "answers", "marks").order_by("pk")


class Marks:
    """One reading of the county. However many viewers it serves, it makes each query at most once."""

    def __init__(self, county: County) -> None:
        self.county = county

    def hospitals(self) -> list[Json]:
        short = short_names(self.county)
        # A new county file may have come since this reading began.
        listed = (each for each in board(self.county) if each.slug in self.county.by_slug)
        return [_hospital(each, short[each.slug], self.county) for each in listed]

    def units_for(self, viewer: User) -> list[Json]:
        """Those of `positions_for(viewer)`, which would cost a query for each viewer. A test holds the two alike."""
        if viewer.works_countywide:
            return [mark for _, mark in self._units]
        if viewer.role in FIELD:
            return [mark for provider, mark in self._units if provider == viewer.organization_id]
        return [mark for _, mark in self._units if mark["id"] in self._bound_for[viewer.organization_id]]

    def scenes_for(self, viewer: User) -> list[Json]:
        """Everyone is told where a Med-Alert is. Where people have called from is for dispatch."""
        return self._med_alerts + self._open_calls if viewer.role in DISPATCH else self._med_alerts

    @cached_property
    def _units(self) -> list[tuple[int, Json]]:
        return [(each.unit.provider_id, _unit(each)) for each in _positions()]

    @cached_property
    def _bound_for(self) -> defaultdict[int, set[int]]:
        units = defaultdict(set)
        for hospital, unit in _inbound():
            units[hospital].add(unit)
        return units

    @cached_property
    def _med_alerts(self) -> list[Json]:
        return [med_alert(each) for each in _incidents()]

    @cached_property
    def _open_calls(self) -> list[Json]:
        return [call(each) for each in _calls()]


def _hospital(each: Status, label: str, county: County) -> Json:
    flags = () if each.closed else each.flags
    return {
        "id": each.slug,
        "name": each.name,
        "label": label,
        "at": at(county.by_slug[each.slug]),
        "state": "closed" if each.closed else each.load if county.reports(each.slug) else "open",
        "score": None if each.closed else each.score,
        "band": "" if each.closed or each.score is None else each.band,
        "overdue": each.overdue and not each.closed,
        "since": each.closed_since or each.updated_at,
        "notes": [each.closure_reason] if each.closed else [notice.text for notice in each.advisories],
        "statuses": [{"label": flag.label, "hint": flag.hint, "lapses_at": flag.lapses_at} for flag in flags],
        "purpose": county.purpose_of(each.slug) if each.slug in county.special_purpose else "",
    }


def _unit(position: Position) -> Json:
    """The browser tells when it turns stale, so that it does so even with no word from the portal."""
    return {
        "id": position.unit_id,
        "name": position.unit.name,
        "level": position.unit.get_level_display(),
        "air": position.unit.air,
        "at": [position.latitude, position.longitude],
        "accuracy": position.accuracy,
        "since": position.at,
        "stale_at": position.at + Position.FRESH_FOR,
    }


def med_alert(incident: Incident) -> Json:
    """A scene whose place is unknown has no `at`. It is listed, and not drawn."""
    return {
        "id": f"med-alert-{incident.pk}",
        "kind": "drill" if incident.drill else "med-alert",
        "name": str(incident),
        "about": incident.title,
        "rough": False,
        "at": incident.point and at(incident.point),
        "link": f"/med-alerts/{incident.pk}/",
    }


def call(call: Call) -> Json:
    return {
        "id": f"call-{call.pk}",
        "kind": "call",
        "name": str(call),
        "about": call.nature,
        "rough": not call.located_by,  # only the nearest named place is known
        "at": call.point and at(call.point),
        "link": f"/calls/{call.pk}/",
    }
