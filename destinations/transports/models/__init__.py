from destinations.transports.models.decisions import RECOMMENDATION, Decision
from destinations.transports.models.routing import Routing, RoutingRequest
from destinations.transports.models.trips import Event, OffloadContacts, Transport
from destinations.transports.models.units import Shift, Unit

__all__ = [
    "RECOMMENDATION",
    "Decision",
    "Event",
    "OffloadContacts",
    "Routing",
    "RoutingRequest",
    "Shift",
    "Transport",
    "Unit",
]
