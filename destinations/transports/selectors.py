from collections.abc import Callable
from datetime import timedelta
from functools import cache
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from destinations.transports.models import Decision, Event, HospitalContacts, Routing, RoutingRequest, Transport, Unit
from destinations.transports.signals import CallInHand, call_in_hand
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, PEOPLE, Role, Roles, require
from edstatus.accounts.selectors import on_call_staff, with_role
from edstatus.core.prepared import Prepared
from edstatus.hospitals.models import Hospital


@Prepared
def _routing() -> QuerySet[Routing]:
    return Routing.objects.all()


def routing() -> Routing:
    return next(iter(_routing()), None) or Routing()


def _units() -> QuerySet[Unit]:
    return Unit.objects.filter(active=True).select_related("provider").order_by("provider__name", "name")


@Prepared
def _unit_numbered(pk: int) -> QuerySet[Unit]:
    return _units().filter(pk=pk)


@Prepared
def _unit_crewed_by(user_id: int) -> QuerySet[Unit]:
    return _units().filter(shifts__user=user_id)


def units_for(user: User) -> QuerySet[Unit]:
    require(user, DECIDERS)
    return _units() if user.works_countywide else _units().filter(provider=user.organization)


def _theirs(user: User, units: list[Unit]) -> Unit | None:
    require(user, DECIDERS)
    return next((each for each in units if user.works_countywide or each.provider_id == user.organization_id), None)


def find_unit(user: User, pk: int) -> Unit | None:
    """If it is among `units_for(user)`."""
    return _theirs(user, _unit_numbered(pk))


def unit_for(user: User, pk: int) -> Unit:
    if (unit := find_unit(user, pk)) is None:
        raise Http404("No Unit matches the given query.")
    return unit


def unit_of(user: User) -> Unit | None:
    return _theirs(user, _unit_crewed_by(user.pk))


def crew_of(unit: Unit, *also: User) -> QuerySet[User]:
    """Those on the unit, and whoever acted for it."""
    on_it = Q(shift__unit=unit, organization=unit.provider_id)
    return with_role(DECIDERS).filter(on_it | Q(pk__in=[each.pk for each in also]))


def superiors_of(unit: Unit, role: Role) -> QuerySet[User]:
    """The provider's supervisors or dispatchers. Failing those the other kind, and failing them on-call staff."""
    for each in (role, Role.SUPERVISOR, Role.DISPATCHER):
        if found := with_role({each}).filter(organization=unit.provider_id):
            return found
    return on_call_staff()


def transports_for(user: User) -> QuerySet[Transport]:
    """An ED sees those sent to it, a crew its unit's, and supervisors and dispatchers their provider's."""
    require(user, PEOPLE)
    return _transports_for(user.role, user.works_countywide, user.pk, user.organization_id)


def _transports_for(role: str, countywide: bool, user_id: int, organization_id: int) -> QuerySet[Transport]:
    transports = Transport.objects.select_related("unit__provider", "hospital__closure").order_by("pk")
    if countywide:
        return transports
    if role == Role.ED_STAFF:
        return transports.filter(hospital=organization_id)
    theirs = Q(unit__in=Unit.objects.filter(shifts__user=user_id)) if role == Role.CREW else Q()
    mine = Q(started_by=user_id) | (Q(unit__provider=organization_id) & theirs)
    # Whoever runs a Med-Alert looks after its vehicles, whatever their provider.
    led = Q(pk__in=Transport.objects.filter(casualties__incident__scene_lead=user_id))
    return transports.filter(mine | (Q(decision=None) if role == Role.DISPATCHER else led))


@cache
def _trip_reader(role: str, countywide: bool) -> Callable[[int, int, int], list[Transport]]:
    @Prepared
    def numbered(user_id: int, organization_id: int, pk: int) -> QuerySet[Transport]:
        return _transports_for(role, countywide, user_id, organization_id).filter(pk=pk)

    return numbered


def _find_trip(user: User, pk: int) -> Transport | None:
    require(user, PEOPLE)
    return next(iter(_trip_reader(user.role, user.works_countywide)(user.pk, user.organization_id, pk)), None)


def own_trips(user: User) -> QuerySet[Transport]:
    """A crew's that are under way. A scene lead sends vehicles without being on them."""
    under_way = transports_for(user).filter(state__in=Transport.ACTIVE)
    return under_way.filter(Q(decision__isnull=False) | Q(unit__in=Unit.objects.filter(shifts__user=user)))


def on_the_way(unit: Unit) -> QuerySet[Transport]:
    """The patients aboard, who share a destination. It holds still for whoever has the routing lock."""
    return (
        unit.transports.filter(state=Transport.State.EN_ROUTE, drill=False)
        .select_related("hospital", "started_by")
        .order_by("pk")
    )


