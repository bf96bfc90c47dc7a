from datetime import date

from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.offload import selectors
from destinations.offload.models import Dispute
from destinations.offload.services import review
from edstatus.accounts.roles import EMS, REPORTERS
from edstatus.hospitals.reporting import PeriodForm, QuarterForm
from edstatus.web.api import ApiView, ReasonSerializer, Serializer, lists, step

HOSPITAL = OpenApiParameter("hospital", description="A slug. An ED gets its own.")
PERIOD = OpenApiParameter("period", description="Such as `2026-02` or `2026-Q1`; or `week` or `year`, up to today.")
SPAN = [OpenApiParameter(name, date, description="Both, in place of `period`.") for name in ("first", "last")]


class TimesSerializer(Serializer):
    name = serializers.CharField(required=False)
    count = serializers.IntegerField()
    p90_seconds = serializers.IntegerField(allow_null=True)
    bands = serializers.ListField(child=serializers.IntegerField())
    never_events = serializers.IntegerField()


class ApotSerializer(Serializer):
    overall = TimesSerializer()
    hospitals = TimesSerializer(many=True)
    excluded = serializers.DictField(child=serializers.IntegerField())
    method = serializers.ListField(child=serializers.CharField())


class Scoped(ApiView):
    roles = REPORTERS
    form_class: type[QuarterForm] = PeriodForm

    def scope(self) -> QuarterForm:
        form = self.form_class(self.user, self.request.query_params)
        if not form.is_valid():
            raise ValidationError(dict(form.errors.as_data()))
        return form


class Apot(Scoped):
    @extend_schema(parameters=[HOSPITAL, PERIOD, *SPAN], responses=ApotSerializer)
    def get(self, request: Request) -> Response:
        """Ambulance patient offload times, for the last year by default."""
        form, places = self.scope(), selectors.Places()
        return Response(selectors.tally(selectors.offloads(places, form.span, form.chosen), places).figures())


class OffloadSerializer(Serializer):
    id = serializers.IntegerField()
    number = serializers.CharField()
    unit = serializers.CharField()
    arrived_at = serializers.DateTimeField()
    seconds = serializers.IntegerField()


class DisputeSerializer(Serializer):
    id = serializers.IntegerField()
    offload = OffloadSerializer()
    reason = serializers.CharField()
    state = serializers.ChoiceField(Dispute.State.choices)
    outcome = serializers.CharField()


class DisputeRulingSerializer(Serializer):
    state = serializers.ChoiceField(Dispute.State.values[1:])
    outcome = serializers.CharField()


class Offloads(Scoped):
    @lists(OffloadSerializer, HOSPITAL, PERIOD, *SPAN)
    def get(self, request: Request) -> Response:
        """Those that meet the county's filter."""
        form = self.scope()
        found = selectors.offloads(selectors.Places(), form.span, form.chosen)
        return self.paged(found.filter(selectors.meeting_filter()), OffloadSerializer)


class Disputes(Scoped):
    @lists(DisputeSerializer, HOSPITAL)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.disputes(self.scope().chosen), DisputeSerializer)


dispute = step(
    review.dispute, REPORTERS, name="offload", find=review.offload_for, answer=DisputeSerializer, body=ReasonSerializer
)
decide = step(
    review.rule_on,
    EMS,
    name="dispute",
    find=selectors.dispute_for,
    answer=DisputeSerializer,
    body=DisputeRulingSerializer,
)
