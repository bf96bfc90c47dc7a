from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.transports import selectors
from destinations.transports.api import serializers as shapes
from destinations.transports.models import Position
from destinations.transports.no_signal import for_no_signal
from destinations.transports.positions import positions_for
from destinations.transports.question import read_point
from destinations.transports.services.positions import report_position
from edstatus.accounts.roles import CREWS, DISPATCH, PEOPLE
from edstatus.county.selectors import current_county
from edstatus.web.api import ApiView, represent


def described(position: Position) -> dict[str, Any]:
    more = {"fresh": position.fresh, "wanted": bool(selectors.real_work(position.unit))}
    return represent(shapes.KeptPositionSerializer, vars(position) | more)


class UnitPosition(ApiView):
    roles = PEOPLE
    posters = CREWS | DISPATCH

    @extend_schema(responses=shapes.KeptPositionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """For the unit's provider and EMS staff, and for an ED while the unit is on its way there."""
        return Response(described(get_object_or_404(positions_for(self.user), pk=pk)))

    @extend_schema(request=shapes.PositionSerializer, responses=shapes.KeptPositionSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Only the last is kept, and only while someone is on shift on the unit: otherwise 409."""
        unit, fix = selectors.unit_for(self.user, pk), self.read(shapes.PositionSerializer)
        point = read_point(fix.pop("latitude"), fix.pop("longitude"))
        return Response(described(report_position(actor=self.user, unit=unit, point=point, **fix)))


class ForNoSignal(ApiView):
    roles = CREWS

    @extend_schema(responses=dict)
    def get(self, request: Request) -> Response:
        """What the crew's own page keeps, to list hospitals by drive time with no signal. Its shape may change."""
        return Response(for_no_signal(current_county()))
