from functools import partial

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.transports import selectors
from destinations.transports.api import serializers as shapes
from destinations.transports.services import requests, routing
from edstatus.accounts.roles import DECIDERS, EMS, EVERYONE
from edstatus.county.selectors import current_county
from edstatus.paging.api import progress_of
from edstatus.web.api import ApiView, ReasonSerializer, lists, step


class Routing(ApiView):
    roles = EVERYONE
    posters = EMS

    @extend_schema(responses=shapes.RoutingSerializer)
    def get(self, request: Request) -> Response:
        now = selectors.routing()
        details = {"reason": "", "until": None} if now.in_force == now.Mode.NORMAL else vars(now)
        return Response(
            shapes.RoutingSerializer(details | {"mode": now.in_force, "queue": now.queue(current_county())}).data
        )

    @extend_schema(request=shapes.SetRoutingSerializer, responses=shapes.RoutingSerializer)
    def put(self, request: Request) -> Response:
        routing.set_routing(actor=self.user, **self.read(shapes.SetRoutingSerializer))
        return self.get(request)


class Requests(ApiView):
    roles = DECIDERS

    @lists(shapes.RoutingRequestSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.requests_for(self.user), shapes.RoutingRequestSerializer)

    @extend_schema(request=shapes.OrderRequestSerializer, responses={201: shapes.RoutingRequestSerializer})
    def post(self, request: Request) -> Response:
        """Ask for an order, under centralized routing."""
        asked = requests.ask_for_order(actor=self.user, **self.read(shapes.OrderRequestSerializer))
        return Response(shapes.RoutingRequestSerializer(asked).data, status=201)


class OutOfCounty(ApiView):
    roles = DECIDERS

    @extend_schema(request=shapes.ExceptionRequestSerializer, responses={201: shapes.RoutingRequestSerializer})
    def post(self, request: Request) -> Response:
        asked = requests.ask_to_leave_county(actor=self.user, **self.read(shapes.ExceptionRequestSerializer))
        return Response(shapes.RoutingRequestSerializer(asked).data, status=201)


_step = partial(step, name="request", find=selectors.request_for, answer=shapes.RoutingRequestSerializer)
order = _step(requests.give_order, EMS, body=shapes.OrderSerializer)
grant = _step(requests.grant_exception, EMS, body=shapes.GrantSerializer)
refuse = _step(requests.refuse_exception, EMS, body=ReasonSerializer)
withdraw = _step(requests.withdraw_request, DECIDERS)
paging = progress_of("routing-request", selectors.request_for)
