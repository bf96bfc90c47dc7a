from destinations.transports.models.decisions import RECOMMENDATION, Decision
from destinations.transports.models.routing import Routing, RoutingRequest
from destinations.transports.models.trips import Event, HospitalContacts, Transport
from destinations.transports.models.units import Position, Shift, Unit

__all__ = [
    "RECOMMENDATION",
    "Decision",
    "Event",
    "HospitalContacts",
    "Position",
    "Routing",
    "RoutingRequest",
    "Shift",
    "Transport",
    "Unit",
]
