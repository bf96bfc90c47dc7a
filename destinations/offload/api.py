from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.offload import selectors
from edstatus.accounts.roles import REPORTERS
from edstatus.core.api import ApiView, Serializer
from edstatus.hospitals.views.reports import PeriodForm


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


class Apot(ApiView):
    roles = REPORTERS

    @extend_schema(parameters=[OpenApiParameter(name) for name in PeriodForm.base_fields], responses=ApotSerializer)
    def get(self, request: Request) -> Response:
        """For a `period` such as 2026-02 or 2026-Q1, or from `first` to `last`. An ED gets its own."""
        form = PeriodForm(self.user, request.query_params)
        if not form.is_valid():
            raise ValidationError(dict(form.errors.as_data()))
        places = selectors.Places()
        return Response(selectors.tally(selectors.offloads(places, form.span, form.chosen), places).figures())
