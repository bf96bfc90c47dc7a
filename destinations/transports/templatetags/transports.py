"""This app's panels on other apps' pages."""

from typing import Any

from django import template
from django.db.models import OuterRef, Subquery

from destinations.transports import selectors, traffic
from destinations.transports.models import Event, HospitalContacts, RoutingRequest, Transport
from destinations.transports.queue import queue_entries
from destinations.transports.services.waiting_room import waiting_room_bar
from edstatus.accounts.models import User
from edstatus.hospitals.models import Hospital

register = template.Library()
register.filter("sees_traffic", traffic.sees_traffic)
register.filter("waiting_room_bar", waiting_room_bar)


@register.simple_tag
def ambulances_at(hospital: Hospital, user: User) -> dict[str, Any]:
    active = selectors.transports_for(user).filter(hospital=hospital, state__in=Transport.ACTIVE)
    arrival = Event.objects.filter(transport=OuterRef("pk"), kind=Event.Kind.ARRIVED).order_by("-pk")
    active = active.annotate(arrival_by=Subquery(arrival.values("by__role")[:1]))
    # An urgent patient whom nobody has acknowledged comes before those who are waiting.
    trips = sorted(active.order_by("-state", "arrived_at", "expected_at", "pk"), key=lambda each: not each.unheard)
    turned_away = selectors.recent_news(minutes=15).filter(hospital=hospital).exclude(kind=Event.Kind.SENT)
    return {
        "trips": trips,
        "gone": [event for event in turned_away if event.transport not in trips],
        "contacts": HospitalContacts.objects.filter(hospital=hospital)
        .exclude(ed_phone="", ed_manager="", house_supervisor="")
        .exists(),
    }


@register.simple_tag
def routing_queue(user: User) -> list[dict[str, Any]]:
    return queue_entries(selectors.requests_for(user).filter(state=RoutingRequest.State.WAITING))