@Prepared
def _aboard(user_id: int) -> QuerySet[Transport]:
    return Transport.objects.filter(unit__shifts__user=user_id, state=Transport.State.EN_ROUTE, drill=False).order_by(
        "pk"
    )


def aboard_with(user: User) -> list[Transport]:
    """As `on_the_way`, for this crew member's unit."""
    return list(_aboard(user.pk))


def arrived_with(transport: Transport) -> QuerySet[Transport]:
    """The other patients who came in the same run."""
    same = {name: getattr(transport, name) for name in ("unit", "hospital", "facility", "drill")}
    together = Transport.objects.filter(**same, arrived_at=transport.arrived_at, arrived_at__isnull=False)
    return together.exclude(pk=transport.pk).order_by("pk")


@Prepared
def _ed_phone(hospital_id: int) -> QuerySet[HospitalContacts, Any]:
    return HospitalContacts.objects.filter(hospital=hospital_id).values_list("ed_phone", flat=True)


def ed_phone(hospital: Hospital) -> str:
    return next(iter(_ed_phone(hospital.pk)), "")


@Prepared
def _under_way(unit_id: int) -> QuerySet[Transport]:
    active = Transport.objects.filter(unit=unit_id, state__in=Transport.ACTIVE)
    return active.select_related("hospital").order_by("pk")


def under_way(unit: Unit) -> list[Transport]:
    """Its trips that are en route or waiting, with any drill's."""
    return _under_way(unit.pk)


def call_of(unit: Unit) -> CallInHand | None:
    return next((found for _, found in call_in_hand.send(Unit, unit=unit) if found), None)  # type: ignore[return-value]


def real_work(unit: Unit) -> str:
    """What keeps it from a drill, if anything does."""
    if trip := next((each for each in under_way(unit) if not each.drill), None):
        return f"a transport to {trip.destination}"
    call = call_of(unit)
    return call.label if call else ""


def transport_for(user: User, pk: int) -> Transport:
    if (transport := _find_trip(user, pk)) is None:
        raise Http404("No Transport matches the given query.")
    return transport


def require_trip(user: User, transport: Transport, roles: Roles = PEOPLE) -> None:
    require(user, roles)
    if _find_trip(user, transport.pk) is None:
        raise PermissionDenied("This is not your transport.")


def events_for(user: User, transport: Transport) -> QuerySet[Event]:
    events = transport.events.select_related("by", "hospital").order_by("pk")
    return events.filter(hospital=user.organization_id) if user.is_ed_staff else events


def recent_news(minutes: int) -> QuerySet[Event]:
    """What an ED hears of: a unit coming, or no longer coming."""
    kinds = [Event.Kind.SENT, Event.Kind.DIVERTED, Event.Kind.CANCELLED]
    recent = Event.objects.filter(kind__in=kinds, recorded_at__gt=timezone.now() - timedelta(minutes=minutes))
    return recent.select_related("transport__unit").order_by("pk")


def decisions_for(user: User) -> QuerySet[Decision]:
    """A crew sees its own and its unit's, its supervisors and dispatchers their provider's, and EMS staff all."""
    require(user, DECIDERS)
    decisions = Decision.objects.select_related("county_version")
    if user.works_countywide:
        return decisions
    trips = transports_for(user).values("pk")
    acted_on = Q(pk__in=Event.objects.filter(transport__in=trips).values("decision"))
    asked_about = Q(pk__in=requests_for(user).values("decision"))
    asked = Q(asked_by=user) if user.is_crew else Q(asked_by__organization=user.organization_id)
    return decisions.filter(asked | Q(transport__in=trips) | acted_on | asked_about)


def decision_for(user: User, pk: int) -> Decision:
    return get_object_or_404(decisions_for(user), pk=pk)


def require_decision(user: User, decision: Decision) -> None:
    require(user, DECIDERS)
    if decision.asked_by_id != user.pk and not decisions_for(user).filter(pk=decision.pk).exists():
        raise PermissionDenied("This is not your decision.")


def requests_for(user: User) -> QuerySet[RoutingRequest]:
    units = units_for(user).filter(shifts__user=user) if user.is_crew else units_for(user)
    requests = RoutingRequest.objects.select_related(
        "unit__provider", "decision__county_version", "proposed", "hospital"
    )
    return (
        requests.order_by("pk") if user.is_ems else requests.filter(Q(unit__in=units) | Q(asked_by=user)).order_by("pk")
    )


def request_for(user: User, pk: int) -> RoutingRequest:
    return get_object_or_404(requests_for(user), pk=pk)
